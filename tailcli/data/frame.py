"""Named columns of equal length, as the analyses receive them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..messages import Notice
from ..sizes import SIZES
from .arrays import Bools, Floats, Positions, Times
from .body import BodyQuantile, body_quantiles
from .options import ReadOptions
from .period.record import Period

Account = dict[str, object]
"""What the output says of one file."""


class Resampled(NamedTuple):
    """What each value stands for, after `--resample`."""

    unit: str
    aggregate: str
    year_start: int
    quiet: int
    """How many blocks had no loss, and count as 0."""


class Storms(NamedTuple):
    """What the peaks of a declustered series were taken from."""

    observations: int
    exceedances: int
    threshold: float


class Horizon(NamedTuple):
    """A loss is the sum of so many steps."""

    steps: int
    ahead: bool
    """If so the values are still single steps, and a filter or a backtest makes the sums."""


class DateCounts(NamedTuple):
    dates: Times
    """Distinct and in order."""
    counts: Positions
    thinned: Times
    """The dates of the thinned values."""


class Summary(NamedTuple):
    """What is known of a column that was read in batches, beside its largest values."""

    n: int
    positions: Positions
    """The positions of the largest values, among the n."""
    total: float
    minimum: float
    at_minimum: int
    positives: int
    negatives: int
    rises: int
    falls: int
    """From each value to the next."""
    thinned: Floats
    dates: DateCounts | None = None


class Origin(NamedTuple):
    """What a frame was prepared from."""

    rows: "Frame"
    options: ReadOptions


def account(path: str, rows: int, notes: list[str], left_out: int | None = None) -> Account:
    """`left_out` counts the rows that `--where` dropped, which are not among the `rows`."""
    dropped = {} if left_out is None else {"left_out": left_out}
    return {"path": path, "rows": rows, **dropped, **({"notes": notes} if notes else {})}


def thinning(n: int) -> int:
    """A power of 2, so that values kept while n was still unknown can be thinned further."""
    return 1 << (max(n - 1, 0) // SIZES.thinned).bit_length()


def thinned(values: Floats) -> Floats:
    return values[:: thinning(values.size)]


@dataclass(frozen=True)
class Frame:
    """NaN marks a missing cell. `rows` holds each row's place in the input once rows have moved."""

    losses: dict[str, Floats]
    covariates: dict[str, Floats] = field(default_factory=dict)
    forecasts: dict[str, Floats] = field(default_factory=dict)
    shortfalls: dict[str, Floats] = field(default_factory=dict)
    """Forecasts of the shortfall; `forecasts` then has their Values-at-Risk."""
    dates: Times | None = None
    rows: Positions | None = None
    instants: Times | None = None
    """The dates in UTC, if they carry a zone. `dates` are the local ones."""
    group: str | None = None
    dropped: int = 0
    notices: tuple[Notice, ...] = ()
    transform: str = "none"
    """The one that has been applied, so that no warning asks for it again."""
    extras: dict[str, Floats] = field(default_factory=dict)
    """Columns that go with the losses, by their role. `claims` lists the roles."""
    categories: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The labels of each covariate of text, whose values are positions among them."""
    period: Period | None = None
    in_money_of: str | None = None
    """The date to whose prices the losses have been brought."""
    summed_by: str | None = None
    """The column whose labels made one loss of several rows."""
    resampled: Resampled | None = None
    storms: Storms | None = None
    summary: Summary | None = None
    """If set, the one column of losses holds only its largest values, in their order."""
    last_day: date | None = None
    """That of the last value before any resampling, if `--fail-before` asks."""
    origin: Origin | None = None
    listed_above: float | None = None
    """With `--reported-above`: the amount below which nothing is known, in the answer's money."""
    weights: dict[str, float] | None = None
    """Those of the columns that were joined into the first loss."""
    horizon: Horizon | None = None
    without_loss: "Frame | None" = None
    """The rows that have a forecast and no loss. Its extra "before" counts earlier losses."""

    @property
    def name(self) -> str:
        return ", ".join(self.losses)

    @property
    def values(self) -> Floats:
        """The first loss column."""
        return next(iter(self.losses.values()))

    @property
    def censored(self) -> Bools | None:
        """Which losses are only lower bounds; None if nothing was said of that."""
        return self.extras["censored"] > 0 if "censored" in self.extras else None

    @property
    def moments(self) -> Times | None:
        """What puts the rows in order."""
        return self.dates if self.instants is None else self.instants

    @property
    def size(self) -> int:
        return self.summary.n if self.summary else self.values.size

    @property
    def dated(self) -> tuple[Times, Positions | None] | None:
        """The dates; with how many values each stands for, if not one."""
        if self.summary and self.summary.dates:
            return self.summary.dates[:2]
        return None if self.dates is None else (self.dates, None)

    def some(self, values: Floats) -> tuple[Times | None, Floats]:
        """The dates and these values; of a large column, evenly spaced ones, as a stream keeps."""
        if self.summary:
            return self.summary.dates.thinned if self.summary.dates else None, self.summary.thinned
        step = thinning(self.size) if self.size > SIZES.large else 1
        return None if self.dates is None else self.dates[::step], values[::step]

    @cached_property
    def body(self) -> list[BodyQuantile] | None:
        """None for a frame of several columns."""
        return body_quantiles(self.some(self.values)[1]) if len(self.losses) == 1 else None

    def undated(self) -> "Frame":
        """As if the dates had not been read."""
        summary = self.summary and self.summary._replace(dates=None)
        return replace(self, dates=None, instants=None, period=None, summary=summary)

    @property
    def quiet_maxima(self) -> int:
        """How many of the values are zeros that stand for the maximum of a block without a loss."""
        blocks = self.resampled
        return blocks.quiet if blocks and blocks.aggregate == "max" and not self.storms else 0

    def with_notices(self, more: Iterable[Notice]) -> "Frame":
        """With these after the warnings that it has."""
        added = tuple(more)
        return replace(self, notices=self.notices + added) if added else self

    def map(self, change: Callable[[Floats], Floats]) -> "Frame":
        """Apply a function to every numeric column."""

        def changed(columns: dict[str, Floats]) -> dict[str, Floats]:
            return {name: change(values) for name, values in columns.items()}

        return replace(
            self,
            losses=changed(self.losses),
            covariates=changed(self.covariates),
            forecasts=changed(self.forecasts),
            shortfalls=changed(self.shortfalls),
            extras=changed(self.extras),
        )

    def take(self, which: slice | Positions | Bools) -> "Frame":
        """The rows picked by a slice, a mask or positions."""
        return replace(
            self.map(lambda values: values[which]),
            dates=None if self.dates is None else self.dates[which],
            instants=None if self.instants is None else self.instants[which],
            rows=None if self.rows is None else self.rows[which],
        )

    def each_loss(self) -> list["Frame"]:
        if len(self.losses) == 1:
            return [self]
        return [replace(self, losses={name: values}) for name, values in self.losses.items()]

    def first_undated(self) -> int | None:
        """The first row that has a loss and no date."""
        if self.dates is None:
            return None
        lossless = np.logical_and.reduce([np.isnan(x) for x in self.losses.values()])
        undated = np.isnat(self.dates) & ~lossless
        return int(np.argmax(undated)) if undated.any() else None

    @property
    def incomplete(self) -> Bools:
        """Which rows lack a loss or a covariate."""
        gaps = [np.isnan(v) for v in (*self.losses.values(), *self.covariates.values())]
        return np.asarray(gaps[0] if len(gaps) == 1 else np.logical_or.reduce(gaps))

    def complete(self) -> "Frame":
        """Without the incomplete rows; they are counted in `dropped`."""
        missing = self.incomplete
        if not (count := int(np.count_nonzero(missing))):
            return self
        return replace(self.take(~missing), dropped=self.dropped + count)
