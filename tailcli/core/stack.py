"""Several samples of one size, side by side, so that a formula is worked for all of them at once.

On a sample of a thousand values, nearly all the time goes into calling NumPy. So a backtest stacks
its windows, and the last axis of every array, which otherwise runs over k or over the curves, runs
over the samples. No sample's figures may depend on the others, even in the last digit: those
include the future. So a search must leave alone each entry that has settled.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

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
        self.top = np.array([member.top for member in members]).T
        self.n, self.pool, self.cut = members[0].n, members[0].pool, None
        self.minimum, self.positives = self.top[-1], self.count_above(0.0)
        self.mean = np.array([member.mean for member in members])
        self._centre, self._unit = self.top[self.n // 2], self.top[0] - self.top[-1]
        self._powers, self._logs = {}, {}

    def part(self, which: Ints) -> "Stack":
        whole = which.size == len(self.members)
        return self if whole else Stack([self.members[i] for i in which])

    def each(self, figures: Callable[[Sample, Ints], Floats], k: Ints) -> Floats:
        own = np.broadcast_to(k, self._columns.shape)[:, None]
        return np.concatenate(list(map(figures, self.members, own)), axis=-1)

    def at(self, index: Ints) -> Floats:
        return self.top[np.clip(index, 0, self.n - 1), self._columns]

    def count_above(self, x: Real) -> Ints:
        return self._count(np.greater, x)

    def count_from(self, x: Real) -> Ints:
        return self._count(np.greater_equal, x)

    def _count(self, passes: np.ufunc, x: Real) -> Ints:
        """A binary search of each column."""
        count = np.zeros(np.broadcast_shapes(np.shape(x), self._columns.shape), dtype=np.int64)
        for bit in reversed(range(self.n.bit_length())):
            more = np.minimum(count + (1 << bit), self.n)
            count = np.where(passes(self.top[more - 1, self._columns], x), more, count)
        return count

    def untied(self, ranks: Ints) -> Floats:
        """(sample, rank), as the model's scales take them."""
        return np.ascontiguousarray(super().untied(ranks[:, None]).T)

    def _running_sum(self, term: Callable[[Floats], Floats], positive: bool = False) -> Sums:
        """Each sample's running sums. Sums of `positive` values are read only so far."""
        values = np.where(self.top > 0, self.top, 1.0) if positive else self.top
        columns = self._columns  # Holding `self` would keep every batch alive.
        sums = np.zeros((self.n + 1, columns.size), order="F")
        np.cumsum(term(values), axis=0, out=sums[1:])
        return lambda count: sums[count, columns]
