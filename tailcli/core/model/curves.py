"""Distributions that could have given the data, as increasing quantile curves.

Up to the anchor, every curve passes through the sample's own order statistics; curves differ in the
tail probability that they give each one. Beyond the anchor each goes on as a generalized Pareto
tail: docs/model.md, (14). The last axis of every array runs over the curves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...sizes import SIZES
from ..arrays import Bools, Floats, Ints, Real, box_cox
from ..pareto import excess
from ..sample import NotKept, Sample


@dataclass(frozen=True)
class Curves:
    sample: Sample
    ranks: Ints  # (edge,)
    """From the anchor's down to n + 1, or as far as the sample has kept its values."""
    tails: Floats  # (edge, curve)
    """The tail probability at each of those ranks. Between them it is linear in the rank."""
    scale: Floats  # (curve,)
    index: Floats  # (curve,)
    """The generalized Pareto scale and index beyond the anchor. With scale 0 the curve ends."""
    mean_exists: bool = True
    """False if the mean is held to be infinite whatever the index, (18)."""

    @cached_property
    def finite_mean(self) -> Bools:
        return (self.index < 1) & self.mean_exists

    @cached_property
    def anchor(self) -> Real:
        return self.sample.at(self.ranks[0] - 1)

    def read(self, measure: "Callable[[Curves, Real], Floats]", target: Real) -> Floats:
        """A measure of each curve. Curves that are `joined` to others share the work."""
        return measure(self, target)

    @cached_property
    def mean(self) -> Floats:
        """Infinite unless `finite_mean`."""
        sample, anchor = self.sample, self.anchor
        area: Floats = self.areas[-1]
        if sample.n > SIZES.large:
            # The body of so many values has no error to speak of, and counts as one run.
            last = int(self.ranks.searchsorted(SIZES.body_from, side="right")) - 1
            whole = sample.n * (sample.mean - anchor) + (sample.minimum - anchor) / 2
            above = self.rank_area(np.array(last), np.arange(self.scale.size))
            body = (whole - above) / (sample.n + 1 - self.ranks[last])
            area = self.areas[last] + (1 - self.tails[last]) * body
        return anchor + area

    def take(self, which: Ints) -> "Curves":
        """Some of the curves, in this order and perhaps more than once."""
        tails, scale, index = self.tails[:, which], self.scale[which], self.index[which]
        return Curves(self.sample, self.ranks, tails, scale, index, self.mean_exists)

    def require(self, beyond_last_rank: Bools) -> None:
        """For something that may lie further down than the sample has kept."""
        if self.ranks[-1] <= self.sample.n and beyond_last_rank.any():
            raise NotKept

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
        inside = self._place(np.minimum(x, self.anchor))[2]
        probability: Floats = np.where(x >= self.anchor, beyond, inside)
        return probability

    def tail_mean(self, tail: Real) -> Floats:
        """The mean of the worst share `tail` of the losses; infinite with the mean."""
        if (tail <= self.tails[0]).all():
            return self.anchor + self._mean_excess(tail)
        inside = self._area_at(*self._rank(tail), self.areas) / tail
        return self.anchor + np.where(tail <= self.tails[0], self._mean_excess(tail), inside)

    def layer(self, low: Real, high: Real) -> Floats:
        """The mean of the part of a loss between two amounts. It is finite if `high` is."""
        if (edges := _shared_edges(low, high)) is not None:
            depths = excess.depth(edges - self.anchor, self.scale, self.index)
            over = self.scale * excess.exponential_area(self.index - 1, depths[:-1], depths[1:])
            inner = np.broadcast_to(self._up_to_anchor(edges), depths.shape)
            from_low, from_high = inner[:-1], inner[1:]
        else:
            over = excess.layer(low - self.anchor, high - self.anchor, self.scale, self.index)
            from_low, from_high = self._up_to_anchor(low), self._up_to_anchor(high)
        if not self.mean_exists:
            over = np.where(high == np.inf, np.inf, over)
        cost: Floats = self.tails[0] * over + from_low - from_high
        return cost

    def _up_to_anchor(self, x: Real) -> Floats:
        """The mean of the part of a loss between x and the anchor."""
        if np.all(x >= self.anchor):
            return np.zeros(self.scale.size)
        if np.ndim(x) == 2 and not (inside := np.any(x < self.anchor, axis=1)).all():
            # Of a grid of amounts, often only the first few lie inside the data.
            part = np.zeros((inside.size, self.scale.size))
            part[inside] = self._up_to_anchor(np.asarray(x)[inside])
            return part
        x = np.minimum(x, self.anchor)
        run, rank, tail = self._place(x)
        return self._area_at(run, rank, self._inner_areas) + tail * (self.anchor - x)

    def _place(self, x: Real) -> tuple[Ints, Floats, Floats]:
        """The run, the rank and the tail probability of an amount that is not above the anchor."""
        rank = self.rank_of_value(x)
        self.require(rank > self.ranks[-1])
        run = np.minimum(self.ranks.searchsorted(rank, side="right"), self.ranks.size - 1) - 1
        tail = self.tails.take(self._cell(run)) + (rank - self.ranks[run]) * self._mass(run)
        return run, rank, tail

    def _excess(self, tail: Real) -> Floats:
        """The excess of the quantile over the anchor; zero inside the data."""
        return self.scale * box_cox(self.index, np.log(np.maximum(self.tails[0] / tail, 1)))

    def _mean_excess(self, tail: Real) -> Floats:
        """Over the anchor, of the losses beyond a quantile that is not below it."""
        return self._over_anchor(self._excess(tail) + self.scale)

    def _over_anchor(self, numerator: Floats) -> Floats:
        finite = self.finite_mean
        return np.where(finite, numerator / np.where(finite, 1 - self.index, 1), np.inf)

    def _mass(self, run: Ints) -> Floats:
        """Probability per rank, in each curve's run."""
        cell = self._cell(run)
        return (self.tails.take(cell + self.scale.size) - self.tails.take(cell)) / self._sizes[run]

    @cached_property
    def _sizes(self) -> Ints:
        return np.diff(self.ranks)

    @cached_property
    def rank_areas(self) -> Floats:
        """`area` at each of `ranks`, (edge, 1); a stack has a column for each of its samples."""
        return self.area(self.ranks.astype(float)[:, None])

    def rank_area(self, run: Ints, curve: Ints) -> Floats:
        """The entry of `rank_areas` at the start of each curve's run; a sample's curves adjoin."""
        each = self.scale.size // self.rank_areas.shape[1]
        areas: Floats = self.rank_areas[run, curve // each]
        return areas

    @cached_property
    def areas(self) -> Floats:
        """The integral of quantile - anchor over the tail probability, up to each of `tails`."""
        return self._areas_after(self.tails[0] * self._over_anchor(self.scale))

    @cached_property
    def _inner_areas(self) -> Floats:
        """The integral of quantile - anchor from the anchor on. Unlike `areas`, it is finite."""
        return self._areas_after(np.zeros(self.scale.size))

    def _areas_after(self, beyond: Floats) -> Floats:
        areas = np.empty(self.tails.shape)
        areas[0] = beyond
        np.subtract(self.tails[1:], self.tails[:-1], out=areas[1:])
        heights = (self.rank_areas[1:] - self.rank_areas[:-1]) / self._sizes[:, None]
        by_sample = areas[1:].reshape(*heights.shape, -1)  # (run, sample, curve), in place
        by_sample *= heights[..., None]
        return running_total(areas)

    def _area_at(self, run: Ints, rank: Floats, areas: Floats) -> Floats:
        """The integral that `areas` tabulates, up to any rank inside the data."""
        part = self.area(rank) - self.rank_area(run, np.arange(self.scale.size))
        area: Floats = areas.take(self._cell(run)) + part * self._mass(run)
        return area

    def _cell(self, run: Ints) -> Ints:
        """Where each curve's own run is, in a flattened table of runs by curves."""
        return run * self.scale.size + np.arange(self.scale.size)

    def _rank(self, tail: Real) -> tuple[Ints, Floats]:
        """The run that holds a tail probability, and its rank; beyond the anchor, the anchor's."""
        self.require(tail > self.tails[-1])
        run = np.zeros(np.broadcast_shapes(np.shape(tail), self.scale.shape), dtype=np.int64)
        for edge in self.tails[1:-1]:
            if not (passed := edge < tail).any():
                break
            run += passed
        cell = self._cell(run)
        steps = (tail - self.tails.take(cell)) / np.maximum(self._mass(run), 1e-300)
        return run, np.clip(self.ranks[run] + steps, self.ranks[0], self.ranks[-1])

    def _value(self, rank: Floats) -> Floats:
        """The order statistics, joined by straight lines."""
        whole = rank.astype(np.int64)
        # At a whole rank the next value has no weight, and may not have been kept.
        upper, lower = self.sample.at(whole - 1), self.sample.at(whole - (rank == whole))
        return upper + (rank - whole) * (lower - upper)

    def rank_of_value(self, x: Real) -> Floats:
        """The inverse of `_value`, at the upper end of a run of ties."""
        above = self.sample.count_above(x)
        upper, lower = self.sample.at(above - 1), self.sample.at(above)
        step = (upper - x) / np.where(upper > lower, upper - lower, np.inf)
        return np.where(above == self.sample.n, above + 1, np.maximum(above + step, self.ranks[0]))

    def area(self, rank: Floats) -> Floats:
        """The integral of `_value` - anchor up to a rank, but for a constant."""
        whole = np.minimum(rank.astype(np.int64), self.sample.n)
        last = self.sample.at(whole - 1) - self.anchor
        trapezia = self.sample.excess_sum(self.anchor, whole) - last / 2
        area: Floats = trapezia + (rank - whole) * (last + self._value(rank) - self.anchor) / 2
        return area


def _shared_edges(low: Real, high: Real) -> Floats | None:
    """If each row ends where the next starts, as on a grid, the edges. Each is looked up once."""
    low, high = np.asarray(low), np.asarray(high)
    if low.ndim != 2 or low.shape != high.shape or not np.array_equal(low[1:], high[:-1]):
        return None
    return np.vstack([low, high[-1:]])


def running_total(rows: Floats) -> Floats:
    """`cumsum` down the rows, in place. On a wide table this loop is several times faster."""
    for before, row in zip(rows, rows[1:], strict=False):
        row += before
    return rows
