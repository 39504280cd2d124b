"""The ordered sample: sort once, then answer for every k from running sums."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from math import comb
from threading import Thread
from typing import Self

import numpy as np

from ..sizes import SIZES
from .arrays import Bools, Floats, Ints, Real, blocks

_DENSE_LIMIT = 1 << 18
_STRIDE = 64
"""See `RunningSum`. These trade memory for time, and change no result beyond rounding."""
_THREADED_FROM = 1 << 20
"""A shorter sort is over before a second thread pays for itself."""
_PILE_OF_ZEROS = 0.25
"""Rounding alone seldom puts so large a share of the values at exactly 0."""
_SKEWED, _SYMMETRIC = 0.6, 0.8
"""The lower side's reach over the upper's is 0.56 for a Gumbel law, and about 1 for returns."""
_SMALL_POOL = 20
"""So few values do not show which of the two it is."""

Sums = Callable[[Ints], Floats]
"""From counts to the sum over so many of the largest values."""


class NotKept(LookupError):
    """A figure depends on values below those that a `TopSample` has kept."""


class RunningSum:
    """Sums of `term` over the first k values, for any array of k.

    A long sample keeps every 64th sum only, so that a sum costs 1/64 of the column's memory.
    """

    def __init__(self, values: Floats, term: Callable[[Floats], Floats]) -> None:
        self._values, self._term = values, term
        self._dense = values.size <= _DENSE_LIMIT
        if self._dense:
            parts = term(values)
        else:
            whole = values.size - values.size % _STRIDE
            parts = np.concatenate(
                [term(values[a:b]).reshape(-1, _STRIDE).sum(axis=1) for a, b in blocks(0, whole)]
            )
        self._sums = np.zeros(parts.size + 1)
        np.cumsum(parts, out=self._sums[1:])

    def __call__(self, k: Ints) -> Floats:
        if self._dense:
            return self._sums[k]
        whole, rest = np.divmod(k, _STRIDE)
        offsets = np.arange(_STRIDE)
        index = np.minimum((k - rest)[..., None] + offsets, self._values.size - 1)
        pending = np.where(offsets < rest[..., None], self._term(self._values[index]), 0.0)
        sums: Floats = self._sums[whole] + pending.sum(axis=-1)
        return sums


class Sample:
    """Order statistics from the largest down: `top[k]` is the threshold Y[n-k]."""

    censored: Bools | None = None
    """Which of `top` are only lower bounds; see `CensoredSample`."""
    unseen = 0.0
    """The probability that lies somewhere beyond a censored largest value."""

    def __init__(self, values: Floats) -> None:
        top = np.negative(values)
        _sort(top)
        self.top: Floats = np.subtract(0.0, top, out=top)
        self.n = top.size
        self.cut: float | None = None
        self.minimum = float(top[-1])
        self.positives = int(self.count_above(0.0))
        self._start_sums(float(top[self.n // 2]))

    def _start_sums(self, centre: float) -> None:
        # Powers are summed about the median, in units of the range. Sums run from the top, so one
        # huge loss is in every sum and never has to be subtracted out again.
        self._centre = centre
        self._unit = float(self.top[0] - self.top[-1]) or 1.0
        self._powers: dict[int, Sums] = {}
        self._logs: dict[int, Sums] = {}

    @property
    def negatives(self) -> int:
        return self.n - int(self.count_from(0.0))

    @cached_property
    def above_minimum(self) -> int:
        """So that a mass of zeros does not count as part of the tail."""
        return int(self.count_above(self.minimum))

    def with_threshold(self, x: float) -> Self:
        """This sample, in which x is the threshold of the values above it."""
        other = copy(self)
        other.cut = x
        return other

    def part(self, which: Ints) -> "Sample":
        """The samples behind some entries of the last axis. They differ only in a `Stack`."""
        return self

    def each(self, figures: "Callable[[Sample, Ints], Floats]", k: Ints) -> Floats:
        """For figures, (..., k), that can only be worked out for one sample at a time."""
        return figures(self, k)

    def at(self, index: Ints) -> Floats:
        """Entries of `top`; an index beyond an end gives that end."""
        return self.top.take(index, mode="clip")

    def threshold(self, k: Ints) -> Floats:
        """Y[n-k], unless the top k values are those above a threshold that was given."""
        below = self.at(k)
        if self.cut is None:
            return below
        return np.where(k == self.count_above(self.cut), self.cut, below)

    def count_above(self, x: Real) -> Ints:
        """Number of values strictly above x."""
        return np.asarray(self.n - self.top[::-1].searchsorted(x, side="right"))

    def count_from(self, x: Real) -> Ints:
        """Number of values at or above x."""
        return np.asarray(self.n - self.top[::-1].searchsorted(x, side="left"))

    def share(self, count: Ints) -> Floats:
        """The probability that the `count` largest values stand for."""
        return count / self.n

    def count_within(self, tail: Real) -> Ints:
        """The most top values whose `share` is within `tail`, allowing for rounding in 1 - tau."""
        count: Ints = np.floor(self.n * np.asarray(tail) + 1e-7).astype(np.int64)
        return np.minimum(count, self.n - 1)

    def uncensored(self, k: Ints) -> Ints:
        """How many of the top k values are known exactly."""
        return k

    def mid_tie(self, k: Ints) -> Ints:
        """Move each k to the middle of its run of tied thresholds, where rounding errs least."""
        threshold = self.at(k)
        return (self.count_above(threshold) + self.count_from(threshold) - 1) // 2

    def untied(self, ranks: Ints) -> Floats:
        """The values at these ranks, from 1, with each run of ties spread out.

        A run fills the space that rounding would have drawn it from: halfway to either neighbour.
        Its values are evenly spaced in the log of the rank, so they thin outwards as a tail does.
        A run at the very top is where the losses stop, and is spread evenly.
        """
        values = self.at(ranks - 1)
        first, last = self.count_above(values), self.count_from(values)
        up = self.at(first - 1) - values
        down = values - self.at(last)
        middle = np.sqrt((first + 1.0) * last)
        place = np.log(ranks / middle) / np.log((last + 0.5) / (first + 0.5))
        place = np.where(first > 0, place, (ranks - 0.5) / last - 0.5)
        spread_out: Floats = values - place * np.where(
            (place > 0) & (down > 0) | (up == 0), down, up
        )
        return spread_out

    @cached_property
    def pool(self) -> int:
        """How many values count as losses: docs/model.md, "The data".

        A pile at the minimum does not, nor what lies below a large pile at 0, the cases without a
        loss. Where the values spread to both sides, as returns do, the losses are the upper half.
        """
        pool, non_zero = self.above_minimum + 1, self.positives + self.negatives
        if self.n - non_zero > _PILE_OF_ZEROS * self.n:
            return min(max(self.positives, non_zero // 2), pool)
        if not _SMALL_POOL < pool <= SIZES.large_pool:
            return pool
        # Between ranks the values are interpolated, so that one more value moves them little.
        ranks, parts = np.divmod(pool * np.array([0.05, 0.5, 0.95]), 1)
        upper, lower = self.untied(ranks.astype(np.int64) + np.array([[0], [1]]))
        high, median, low = upper + parts * (lower - upper)
        reach = (median - low) / (high - median)
        return round(pool * float(np.interp(reach, (_SKEWED, _SYMMETRIC), (1.0, 0.5))))

    @cached_property
    def mean(self) -> float:
        return float(self.top.sum()) / self.n

    def excess_sum(self, x: Real, count: Ints, power: int = 1) -> Floats:
        """Sum of (Y - x)^power over the `count` largest values."""
        gap = (self._centre - x) / self._unit
        total = count * gap**power
        for j in range(1, power + 1):
            total = total + comb(power, j) * gap ** (power - j) * self._power_sum(j)(count)
        sums: Floats = total * np.asarray(self._unit) ** power
        return sums

    def stop_loss(self, x: Real) -> Floats:
        """Sample mean of max(Y - x, 0)."""
        return self.excess_sum(x, self.count_above(x)) / self.n

    def layer(self, low: Real, high: Real) -> Floats:
        """Sample mean of the part of a loss that lies between two amounts."""
        low, high = np.minimum(low, self.top[0]), np.minimum(high, self.top[0])
        return np.maximum(self.stop_loss(low) - self.stop_loss(high), 0.0)

    def hill(self, k: Ints) -> Floats:
        """Hill's estimate, over the uncensored share of the top k (Einmahl and others, 2008)."""
        if self.censored is None:
            return self.log_moment(k)
        known = self.uncensored(k)
        return self.log_moment(k) * k / np.where(known > 0, known, np.nan)

    def log_moment(self, k: Ints, power: int = 1) -> Floats:
        """Mean of log(Y / threshold)^power over the top k values; NaN unless it is positive."""
        if np.less(self.positives, 2).all():
            return np.full(np.shape(k), np.nan)
        threshold = self.threshold(k)
        inside = np.minimum(k, self.positives)
        gap = np.log(self.top[0] / np.where(threshold > 0, threshold, np.nan))
        total = inside * gap**power
        for j in range(1, power + 1):
            total = total + comb(power, j) * gap ** (power - j) * self._log_sum(j)(inside)
        moment: Floats = total / inside
        return moment

    def expectile(self, tail: Real, extra: Real = 0.0) -> Floats:
        """Exact sample expectile at level 1 - tail; `extra` is added to the stop-loss premium.

        The defining equation is piecewise linear, so Newton's method ends on the root itself.
        """
        tail = np.asarray(tail, dtype=float)
        weight = (1 - 2 * tail) / self.n
        offset = tail * (self.mean - self._centre) + (1 - 2 * tail) * extra
        start = np.minimum(2 * tail * self.n, self.n - 1)
        count = np.where(start > 1, start, 1).astype(np.int64)
        sums = self._power_sum(1)
        for _ in range(100):
            root = self._centre + (weight * self._unit * sums(count) + offset) / (
                weight * count + tail
            )
            previous, count = count, self.count_above(root)
            if (count == previous).all():
                break
        return root

    def _power_sum(self, power: int) -> Sums:
        if power not in self._powers:
            centre, unit = self._centre, self._unit
            self._powers[power] = self._running_sum(lambda y: _raise((y - centre) / unit, power))
        return self._powers[power]

    def _log_sum(self, power: int) -> Sums:
        if power not in self._logs:
            peak = self.top[0]
            self._logs[power] = self._running_sum(lambda y: _raise(np.log(y / peak), power), True)
        return self._logs[power]

    def _running_sum(self, term: Callable[[Floats], Floats], positive: bool = False) -> Sums:
        return RunningSum(self.top[: self.positives] if positive else self.top, term)


def _sort(values: Floats) -> None:
    """In place; a long column as two halves at once, since NumPy sorts without Python's lock."""
    if values.size < _THREADED_FROM:
        values.sort()
        return
    half = values.size // 2
    values.partition(half)
    helper = Thread(target=values[:half].sort, daemon=True)
    helper.start()
    values[half:].sort()
    helper.join()


def _raise(x: Floats, power: int) -> Floats:
    """x^power by multiplication, several times faster than `**` above the square."""
    result = x
    for _ in range(power - 1):
        result = result * x
    return result
