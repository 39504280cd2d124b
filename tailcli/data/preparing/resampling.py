"""One value for each calendar day, week, month, quarter or year: a mean, a sum or a maximum."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...messages import InputError, Notice, quoted
from ...spelling import date_window, option
from ..arrays import Floats, Positions, Times
from ..frame import Frame, Resampled
from ..period import doubts
from ..period.blocks import Blocks, of_blocks
from ..period.record import Period
from ..period.regular import of_series
from ..period.units import UNITS, YEAR, Step

_COMPLETE = 0.8
"""The share of its usual rows, or of its length, below which a block is incomplete."""
_MOST_NAMED = 4
_TOTALS_OF_CLAIMS = Notice(
    "totals-of-claims",
    "A few totals of a list of claims cannot show the tail that the claims do, so this tends to be "
    "far too low. For a year's total, use tailcli annual-loss.",
)


@dataclass(frozen=True)
class _Calendar:
    unit: str
    year_start: int

    @property
    def step(self) -> Step:
        return UNITS[self.unit]

    def numbers(self, dates: Times) -> Positions:
        return self.step.numbers(dates, self.year_start)

    def first_days(self, numbers: Positions) -> Times:
        return self.step.first_days(numbers, self.year_start)

    def named(self, numbers: Positions) -> str:
        """Some blocks in words, as in "years of 1986, 2025"; each by its start."""
        plain_year = self.unit == "year" and self.year_start == 1
        form = "M8[Y]" if plain_year else "M8[M]" if self.step.months else "M8[D]"
        names = ", ".join(map(str, self.first_days(numbers[:_MOST_NAMED]).astype(form)))
        more = f" and {numbers.size - _MOST_NAMED:,} more" * (numbers.size > _MOST_NAMED)
        return f"{self.unit}{'s' * (numbers.size > 1)} of {names}{more}"


def resampled(frame: Frame, unit: str, how: str, year_start: int, whole: Frame) -> Frame:
    """Each block is dated by its last day. `whole` is the frame with its incomplete rows."""
    assert frame.dates is not None and frame.period is not None
    if not frame.size:
        return frame
    calendar, period = _Calendar(unit, year_start), frame.period
    _check_unit(calendar, period)
    numbers = calendar.numbers(frame.dates)
    starts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
    present, counts = numbers[starts], np.diff(starts, append=numbers.size)
    # A block that was observed and had no loss has a total of zero, and so is its largest loss.
    amounts = period.kind == "events" and all(x.min() >= 0 for x in frame.losses.values())
    zeros = how == "sum" or (how == "max" and amounts)
    kept = np.union1d(present, _quiet_blocks(calendar, period, whole)) if zeros else present

    def combined(values: Floats) -> Floats:
        each = np.zeros(kept.size)
        reduced = (np.maximum if how == "max" else np.add).reduceat(values, starts)
        each[kept.searchsorted(present)] = reduced / counts if how == "mean" else reduced
        return each

    def averaged(name: str, values: Floats) -> Floats:
        each = np.full(kept.size, values[0])
        each[kept.searchsorted(present)] = np.add.reduceat(values, starts) / counts
        if name in frame.categories and (values != np.repeat(values[starts], counts)).any():
            raise InputError(
                f"The categories of {quoted(name)} change within a {unit}, so it has no one value. "
                f"Use a shorter unit, or {option('by')}."
            )
        return each

    notices = [*frame.notices]
    if how != "mean" and period.spacing:
        notices += _about_thin_blocks(calendar, present, counts, how)
    elif how == "sum":
        notices += _about_cut_blocks(calendar, kept, period)
    if how == "sum" and amounts and calendar.step.months:
        notices.append(_TOTALS_OF_CLAIMS)
    if period.kind == "maxima" and period.spacing == UNITS["year"]:
        period = period.doubting(*doubts.about_maxima(period))
    if kept.size > present.size:
        # The zeros rest on the reading of the dates, whether or not the answer is in years.
        notices, period = [*notices, *period.doubts], replace(period, doubts=())
    return replace(
        replace(frame, extras={}).map(combined),
        covariates={name: averaged(name, values) for name, values in frame.covariates.items()},
        dates=calendar.first_days(kept + 1) - 1,
        rows=None,
        instants=None,
        notices=tuple(notices),
        period=_period_of(calendar, kept, period, zeros, how),
        resampled=Resampled(unit, how, year_start, kept.size - present.size),
    )


def _check_unit(calendar: _Calendar, period: Period) -> None:
    if calendar.step.years < _COMPLETE * period.resolution.years:
        raise InputError(
            f"{option('resample', calendar.unit)} is finer than the dates, which give only the "
            f"{period.resolution.name}. Choose a longer unit, or supply full dates."
        )


def _quiet_blocks(calendar: _Calendar, period: Period, whole: Frame) -> Positions:
    """The blocks that were observed and have no row. One with only empty cells was not."""
    assert whole.dates is not None
    first, last = calendar.numbers(np.array([period.first, period.last]))
    with_rows = calendar.numbers(whole.dates[~np.isnat(whole.dates)])
    blocks = np.setdiff1d(np.arange(first, last + 1), with_rows)
    opens, closes = calendar.first_days(blocks), calendar.first_days(blocks + 1)
    return blocks[period.covers(opens + (closes - opens).astype("m8[s]") // 2)]


def _period_of(calendar: _Calendar, kept: Positions, old: Period, zeros: bool, how: str) -> Period:
    step = calendar.step
    if old.kind == "events" and not zeros:
        # The blocks without a value were observed all the same.
        ends = calendar.numbers(np.array([old.first, old.last]))
        opens, after = calendar.first_days(ends + (0, 1))
        return (
            replace(old, resolution=step)
            if old.unobserved.size
            else replace(
                Period.spanning(np.array([opens, after - 1])), resolution=step, doubts=old.doubts
            )
        )
    opens, after = calendar.first_days(kept[[0, -1]] + (0, 1))
    span = Period(
        first=opens, last=after - 1, resolution=step, spanned=0, years=0, doubts=old.doubts
    )
    if step.months:
        return of_blocks(span, Blocks(step, calendar.year_start, kept, 0), maxima=how == "max")
    return of_series(span, calendar.first_days(kept), calendar.first_days(kept[:0]), step.seconds)


def _about_thin_blocks(
    calendar: _Calendar, present: Positions, counts: Positions, how: str
) -> Iterator[Notice]:
    usual = float(np.median(counts))
    # A holiday takes a fifth of a week's rows, and a month may hold four weeks or five.
    is_thin = (counts < _COMPLETE * usual) & (counts < usual - 1)
    if is_thin.any():
        remedy = f"Leave such periods out, as with {date_window('and')}, or fill them in."
        if calendar.unit == "year" and is_thin[0] and is_thin[-1]:
            remedy += f" If the record's years begin in another month, give {option('year_start')}."
        yield Notice(
            "incomplete-period",
            f"Under {_COMPLETE:.0%} of the usual {usual:,.0f} rows lie in the "
            f"{calendar.named(present[is_thin])}, whose {'total' if how == 'sum' else 'maximum'} "
            f"may be too low. {remedy}",
        )


def _about_cut_blocks(calendar: _Calendar, kept: Positions, period: Period) -> Iterator[Notice]:
    if not calendar.step.months or period.resolution.months >= calendar.step.months:
        return
    ends = np.unique(kept[[0, -1]])
    opens, closes = calendar.first_days(ends), calendar.first_days(ends + 1)
    seen = (np.minimum(closes, period.last) - np.maximum(opens, period.first)) / YEAR
    if (cut := ends[seen + period.resolution.years < _COMPLETE * ((closes - opens) / YEAR)]).size:
        yield Notice(
            "incomplete-period",
            f"The dates cover under {_COMPLETE:.0%} of the {calendar.named(cut)}, whose total may "
            f"be too low. Keep whole periods with {date_window('and')}.",
        )
