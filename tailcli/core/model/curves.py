"""Distributions that could have given the data, as increasing quantile curves.

Up to the anchor, every curve passes through the sample's own order statistics; curves differ in the
tail probability that they give each one. Beyond the anchor each goes on as a generalized Pareto
tail. The last axis of every array runs over the curves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Real, box_cox
from ..pareto import excess
from ..sample import Sample


@dataclass(frozen=True)
class Curves:
    sample: Sample
    ranks: Ints
    """From the anchor's down to n + 1."""
    tails: Floats
    """The tail probability at each of those ranks. Between them it is linear in the rank."""
    scale: Floats
    index: Floats
    """The generalized Pareto scale and index beyond the anchor. With scale 0 the curve ends."""

    @cached_property
    def anchor(self) -> float:
        return float(self.sample.top[self.ranks[0] - 1])

    @cached_property
    def mean(self) -> Floats:
        """Infinite where the index is 1 or more."""
        mean: Floats = self.anchor + self._areas[-1]
        return mean

    @cached_property
    def endpoint(self) -> Floats:
        short = self.index < 0
        return np.where(short, self.anchor - self.scale / np.where(short, self.index, -1), np.inf)

    def quantile(self, tail: Real) -> Floats:
        if (tail <= self.tails[0]).all():
            return self.anchor + self._excess(tail)
        return self._value(self._rank(tail)[1]) + self._excess(tail)

    def survival(self, x: Real) -> Floats:
        """The probability of a loss above x."""
        beyond: Floats = self.tails[0] * np.exp(
            -excess.depth(x - self.anchor, self.scale, self.index)
        )
        if np.all(x >= self.anchor):
            return beyond
        rank = self._rank_of_value(np.minimum(x, self.anchor))
        run = np.minimum(self.ranks.searchsorted(rank, side="right"), self.ranks.size - 1) - 1
        cell = self._cell(run)
        inside = self.tails.take(cell) + (rank - self.ranks[run]) * self._masses.take(cell)
        probability: Floats = np.where(x >= self.anchor, beyond, inside)
        return probability

    def tail_mean(self, tail: Real) -> Floats:
        """The mean of the worst share `tail` of the losses; infinite with the mean."""
        if (tail <= self.tails[0]).all():
            return self.anchor + self._mean_excess(tail)
        inside = self._area_to(tail, self._areas) / tail
        return self.anchor + np.where(tail <= self.tails[0], self._mean_excess(tail), inside)

    def layer(self, low: Real, high: Real) -> Floats:
        """The mean of the part of a loss between two amounts. It is finite if `high` is."""
        over = excess.layer(low - self.anchor, high - self.anchor, self.scale, self.index)
        cost: Floats = self.tails[0] * over + self._up_to_anchor(low) - self._up_to_anchor(high)
        return cost

    def _up_to_anchor(self, x: Real) -> Floats:
        """The mean of the part of a loss between x and the anchor."""
        if np.all(x >= self.anchor):
            return np.zeros(self.scale.size)
        x = np.minimum(x, self.anchor)
        tail = self.survival(x)
        return self._area_to(tail, self._inner_areas) + tail * (self.anchor - x)

    @cached_property
    def tail_means(self) -> Floats:
        """`tail_mean` at each of `tails`."""
        return self.anchor + self._areas / self.tails

    def _excess(self, tail: Real) -> Floats:
        """Of the quantile over the anchor; zero inside the data."""
        return self.scale * box_cox(self.index, np.log(np.maximum(self.tails[0] / tail, 1)))

    def _mean_excess(self, tail: Real) -> Floats:
        """Over the anchor, of the losses beyond a quantile that is not below it."""
        finite = self.index < 1
        spread = (self._excess(tail) + self.scale) / np.where(finite, 1 - self.index, 1)
        return np.where(finite, spread, np.inf)

    @cached_property
    def _masses(self) -> Floats:
        """Probability per rank, in each run."""
        return (self.tails[1:] - self.tails[:-1]) / np.diff(self.ranks)[:, None]

    @cached_property
    def _rank_areas(self) -> Floats:
        return self._area(self.ranks.astype(float))

    @cached_property
    def _areas(self) -> Floats:
        """The integral of quantile - anchor over the tail probability, up to each of `tails`."""
        return self._areas_after(self.tails[0] * self._mean_excess(self.tails[0]))

    @cached_property
    def _inner_areas(self) -> Floats:
        """The same without the part beyond the anchor, which may be infinite."""
        return self._areas_after(np.zeros(self.scale.size))

    def _areas_after(self, beyond: Floats) -> Floats:
        runs = self._masses * np.diff(self._rank_areas)[:, None]
        return running_total(np.vstack([beyond, runs]))

    def _area_to(self, tail: Real, areas: Floats) -> Floats:
        """One of those two integrals, up to any tail probability inside the data."""
        run, rank = self._rank(tail)
        cell, part = self._cell(run), self._area(rank) - self._rank_areas[run]
        area: Floats = areas.take(cell) + part * self._masses.take(cell)
        return area

    def _cell(self, run: Ints) -> Ints:
        """Where each curve's own run is, in a flattened table of runs by curves."""
        return run * self.scale.size + np.arange(self.scale.size)

    def _rank(self, tail: Real) -> tuple[Ints, Floats]:
        """The run that holds a tail probability, and its rank; beyond the anchor, the anchor's."""
        run = (self.tails[1:-1] < tail).sum(axis=0)
        cell = self._cell(run)
        steps = (tail - self.tails.take(cell)) / np.maximum(self._masses.take(cell), 1e-300)
        return run, np.clip(self.ranks[run] + steps, self.ranks[0], self.ranks[-1])

    def _value(self, rank: Floats) -> Floats:
        """The order statistics, joined by straight lines."""
        top, whole = self.sample.top, rank.astype(np.int64)
        upper, lower = top.take(whole - 1, mode="clip"), top.take(whole, mode="clip")
        return upper + (rank - whole) * (lower - upper)

    def _rank_of_value(self, x: Real) -> Floats:
        """The inverse of `_value`, at the upper end of a run of ties."""
        top, above = self.sample.top, self.sample.count_above(x)
        upper, lower = top.take(above - 1, mode="clip"), top.take(above, mode="clip")
        step = (upper - x) / np.where(upper > lower, upper - lower, np.inf)
        return np.where(above == top.size, above + 1, np.maximum(above + step, self.ranks[0]))

    def _area(self, rank: Floats) -> Floats:
        """The integral of `_value` - anchor up to a rank, but for a constant."""
        whole = np.minimum(rank.astype(np.int64), self.sample.n)
        last = self.sample.top[whole - 1] - self.anchor
        trapezia = self.sample.excess_sum(self.anchor, whole) - last / 2
        area: Floats = trapezia + (rank - whole) * (last + self._value(rank) - self.anchor) / 2
        return area


def running_total(rows: Floats) -> Floats:
    """`cumsum` down the rows, in place. On a wide table this loop is several times faster."""
    for before, row in zip(rows, rows[1:], strict=False):
        row += before
    return rows
