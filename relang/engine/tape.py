"""Reverse-mode differentiation over arrays.

A `Var` remembers how it was made only if it comes from a tracked one, so an evaluation that wants
no derivatives keeps nothing. Kernels and structure plans join in through `derived`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from relang.arrays import Array

Pull: TypeAlias = Callable[[Array], Sequence[Array | None]]
Operand: TypeAlias = "Var | Array | float"

_births = count()
_paused: ContextVar[bool] = ContextVar("paused", default=False)


class Var:
    __slots__ = ("birth", "parents", "pull", "tracked", "value")
    __array_ufunc__ = None

    def __init__(self, value: Array | float, tracked: bool = False) -> None:
        self.value: Array = np.asarray(value, dtype=float)
        self.tracked = tracked
        self.parents: Sequence[Var] = ()
        self.pull: Pull | None = None
        self.birth = next(_births)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape

    def __add__(self, other: Operand) -> Var:
        other = lift(other)
        return derived(self.value + other.value, (self, other), lambda a: (a, a))

    def __sub__(self, other: Operand) -> Var:
        other = lift(other)
        return derived(self.value - other.value, (self, other), lambda a: (a, -a))

    def __mul__(self, other: Operand) -> Var:
        x, y = self, lift(other)
        return derived(
            x.value * y.value,
            (x, y),
            lambda a: (
                scaled(a, y.value) if x.tracked else None,
                scaled(a, x.value) if y.tracked else None,
            ),
        )

    def __truediv__(self, other: Operand) -> Var:
        y = lift(other)
        ratio = self.value / y.value
        return derived(
            ratio, (self, y), lambda a: (scaled(a, 1 / y.value), scaled(a, -ratio / y.value))
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: Operand) -> Var:
        return lift(other) - self

    def __rtruediv__(self, other: Operand) -> Var:
        return lift(other) / self

    def __neg__(self) -> Var:
        return derived(-self.value, (self,), lambda a: (-a,))

    def __getitem__(self, index: Any) -> Var:
        def pull(adjoint: Array) -> tuple[Array]:
            total = np.zeros(self.shape)
            np.add.at(total, index, adjoint)
            return (total,)

        return derived(self.value[index], (self,), pull)

    def rows(self, index: Array) -> Var:
        """The given rows. A single row stands for all, and is kept as it is."""
        return self if self.shape[0] == 1 else self[index]

    def pick(self, index: Array) -> Var:
        """Points by an index of shape (points, samples), which may differ between samples."""
        if index.shape[1] == 1:
            return self[:, index[:, 0]]
        samples = np.arange(index.shape[1]) if self.shape[2] > 1 else np.zeros(1, int)
        return self[:, index, samples]

    def reshape(self, *shape: int) -> Var:
        return derived(self.value.reshape(shape), (self,), lambda a: (a.reshape(self.shape),))

    def broadcast(self, *shape: int) -> Var:
        if shape == self.shape:
            return self
        return derived(np.broadcast_to(self.value, shape), (self,), lambda a: (a,))

    def sum(self, axis: int, keepdims: bool = True) -> Var:
        return derived(
            self.value.sum(axis, keepdims=keepdims),
            (self,),
            lambda a: (a if keepdims else np.expand_dims(a, axis),),
        )

    def sum_runs(self, starts: Array, axis: int) -> Var:
        """Sums of the non-empty runs that begin at `starts`."""
        if len(starts) == self.shape[axis]:
            return self
        return derived(
            np.add.reduceat(self.value, starts, axis),
            (self,),
            lambda a: (np.repeat(a, np.diff(starts, append=self.shape[axis]), axis),),
        )

    def running_total(self) -> Var:
        """Sums along the points axis, from 0 before the first point to the whole after the last."""
        rows, points, samples = self.shape
        totals = np.zeros((rows, points + 1, samples))
        np.cumsum(self.value, 1, out=totals[:, 1:])
        return derived(totals, (self,), lambda a: (np.cumsum(a[:, :0:-1], 1)[:, ::-1],))

    def mapped(self, value: Array, slope: Callable[[], Array]) -> Var:
        """An element-wise function of this one; `slope` runs only in a reverse sweep."""
        return derived(value, (self,), lambda a: (scaled(a, slope()),))

    def exp(self) -> Var:
        value = np.exp(self.value)
        return self.mapped(value, lambda: value)

    def expm1(self) -> Var:
        return self.mapped(np.expm1(self.value), lambda: np.exp(self.value))

    def log(self) -> Var:
        return self.mapped(np.log(self.value), lambda: 1 / self.value)

    def log1p(self) -> Var:
        return self.mapped(np.log1p(self.value), lambda: 1 / (1 + self.value))

    def power(self, exponent: Operand) -> Var:
        x, y = self.value, lift(exponent)
        value = x**y.value
        return derived(
            value,
            (self, y),
            lambda a: (
                scaled(a, y.value * x ** (y.value - 1)),
                scaled(a, scaled(value, np.log(x))) if y.tracked else None,
            ),
        )


def lift(operand: Operand) -> Var:
    return operand if isinstance(operand, Var) else Var(operand)


def derived(value: Array, parents: Sequence[Var], pull: Pull) -> Var:
    """A value made from `parents`. `pull` maps its adjoint to theirs, in any broadcast shape."""
    result = Var(value)
    if is_tracking(*parents):
        result.tracked, result.parents, result.pull = True, parents, pull
    return result


def is_tracking(*variables: Var) -> bool:
    for variable in variables:
        if variable.tracked:
            return not _paused.get()
    return False


def scaled(a: Array, b: Array) -> Array:
    """a * b, where zero times anything is zero: what has no effect passes on no NaN."""
    product: Array = a * b
    if np.isnan(product).any():
        product = np.where((a == 0) | (b == 0), 0.0, product)
    return product


def product(a: Var, b: Var) -> Var:
    """`scaled`, on the tape."""
    return derived(
        scaled(a.value, b.value), (a, b), lambda g: (scaled(g, b.value), scaled(g, a.value))
    )


def where(condition: Array, a: Operand, b: Operand) -> Var:
    a, b = lift(a), lift(b)
    return derived(
        np.where(condition, a.value, b.value),
        (a, b),
        lambda adjoint: (np.where(condition, adjoint, 0.0), np.where(condition, 0.0, adjoint)),
    )


def join(pieces: Sequence[Var], axis: int) -> Var:
    """Concatenation, with the other axes broadcast."""
    if len(pieces) == 1:
        return pieces[0]
    widest = [max(sizes) for sizes in zip(*(piece.shape for piece in pieces), strict=True)]
    values = [
        np.broadcast_to(p.value, (*widest[:axis], p.shape[axis], *widest[axis + 1 :]))
        for p in pieces
    ]
    cuts = np.cumsum([piece.shape[axis] for piece in pieces[:-1]])
    return derived(np.concatenate(values, axis), pieces, lambda a: np.split(a, cuts, axis))


def assemble(size: int, pieces: Sequence[tuple[Array, Var]], axis: int = 0) -> Var:
    """An array of `size` along `axis` with each piece at its rising positions, zero elsewhere."""
    if len(pieces) == 1 and len(pieces[0][0]) == size == pieces[0][1].shape[axis]:
        return pieces[0][1]
    shape = [max(sizes) for sizes in zip(*(piece.shape for _, piece in pieces), strict=True)]
    shape[axis] = size
    whole = np.zeros(shape)
    before: Any = (slice(None),) * axis
    for positions, piece in pieces:
        whole[(*before, positions)] = piece.value
    return derived(
        whole,
        [piece for _, piece in pieces],
        lambda a: [a[(*before, positions)] for positions, _ in pieces],
    )


@contextmanager
def recording(on: bool) -> Iterator[None]:
    """Off for a search, such as for a mesh or a root. On for whatever is kept beyond one."""
    token = _paused.set(not on)
    try:
        yield
    finally:
        _paused.reset(token)


def gradient(result: Var, leaves: Sequence[Var]) -> list[Array]:
    """The derivatives of the sum of `result` by each of the tracked `leaves`, in one sweep."""
    reached, stack = {result.birth: result}, [result]
    oldest = min(leaf.birth for leaf in leaves)
    while stack:
        for parent in stack.pop().parents:
            if parent.tracked and parent.birth >= oldest and parent.birth not in reached:
                reached[parent.birth] = parent
                stack.append(parent)
    kept = {leaf.birth for leaf in leaves}
    adjoints: dict[int, Array] = {result.birth: np.ones(result.shape)}
    with np.errstate(all="ignore"):
        for birth in sorted(reached, reverse=True):
            variable = reached[birth]
            if variable.pull is None or birth in kept or birth not in adjoints:
                continue
            pulled = variable.pull(adjoints.pop(birth))
            for parent, adjoint in zip(variable.parents, pulled, strict=True):
                if adjoint is not None and parent.birth in reached:
                    share = _fitted(np.asarray(adjoint), parent.shape)
                    known = adjoints.get(parent.birth)
                    adjoints[parent.birth] = share if known is None else known + share
    return [adjoints.get(leaf.birth, np.zeros(leaf.shape)) for leaf in leaves]


def _fitted(adjoint: Array, shape: tuple[int, ...]) -> Array:
    """Undoes broadcasting."""
    if adjoint.shape == shape:
        return adjoint
    if adjoint.ndim > len(shape):
        adjoint = adjoint.sum(tuple(range(adjoint.ndim - len(shape))))
    adjoint = adjoint.reshape((1,) * (len(shape) - adjoint.ndim) + adjoint.shape)
    spread = tuple(axis for axis, size in enumerate(shape) if size == 1 < adjoint.shape[axis])
    return np.broadcast_to(adjoint.sum(spread, keepdims=True), shape)
