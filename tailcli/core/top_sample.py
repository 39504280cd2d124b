"""A sample of which only the largest values were kept, with a few counts and the sum of all."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Real
from .sample import NotKept, Sample


class Totals(NamedTuple):
    n: int
    total: float
    minimum: float
    at_minimum: int
    positives: int
    negatives: int


class TopSample(Sample):
    """It answers as the whole sample would, or raises `NotKept`."""

    def __init__(self, largest: Floats, totals: Totals) -> None:
        """Every value above the least of `largest` must be among them."""
        self.top, self._totals, self.cut = np.sort(largest)[::-1].copy(), totals, None
        self.n, self.minimum, self.positives = totals.n, totals.minimum, totals.positives
        self.above_minimum = totals.n - totals.at_minimum
        self.mean = totals.total / totals.n
        self._start_sums(float(self.top[-1]))

    @property
    def negatives(self) -> int:
        return self._totals.negatives

    def count_above(self, x: Real) -> Ints:
        return self._count(self.top.size - self.top[::-1].searchsorted(x, side="right"))

    def count_from(self, x: Real) -> Ints:
        return self._count(self.top.size - self.top[::-1].searchsorted(x, side="left"))

    def _count(self, among_kept: Ints | np.intp) -> Ints:
        """A count that takes in all the kept values is known only if the rest equal the last."""
        every = among_kept == self.top.size
        if every.any() and self.top[-1] > self.minimum:
            raise NotKept
        return np.where(every, self.n, among_kept)

    def at(self, index: Ints) -> Floats:
        # Where the kept values reach the minimum, all the rest equal it, and clipping is exact.
        if self.top[-1] > self.minimum:
            self._require(np.minimum(index, self.n - 1) + 1)
        return super().at(index)

    def threshold(self, k: Ints) -> Floats:
        self._require(k + 1)
        return super().threshold(k)

    def untied(self, ranks: Ints) -> Floats:
        self._require(ranks)
        return super().untied(ranks)

    def _require(self, ranks: Ints) -> None:
        if np.any(ranks > self.top.size):
            raise NotKept
