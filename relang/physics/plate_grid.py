"""A thin rectangular plate, cut into finite volumes around the nodes of a rectangular grid.

Grid lines pass through every edge of a region or source, so each cell has one material.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from relang.arrays import Array

COINCIDENT = 1e-9
"""Edges closer than this share of the plate's size are one grid line."""


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    length: float


class Region(NamedTuple):
    place: Rectangle
    conductivity: float
    heat_capacity: float
    """Per volume: density times specific heat."""


@dataclass(frozen=True)
class Plate:
    thickness: float
    regions: tuple[Region, ...]
    """The first is the whole plate, from the origin. Each lies over those before it."""
    sources: tuple[Rectangle, ...]

    @property
    def places(self) -> list[Rectangle]:
        return [*(region.place for region in self.regions), *self.sources]

    def edges(self, axis: int) -> Array:
        """The lines that every grid must have: along x for axis 0, along y for axis 1."""
        size = self.regions[0].place[2 + axis]
        lines = np.sort([p[axis] + side * p[2 + axis] for p in self.places for side in (0, 1)])
        lines = np.clip(lines, 0, size)
        distinct: Array = lines[np.diff(lines, prepend=-size) > COINCIDENT * size]
        return distinct


class Grid(NamedTuple):
    x: Array
    y: Array

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.x) - 1, len(self.y) - 1

    def coarsened(self) -> Grid:
        return Grid(self.x[::2], self.y[::2])

    def resample(self, field: Array, onto: Grid) -> Array:
        """A field on this grid's nodes, interpolated to those of another."""
        rows = field.reshape(len(self.x), len(self.y))
        along_y = np.array([np.interp(onto.y, self.y, row) for row in rows])
        return np.array([np.interp(onto.x, self.x, column) for column in along_y.T]).T.ravel()


def fit_grid(plate: Plate, cells: tuple[int, int]) -> Grid:
    """About `cells` cells, an even number between any two edges so that the grid can be halved."""
    lines = []
    for axis in (0, 1):
        edges = plate.edges(axis)
        # The root gives narrow features, where the field bends most, more than their share.
        weights = np.sqrt(np.diff(edges))
        marks = np.round(np.cumsum(weights) / weights.sum() * cells[axis] / 2)
        lines.append(_divide(edges, 2 * np.maximum(np.diff(marks, prepend=0), 1)))
    return Grid(*lines)


def follow_grid(plate: Plate, grid: Grid) -> Grid:
    """`grid`, stretched to a slightly different plate, so that results change smoothly."""
    lines = []
    for axis, old in enumerate(grid):
        edges = plate.edges(axis)
        counts = np.diff(np.searchsorted((old[1:] + old[:-1]) / 2, edges))
        lines.append(_divide(edges, np.maximum(counts, 1)))
    return Grid(*lines)


def _divide(edges: Array, counts: Array) -> Array:
    marks = np.concatenate([[0], np.cumsum(counts)])
    lines: Array = np.interp(np.arange(marks[-1] + 1), marks, edges)
    return lines


class Volumes:
    """The terms of  capacity dT/dt = heating @ powers - conduction @ T - losses,  node by node."""

    def __init__(self, plate: Plate, grid: Grid) -> None:
        self.grid = grid
        dx, dy = np.diff(grid.x), np.diff(grid.y)
        area = np.outer(dx, dy)
        covers = [_covered(grid, place) for place in plate.places]
        conductivity, heat_capacity = np.zeros_like(area), np.zeros_like(area)
        for region, cover in zip(plate.regions, covers, strict=False):
            conductivity[cover], heat_capacity[cover] = region.conductivity, region.heat_capacity

        self.capacity = _to_nodes(heat_capacity * area * plate.thickness)
        self.conduction = _conduction(conductivity * plate.thickness, dx, dy)
        self.face_area = _to_nodes(area)
        rim = np.zeros((len(grid.x), len(grid.y)))
        rim[[0, -1], :] += _to_ends(dy, 0)
        rim[:, [0, -1]] += _to_ends(dx, 0)[:, None]
        self.edge_nodes = np.flatnonzero(rim)
        self.edge_area = rim.ravel()[self.edge_nodes] * plate.thickness

        shares = [_to_nodes(area * cover) / area[cover].sum() for cover in covers]
        self._nodes = [np.flatnonzero(share) for share in shares]
        self._shares = sparse.vstack([sparse.csr_array(share[None]) for share in shares], "csr")
        self.heating = self._shares[len(plate.regions) :].T.tocsr()

    def readings(self, field: Array) -> Array:
        """The hottest (row 0) and the mean (row 1) temperature of each of `Plate.places`."""
        return np.array([[field[nodes].max() for nodes in self._nodes], self._shares @ field])


def _covered(grid: Grid, place: Rectangle) -> Array:
    x, y = ((lines[1:] + lines[:-1]) / 2 for lines in grid)
    return np.outer(
        (x > place.x) & (x < place.x + place.width), (y > place.y) & (y < place.y + place.length)
    )


def _to_ends(cells: Array, axis: int) -> Array:
    """Half of each cell's amount to each of its two grid lines along an axis."""
    rest = np.zeros_like(cells.take([0], axis))
    lines: Array = (np.concatenate([rest, cells], axis) + np.concatenate([cells, rest], axis)) / 2
    return lines


def _to_nodes(cells: Array) -> Array:
    return _to_ends(_to_ends(cells, 0), 1).ravel()


def _conduction(sheet_conductance: Array, dx: Array, dy: Array) -> sparse.csr_array:
    nodes = np.arange((len(dx) + 1) * (len(dy) + 1)).reshape(len(dx) + 1, -1)
    along_x = _to_ends(sheet_conductance * dy, 1) / dx[:, None]
    along_y = _to_ends(sheet_conductance * dx[:, None], 0) / dy
    one = np.concatenate([nodes[:-1].ravel(), nodes[:, :-1].ravel()])
    other = np.concatenate([nodes[1:].ravel(), nodes[:, 1:].ravel()])
    conductances = np.concatenate([along_x.ravel(), along_y.ravel()])
    links = sparse.coo_array((conductances, (one, other)), shape=(nodes.size, nodes.size))
    links = links + links.T
    return (sparse.diags_array(links.sum(axis=1)) - links).tocsr()
