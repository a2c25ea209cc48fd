"""What lies behind a wear-out life: temperatures, cycles, a plate's field, the takeover."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relang import units
from relang.analysis.dependence import behind
from relang.arrays import Array
from relang.engine.laws import LAWS
from relang.engine.plate import plate_solution
from relang.engine.run import Run
from relang.engine.tape import Var, recording
from relang.engine.wearout_damage import Damage
from relang.engine.wearout_extremes import lasting
from relang.engine.wearout_mesh import NODES, Signals
from relang.engine.wearout_miner import counted_damage
from relang.engine.wearout_spectrum import given_damage
from relang.semantics.graph import Node, Param, Special
from relang.semantics.parts import Device
from relang.semantics.plate import READINGS, PlateDesign
from relang.semantics.types import READING
from relang.semantics.wording import brief

_CELSIUS = units.parse_unit("degC")
_MOST_TRACES = 12
_TRACE_BUCKETS = 1000
_SWING_BINS = 20
_TIMES = np.geomspace(1.0, 1e6 * units.YEAR, 300)


@dataclass(frozen=True)
class Trace:
    """A temperature over one pass. A long one is thinned in a way that keeps its envelope."""

    name: str
    time_s: Array
    values: Array
    unit: str
    """`degC`, or `K` for a rise."""


@dataclass(frozen=True)
class CycleSpectrum:
    """`counts` and `damage_shares` have an entry for each bin of swing."""

    name: str
    law: str
    life_h: float
    per_s: float
    """The time in which the counted cycles occur."""
    swing_edges_k: Array
    counts: Array
    damage_shares: Array


@dataclass(frozen=True)
class PlateField:
    """The field when the plate is hottest, as (x, y) on the grid's nodes."""

    name: str
    time_s: float
    x_mm: Array
    y_mm: Array
    temperatures_degc: Array
    outlines_mm: Mapping[str, tuple[float, ...]]
    """The x, y, width and length of each region and source."""
    cells: tuple[int, int]
    steps: int
    grid_error_k: float
    energy_imbalance: float


@dataclass(frozen=True)
class Takeover:
    """The rates at which the parts of a system or device fail, whatever their redundancy."""

    name: str
    time_h: float | None
    """When the wear-out rate first passes the random one; None if not in a million years."""
    times_h: Array
    wearout_fit: Array
    random_fit: Array


@dataclass(frozen=True)
class Wearout:
    traces: Sequence[Trace]
    spectra: Sequence[CycleSpectrum]
    plates: Sequence[PlateField]
    takeovers: Sequence[Takeover]


def wearout(run: Run) -> Wearout:
    """For a run of one sample that has been evaluated without errors."""
    model, stages = run.model, [run.whole, *run.stages]
    roots = [m.value for device in model.devices.values() for m in device.modes]
    roots += [output.node for output in model.outputs] + [r.node for r in model.requirements]
    used = behind(roots, stages)
    specials = sorted((n for n in used if isinstance(n, Special)), key=lambda n: n.span.start)
    designs = dict.fromkeys(node.data.design for node in specials if node.op == "plate")
    wholes = {name: run.survival(part).counts for name, part in model.systems.items()}
    wholes = wholes or {name: {device: 1} for name, device in model.devices.items()}
    damages = {"miner_life": counted_damage, "spectrum_life": given_damage}
    with np.errstate(all="ignore"), recording(False):
        spectra = [(n, damages[n.op](run, n)) for n in specials if n.op in damages]
        takeovers = [_takeover(run, name, counts) for name, counts in wholes.items()]
        return Wearout(
            _traces(run, specials, used),
            [_spectrum(node, damage) for node, damage in spectra],
            [_field(run, design) for design in designs],
            [takeover for takeover in takeovers if takeover],
        )


def _traces(run: Run, specials: Sequence[Special], used: set[Node]) -> list[Trace]:
    """What the lives count, a plate's temperatures, and the named ones that follow a response."""
    if not run.clock.is_sequence:
        return []
    stages = [run.whole, *run.stages]
    named = {value.node: value for value in run.model.values.values()}
    wanted: dict[Node, tuple[str, Special]] = {}
    for node in specials:
        if node.op in ("miner_life", "creep_life"):
            signal = node.args[0]
            name = (
                signal.name
                if isinstance(signal, Param)
                else brief(getattr(signal, "span", node.span))
            )
            wanted.setdefault(signal, (name, node))
        elif node.op == "plate":
            design, reading, place = node.data
            wanted[node] = f"{design.places[place].name}.{READINGS[reading]}", node
    responses = [node for node in specials if node.op in ("foster", "plate")]
    for value in named.values() if responses else ():
        if value.node in used and value.type == READING and run.varies(value.node):
            sources = behind([value.node], stages)
            drawn = any(stage.draws(stage.reach(value.node)) for stage in run.stages)
            if not drawn and (response := next((r for r in responses if r in sources), None)):
                wanted.setdefault(value.node, (value.name, response))

    traces = []
    for signal, (name, user) in list(wanted.items())[:_MOST_TRACES]:
        fit = Signals(run, [signal], name, user.span).fit(1e-3, fewest=64)
        kept = lasting(run, fit)
        piece, u = kept.repeat(len(NODES))[:, None], np.tile(NODES, len(kept)).reshape(1, -1, 1)
        times = fit.mesh.times(run, piece, Var(u)).value.ravel()
        values = fit.values.value[0, :, kept, 0].ravel()
        shown = _envelope(values)
        is_rise = user.op == "miner_life" and user.data.is_rise
        values = values[shown] if is_rise else _CELSIUS.from_si(values[shown])
        name = named[signal].name if signal in named else name
        traces.append(Trace(name, times[shown], values, "K" if is_rise else "degC"))
    return traces


def _envelope(values: Array) -> Array:
    """The positions of both ends, and of the lowest and highest value in each run of points."""
    size = -(-len(values) // _TRACE_BUCKETS)
    starts = np.arange(0, len(values), size)
    runs = np.minimum(starts[:, None] + np.arange(size), len(values) - 1)
    turns = [starts + values[runs].argmin(1), starts + values[runs].argmax(1)]
    return np.unique(np.concatenate([*turns, [0, len(values) - 1]]))


def _spectrum(node: Special, found: Damage) -> CycleSpectrum:
    columns = np.broadcast_arrays(found.swing.value, found.counts.value, found.damage.value)
    swing, counts, damage = (column[columns[1] > 0] for column in columns)
    shares = damage / damage.sum() if damage.any() else damage
    # A distribution's far tail, with no cycles and no damage to speak of, joins the last bin.
    telling = (counts > 1e-9 * counts.sum()) | (shares > 1e-6)
    swing_edges = np.linspace(0, swing[telling].max(initial=0) or 1.0, _SWING_BINS + 1)
    places = np.minimum(swing, swing_edges[-1])
    binned = [np.histogram(places, swing_edges, weights=w)[0] for w in (counts, shares)]
    call = node.data.law.call
    return CycleSpectrum(
        call.owner or brief(node.span),
        call.origin.name,
        found.life.value.item() / units.HOUR,
        found.per.value.item(),
        swing_edges,
        *binned,
    )


def _field(run: Run, design: PlateDesign) -> PlateField:
    solution = plate_solution(run, design)
    history, places = solution.history, solution.setup.plate.places
    x, y = history.grid
    step = np.array([[history.hottest_step]])
    return PlateField(
        design.body.name,
        solution.steps.times(run, step, Var(1.0)).value.item() if run.clock.is_sequence else 0.0,
        x * 1e3,
        y * 1e3,
        _CELSIUS.from_si(history.hottest_field.reshape(len(x), len(y))),
        {
            section.name.rpartition(".")[2]: tuple(1e3 * metres for metres in place)
            for section, place in zip(design.places[1:], places[1:], strict=True)
        },
        history.grid.cells,
        len(history.steps),
        solution.grid_error,
        history.imbalance,
    )


def _takeover(run: Run, name: str, counts: Mapping[Device, int]) -> Takeover | None:
    """Wear-out is a lognormal, or a Weibull with a shape above 1. Paces are means over a pass."""
    if not any(mode.shape for device in counts for mode in device.modes):
        return None
    bundle = run.lifetimes.of(list(counts))
    laws = np.array([mode.law for mode in bundle.selection.modes])
    wears = (laws == "lognormal") | (laws == "weibull") & (bundle.shapes.value[:, 0, 0] > 1)
    parts = np.array([count for device, count in counts.items() for _ in device.modes], float)
    paces = np.broadcast_to(bundle.exposure.mean.value, (len(laws), 1, 1))

    def rates(times: Array) -> tuple[Array, Array]:
        found = np.zeros((len(laws), len(times)))
        for law, rows in bundle.selection.laws.items():
            slope = LAWS[law].slope(Var(paces[rows] * times[:, None]), bundle.shapes[rows])
            found[rows] = (slope * paces[rows]).value[:, :, 0]
        found = np.nan_to_num(found)
        return parts[wears] @ found[wears], parts[~wears] @ found[~wears]

    worn, random = rates(_TIMES)
    if not worn.any() or not random.any():
        return None
    time, times = None, _TIMES
    while (worn > random).any() and times[-1] > times[0] * (1 + 1e-10):
        first = int((worn > random).argmax())
        time, times = times[first], np.geomspace(times[max(first - 1, 0)], times[first], 50)
        worn, random = rates(times)
    life = run.clock.life.value.item() if run.clock.life else 0.0
    shown = np.linspace(0, max(2 * (time or 0.0), life) or 100 * units.YEAR, 201)[1:]
    worn, random = rates(shown)
    hours = None if time is None else float(time / units.HOUR)
    return Takeover(name, hours, shown / units.HOUR, worn / units.FIT, random / units.FIT)
