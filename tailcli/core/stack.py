"""Several samples of one size, side by side, so that a formula is worked for all of them at once.

On a sample of a thousand values, nearly all the time goes into calling NumPy. So a backtest stacks
its windows, and `--by` its groups. The last axis of every array, which otherwise runs over k or
over the curves, then runs over the samples. No sample's figures may depend on the others, even in
the last digit: in a backtest, those include the future. So a search must leave alone each entry
that has settled.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints, Real
from .sample import Sample, Sums


class Stack(Sample):
    """What is a number of one sample is an array here, (sample,), and `top` is (rank, sample).

    The members are uncensored, have the same `pool`, and have no tie at their maximum.
    """

    minimum: Any
    positives: Any
    mean: Any
    _centre: Any
    _unit: Any

    def __init__(self, members: Sequence[Sample]) -> None:
        self.members, self._columns = members, np.arange(len(members))
        self._values = np.array([member.top for member in members])  # (sample, rank)
        self.top = self._values.T
        self.n, self.pool, self.cut = members[0].n, members[0].pool, None
        self.minimum, self.positives = self.top[-1], np.array([x.positives for x in members])
        self.mean = np.array([member.mean for member in members])
        self._centre, self._unit = self.top[self.n // 2], self.top[0] - self.top[-1]
        self._powers, self._logs = {}, {}

    @property
    def count(self) -> int:
        """How many samples there are."""
        return self._columns.size

    def part(self, which: Ints) -> "Stack":
        return _Part(self, which)

    def each(self, figures: Callable[[Sample, Ints], Floats], k: Ints) -> Floats:
        own = np.broadcast_to(k, self._columns.shape)[:, None]
        return np.concatenate(list(map(figures, self.members, own)), axis=-1)

    def at(self, index: Ints) -> Floats:
        within = np.minimum(np.maximum(index, 0), self.n - 1)
        return self._values.take(self._columns * self.n + within)

    def count_above(self, x: Real) -> Ints:
        return self._count(x, "left")

    def count_from(self, x: Real) -> Ints:
        return self._count(x, "right")

    def _count(self, x: Real, side: Literal["left", "right"]) -> Ints:
        passed = self._keys.searchsorted(_search_keys(self._columns, x), side)
        return np.where(np.isnan(x), 0, passed - self._columns * self.n)

    @cached_property
    def _keys(self) -> NDArray[np.complex128]:
        return _search_keys(self._columns[:, None], self._values).ravel()

    def untied(self, ranks: Ints) -> Floats:
        """(sample, rank), as the model's scales take them."""
        return np.ascontiguousarray(super().untied(ranks[:, None]).T)

    def _running_sum(self, term: Callable[[Floats], Floats], positive: bool = False) -> Sums:
        """Each sample's running sums. Sums of `positive` values are read only so far."""
        values = np.where(self.top > 0, self.top, 1.0) if positive else self.top
        sums = np.zeros((self.n + 1, self._columns.size), order="F")
        np.cumsum(term(values), axis=0, out=sums[1:])
        return _ColumnSums(sums, self._columns)


class _Part(Stack):
    """Some samples of a stack, in any order and perhaps many times each, for curves to go through.

    It reads the stack's own tables, so it has no `top` and no sums of logs.
    """

    def __init__(self, whole: Stack, which: Ints) -> None:
        self._whole, self._columns, self._values = whole, which, whole._values
        self.n, self.minimum, self.mean = whole.n, whole.minimum[which], whole.mean[which]
        self._centre, self._unit = whole._centre[which], whole._unit[which]

    def part(self, which: Ints) -> Stack:
        return _Part(self._whole, self._columns[which])

    @cached_property
    def _keys(self) -> NDArray[np.complex128]:
        return self._whole._keys

    def _power_sum(self, power: int) -> Sums:
        sums = self._whole._power_sum(power)
        assert isinstance(sums, _ColumnSums)
        return _ColumnSums(sums.table, self._columns)


class _ColumnSums:
    """`table` is (count, sample). Holding the stack itself would keep every batch alive."""

    def __init__(self, table: Floats, columns: Ints) -> None:
        self.table, self.columns = table, columns

    def __call__(self, count: Ints) -> Floats:
        return self.table[count, self.columns]


def _search_keys(column: Ints, value: Real) -> NDArray[np.complex128]:
    """Keys that rise with the column and then with the rank, so one search serves all columns.

    NumPy orders complex numbers by their real parts, and then by their imaginary parts.
    """
    keys = np.empty(np.broadcast_shapes(column.shape, np.shape(value)), np.complex128)
    keys.real, keys.imag = column, np.negative(value)
    return keys
