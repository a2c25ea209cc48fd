"""Runs a schedule's kernels at some points, on the tape."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from relang.arrays import Array
from relang.engine.blame import blame
from relang.engine.faults import Faults
from relang.engine.points import Points, Sampled
from relang.engine.schedule import Batch, Gather, Piece, Schedule
from relang.engine.tape import Var, assemble, derived
from relang.semantics.graph import Constant, Special
from relang.symbolic.kernels import kernel

# Successive multiples of this give weights whose sums do not cancel by accident.
_GOLDEN = 0.6180339887498949


class Execution:
    def __init__(
        self,
        points: Points,
        inputs: Callable[[Array], Var],
        special: Callable[[Special, Points], Var],
        faults: Faults,
    ) -> None:
        self._points = points
        self._inputs = inputs
        self._special = special
        self._faults = faults
        self._outputs: dict[tuple[Batch | Special, int], Var] = {}
        self._branches = np.zeros(points.count)
        self._weight = 1.0

    def run(self, schedule: Schedule) -> Sampled:
        for batch in schedule.batches:
            self._run_batch(batch)
        return Sampled(self._gather(schedule.roots), self._branches)

    def _gather(self, gather: Gather) -> Var:
        return assemble(gather.size, [(p.positions, self._rows(p)) for p in gather.pieces])

    def _rows(self, piece: Piece) -> Var:
        source = piece.source
        if isinstance(source, Batch):
            whole = self._outputs[source, piece.output]
            size = whole.shape[0]
            if len(piece.rows) == size and (piece.rows == np.arange(size)).all():
                return whole
            return whole.rows(piece.rows)
        if isinstance(source, Special):
            if (source, 0) not in self._outputs:
                self._outputs[source, 0] = self._special(source, self._points)
            return self._outputs[source, 0]
        return Var(piece.rows.reshape(-1, 1, 1)) if source is Constant else self._inputs(piece.rows)

    def _run_batch(self, batch: Batch) -> None:
        arguments = [self._gather(gather) for gather in batch.arguments]
        values = [argument.value for argument in arguments]
        code = kernel(batch.formula)
        flags: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda kind, _: flags.append(kind)):
            outputs, failures, switches = code.values(values)
        results = {position: _three_axes(outputs[position]) for position in batch.outputs}
        suspect = bool(flags) or not all(np.isfinite(r).all() for r in results.values())
        if suspect or self._faults.has_errors or any(failure.any() for failure in failures):
            spoilt = blame(batch, values, failures, suspect, self._points.stage, self._faults)
            if spoilt.any():
                results = {at: np.where(spoilt, np.nan, r) for at, r in results.items()}
        for position, result in results.items():
            self._outputs[batch, position] = _recorded(batch, position, result, arguments)
        for switch in switches:
            self._weight = 1 + (self._weight + _GOLDEN) % 1
            if np.ndim(switch) == 3 and switch.shape[1] > 1 and (switch != switch[:, :1]).any():
                self._branches += self._weight * np.nan_to_num(switch.sum((0, 2)))
            elif np.ndim(switch) == 3 and switch.shape[1] == self._points.count:
                self._branches += self._weight * np.nan_to_num(switch[:, 0].sum())


def _recorded(batch: Batch, position: int, result: Array, arguments: Sequence[Var]) -> Var:
    def pull(adjoint: Array) -> Sequence[Array | None]:
        values = [argument.value for argument in arguments]
        return kernel(batch.formula).pullback(values, position, adjoint)

    return derived(result, arguments, pull)


def _three_axes(value: Array) -> Array:
    array = np.asarray(value, dtype=float)
    return array if array.ndim == 3 else array.reshape(1, 1, 1)
