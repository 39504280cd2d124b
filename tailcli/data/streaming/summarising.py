"""One column, batch by batch: its largest values with their positions, its counts and its sum."""

from collections import Counter
from collections.abc import Iterator
from math import fsum, inf
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Positions
from ..cells.missing_codes import End, looks_like_code
from ..frame import Summary, thinning
from .streamed_dates import DayTally

_Kind = TypeVar("_Kind", bound=np.generic)


class _Outermost:
    """The two lowest distinct values, counted. The second is exact only if the first is a code."""

    def __init__(self) -> None:
        self.counts: Counter[float] = Counter()

    def add(self, values: Floats, lowest: float) -> None:
        known = sorted(self.counts)
        if len(known) == 2 and lowest > known[1]:
            return
        self.counts[lowest] += int(np.count_nonzero(values == lowest))
        if looks_like_code(lowest) and (rest := values[values != lowest]).size:
            self.counts[float(rest.min())] += int(np.count_nonzero(rest == rest.min()))
        self.counts = Counter({value: self.counts[value] for value in sorted(self.counts)[:2]})

    def coded(self, sign: float) -> Iterator[End]:
        if len(self.counts) == 2 and looks_like_code(min(self.counts)):
            (value, times), (nearest, nearest_times) = sorted(self.counts.items())
            yield End(sign * value, times, sign * nearest, nearest_times)


class Summariser:
    def __init__(self, keep: int, negate: bool) -> None:
        self._keep, self._negate = keep, negate
        self.n = self.dropped = self._positives = self._negatives = self._rises = self._falls = 0
        self._sums: list[float] = []
        self._low, self._high, self._last = _Outermost(), _Outermost(), np.nan
        self._thinned: Floats = np.empty(0)
        self.days, self._thinned_days = DayTally(), np.empty(0, dtype=np.int64)
        self._largest: list[tuple[Floats, Positions]] = []
        self._floor, self._held = -inf, 0
        """A value must be above the floor to be among the largest."""

    def add(self, values: Floats, days: Positions | None = None) -> None:
        """NaN is a missing value."""
        if values.size and np.isnan(values.min()):
            known = ~np.isnan(values)
            values, days = values[known], None if days is None else days[known]
            self.dropped += known.size - values.size
        if not values.size:
            return
        values = 0.0 - values if self._negate else values
        low, high = float(values.min()), float(values.max())
        self._low.add(values, low)
        if len(self._high.counts) < 2 or -high <= max(self._high.counts):
            self._high.add(-values, -high)
        self._count(values, low)
        self._thinned = self._thin(self._thinned, values)
        if days is not None:
            self.days.add(days)
            self._thinned_days = self._thin(self._thinned_days, days)
        if high > self._floor:
            self._collect(values)
        self.n += values.size

    def _count(self, values: Floats, low: float) -> None:
        self._sums.append(float(values.sum()))
        self._positives += values.size if low > 0 else int(np.count_nonzero(values > 0))
        self._negatives += 0 if low >= 0 else int(np.count_nonzero(values < 0))
        first = float(values[0])
        self._rises += int(np.count_nonzero(values[1:] > values[:-1])) + (first > self._last)
        self._falls += int(np.count_nonzero(values[1:] < values[:-1])) + (first < self._last)
        self._last = float(values[-1])

    def _thin(self, kept: NDArray[_Kind], more: NDArray[_Kind]) -> NDArray[_Kind]:
        before, now = thinning(self.n), thinning(self.n + more.size)
        return np.append(kept[:: now // before], more[-self.n % now :: now])

    def _collect(self, values: Floats) -> None:
        above = np.flatnonzero(values > self._floor)
        self._largest.append((values[above], above + self.n))
        self._held += above.size
        if self._held > 2 * self._keep:
            self._prune()

    def _prune(self) -> tuple[Floats, Positions]:
        values, positions = map(np.concatenate, zip(*self._largest, strict=True))
        if values.size > self._keep:
            self._floor = float(np.partition(values, -self._keep)[-self._keep])
            kept = values > self._floor
            tied = np.flatnonzero(values == self._floor)
            kept[tied[: self._keep - np.count_nonzero(kept)]] = True
            values, positions = values[kept], positions[kept]
        self._largest, self._held = [(values, positions)], values.size
        return values, positions

    def finish(self) -> tuple[Floats, Summary]:
        """The largest values in their order, and the rest of what is known."""
        (largest, positions), (minimum, at_minimum) = self._prune(), min(self._low.counts.items())
        return largest, Summary(
            self.n,
            positions,
            fsum(self._sums),
            minimum,
            at_minimum,
            self._positives,
            self._negatives,
            self._rises,
            self._falls,
            self._thinned,
            self.days.counts(self._thinned_days) if self._thinned_days.size else None,
        )

    def as_written(self) -> tuple[list[End], Floats]:
        """The ends that look like codes, lowest first, and the thinned values, before negation."""
        sign = -1.0 if self._negate else 1.0
        return sorted([*self._low.coded(sign), *self._high.coded(-sign)]), sign * self._thinned
