"""Exposure: the integral over the mission of a pace, which is a rate or one over a life.

Phases by duration repeat, so whole passes are one product and only the last pass is walked.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.averaging import PhaseAverage
from relang.engine.clock import Clock, Moments, Spots
from relang.engine.tape import Var, assemble, recording, where


class Curve(NamedTuple):
    """Paces that move with time inside one phase."""

    phase: int
    rows: Array
    average: PhaseAverage
    average_rows: Array


@dataclass(frozen=True)
class Exposure:
    clock: Clock
    paces: Var
    """(rows, phases, samples): the mean in each phase. One column if no row varies."""
    curves: tuple[Curve, ...] = ()

    @cached_property
    def mean(self) -> Var:
        """(rows, 1, samples): the pace over a whole pass."""
        if self.paces.shape[1] == 1:
            return self.paces
        # It is kept, so it must be on the tape even if a search is the first to ask.
        with recording(True):
            return (self.paces * self.clock.shares).sum(1)

    @property
    def is_steady(self) -> bool:
        """Whether exposure is the mean pace times the time."""
        return not self.clock.is_sequence or (self.paces.shape[1] == 1 and not self.curves)

    def at(self, moments: Moments) -> Var:
        """(rows, moments, samples)"""
        if self.is_steady or moments.spots is None or moments.passes is None:
            return self.mean * moments.time
        spots, lengths = moments.spots, self.clock.lengths
        totals = (self.paces * lengths).running_total()
        inside = self._in_phase(spots, integrated=True) * lengths.pick(spots.phase)
        this_pass = totals.pick(spots.phase) + inside
        return totals[:, -1:] * moments.passes + this_pass[:, moments.spot]

    def pace(self, moments: Moments) -> Var:
        """(rows, moments or 1, samples)"""
        if self.is_steady or moments.spots is None:
            return self.mean
        return self._in_phase(moments.spots, integrated=False)[:, moments.spot]

    def by_phase(self, moments: Moments) -> Array:
        """(rows, phases): how much of the exposure up to a single moment came in each phase."""
        if moments.spots is None or moments.passes is None:
            return (self.paces * self.clock.shares * moments.time).value[:, :, 0]
        phase, lengths = int(moments.spots.phase[0, 0]), self.clock.lengths.value[0, :, 0]
        counted = moments.passes[0, 0, 0] + (np.arange(len(lengths)) < phase)
        amounts: Array = self.paces.value[:, :, 0] * lengths * counted
        inside = self._in_phase(moments.spots, integrated=True).value[:, 0, 0]
        amounts[:, phase] += inside * lengths[phase]
        return amounts

    def _in_phase(self, spots: Spots, integrated: bool) -> Var:
        rows, phases, _ = self.paces.shape
        values = self.paces if phases == 1 else self.paces.pick(spots.phase)
        values = values * (spots.progress if integrated else np.ones(spots.progress.shape))
        for curve in self.curves:
            here = spots.phase == curve.phase
            columns = np.flatnonzero(here.any(1))
            if len(columns):
                progress = spots.progress[:, columns]
                if integrated:
                    length = self.clock.lengths.value[0, curve.phase].max()
                    found = curve.average.up_to(progress, spots.blur / length)
                else:
                    found = curve.average.at(progress)
                found = found.rows(curve.average_rows)
                found = assemble(len(here), [(columns, found)], axis=1)
                chosen = np.isin(np.arange(rows), curve.rows).reshape(-1, 1, 1) & here
                values = where(chosen, assemble(rows, [(curve.rows, found)]), values)
        return values

    def select(self, rows: Array) -> Exposure:
        curves = []
        for curve in self.curves:
            wanted = np.flatnonzero(np.isin(rows, curve.rows))
            if len(wanted):
                inside = curve.average_rows[np.searchsorted(curve.rows, rows[wanted])]
                curves.append(Curve(curve.phase, wanted, curve.average, inside))
        return Exposure(self.clock, self.paces[rows], tuple(curves))

    @staticmethod
    def assembled(size: int, pieces: Sequence[tuple[Array, Exposure]]) -> Exposure:
        curves = [c._replace(rows=rows[c.rows]) for rows, piece in pieces for c in piece.curves]
        paces = assemble(size, [(rows, piece.paces) for rows, piece in pieces])
        return Exposure(pieces[0][1].clock, paces, tuple(curves))
