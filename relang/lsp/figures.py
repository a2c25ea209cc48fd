"""The numbers behind a declared name, mission by mission."""

from collections.abc import Callable
from functools import partial

from relang import display
from relang.analysis.chain import Chain, chains, modes_of, node_values
from relang.analysis.summary import result_node
from relang.analysis.values import Label
from relang.diagnostics import Span, printable
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.validation import reduced_value, validate_declarations
from relang.report.plain import columns, counted
from relang.semantics.model import CheckedModel, Named
from relang.semantics.parts import Block, Device

_MOST_MISSIONS = 4


def figures(model: CheckedModel, declared: Span) -> list[str]:
    """Nothing while the model has errors: a lost setting would give a plausible wrong number."""
    describe = _describer(model, declared)
    if describe is None or any(found.severity == "error" for found in model.diagnostics):
        return []
    evaluator, lines = Evaluator(model), []
    for mission in model.missions[:_MOST_MISSIONS]:
        run = evaluator.run(mission)
        validate_declarations(run)
        if not run.faults.has_errors:
            with run.working():
                lines += [f"mission {mission.name}"] * bool(mission.span) + describe(run)
        run.release()
        if run.faults.has_errors:
            return []
    if rest := model.missions[_MOST_MISSIONS:]:
        lines.append(f"and {counted(len(rest), 'more mission')}")
    return lines


def _describer(model: CheckedModel, declared: Span) -> Callable[[Run], list[str]] | None:
    def is_declared(span: Span) -> bool:
        within = declared.start <= span.start < declared.end
        return within and span.source.text == declared.source.text

    for device in model.devices.values():
        if is_declared(device.span):
            return partial(_device, device)
    for block in model.blocks.values():
        if is_declared(block.span):
            return partial(_results, block)
    for named in (*model.values.values(), *model.outputs):
        if is_declared(named.span):
            return partial(_value, named)
    return None


def _value(named: Named, run: Run) -> list[str]:
    (value,) = node_values(run, [(named.node, Label(named.name, named.type, named.unit))])
    return [f"  {printable(value.text())}"]


def _results(part: Device | Block, run: Run) -> list[str]:
    def figure(op: str) -> float:
        return float(reduced_value(run, result_node(run.evaluator, op, part)).value.item())

    survival, has_life = run.survival(part), run.clock.life is not None
    rows = []
    if has_life or survival.constant_rate() is not None:
        rows.append(("rate", display.rate(figure("rate"))))
    if has_life or survival.is_timeless:
        shown = display.reliability(figure("reliability"), figure("unreliability"))
        rows.append(("reliability", shown))
    if not survival.is_timeless:
        rows.append(("B10", display.duration(figure("b_life"))))
    return columns(rows)


def _device(device: Device, run: Run) -> list[str]:
    lines = _results(device, run)
    for chain in chains(run, modes_of([device])):
        if len(device.modes) > 1 or chain.links or chain.law != "rate":
            lines += _chain(chain)
    return lines


def _chain(chain: Chain) -> list[str]:
    values = [value for value in (chain.result, chain.shape) if value]
    head = ", ".join(f"{value.name} {value.text()}" for value in values)
    rows = [
        ("1 / " * link.divides + link.name, link.value.text(), "overridden" * link.overridden)
        for link in chain.links
        if link.role in ("base", "factor", "added")
    ]
    return [f"  {chain.name}: {head}", *columns(rows, indent=4)]
