"""The warning `date-gap`: dates that can be read in two ways, with materially different years."""

from collections.abc import Iterator

import numpy as np

from ...messages import Notice
from ...spelling import date_window, option
from ..arrays import Bools, Floats, Positions, Times
from .record import Period
from .units import YEAR, day_text

MATERIAL = 1.25
"""The ratio between two lengths of the period from which the choice needs a word."""
_LONG_GAPS, _DUE_IN_GAP = 0.1, 20
"""Gaps count if they make up this share of the period, and so many events were due in each. By
chance that has a probability below one in a million."""
_SPARSER, _MOST_HISTORIC = 3, 0.25
"""Historic values are at least this many times sparser than the rest, and at most this share."""
_SPARE_DUE = {"maxima": 2, "series": 2, "events": 10}
"""So many more were due besides. Only events leave gaps by chance."""
_LARGE, _SIGNIFICANT = 0.25, 1.55
"""On average they lie in the top quarter of the later values, and a lone one in the top 5%."""


def _gap(message: str) -> Notice:
    return Notice("date-gap", message)


def about_maxima(annual: Period) -> Iterator[Notice]:
    if annual.spanned >= MATERIAL * annual.years:
        yield _gap(
            f"The {annual.years:.0f} values are taken as annual maxima, and the other years of the "
            f"{annual.spanned:.0f} as not observed. If those had no loss, give "
            f"{option('years', format(annual.spanned, '.0f'))}; to accept this, "
            f"{option('years', format(annual.years, '.0f'))}."
        )


def about_lone_events(span: Period, annual: Period) -> Iterator[Notice]:
    if span.years >= MATERIAL * annual.years:
        yield _gap(
            f"No year has two values. They are taken as a list of events, so all {span.years:.4g} "
            "years count as observed. If they are annual maxima with years missing, give "
            f"{option('years', format(annual.years, '.0f'))}; to accept this, "
            f"{option('years', format(span.years, '.4g'))}."
        )


def about_patchy(taken: Period, other: Period) -> Iterator[Notice]:
    readings = ["observed, without a loss", "not observed"]
    ours, theirs = readings if taken.kind == "events" else readings[::-1]
    if max(taken.years, other.years) >= MATERIAL * min(taken.years, other.years):
        yield _gap(
            f"The values come in short runs, and the gaps between them are taken as {ours}. If "
            f"they were {theirs}, give {option('years', format(other.years, '.4g'))}; to accept "
            f"this, {option('years', format(taken.years, '.4g'))}."
        )


def about_quiet_stretches(
    period: Period, dates: Times, count: int, grouped: bool
) -> Iterator[Notice]:
    """Warn of long gaps among `count` events. In a long record, up to a year may be a season."""
    edges = np.concatenate([[period.first], dates, [period.last]])
    gaps = np.diff(period.observed_years(edges)) - period.resolution.years
    long = gaps > max(_DUE_IN_GAP * period.years / count, min(1.0, period.years / 3))
    if gaps[long].sum() <= _LONG_GAPS * period.years:
        return
    at, more = int(np.argmax(gaps)), int(long.sum()) - 1
    start, end = map(day_text, edges[at : at + 2])
    others = f", nor in {more} more long gap{'s' * (more > 1)}" * bool(more)
    remedy = (
        f"Correct a wrong date, or give {date_window('or')}; if those times were not observed, give"
    )
    remedy += f" {option('years', format(period.years - gaps[long].sum(), '.4g'))}."
    if grouped and at in (0, dates.size):
        remedy = (
            "If the group began later or ended earlier than the file, add "
            f"{option('period', 'each')}."
        )
    yield _gap(
        f"There is no loss from {start} to {end}{others}, yet that counts as time observed and "
        f"lowers the yearly rate. {remedy}"
    )


def sparse_start(
    period: Period, dates: Times, earlier: Positions, count: int
) -> tuple[Bools, Floats]:
    """For each of these dates, whether the values before it are far fewer than were due, and how
    many were. So many of the `count` values are `earlier`, and none is earlier than the first."""
    before, after = (dates - dates[0]) / YEAR, (dates[-1] - dates) / YEAR
    due = (count - earlier - 1) * before / np.maximum(after, period.resolution.years)
    # Sparse for years on end, and not for the off season.
    sparse = (due >= _SPARSER * earlier + _SPARE_DUE[period.kind]) & (before > 1)
    return sparse & (earlier <= int(_MOST_HISTORIC * count)), due


def about_historic(period: Period, dates: Times, values: Floats) -> Iterator[Notice]:
    """A few old values that were kept because they were large, before an unbroken record."""
    old = np.arange(dates.size)
    sparse, due = sparse_start(period, dates, old, dates.size)
    if not sparse.any():
        return
    # The split at which Poisson's likelihood ratio speaks most against one rate.
    old, due = old[sparse], due[sparse]
    count = int(old[np.argmax(due - old - old * np.log(due / old))])
    later = np.sort(values[count:])
    above = 1 - later.searchsorted(values[:count]).mean() / later.size
    if above <= _LARGE and (0.5 - above) * np.sqrt(12 * count) >= _SIGNIFICANT:
        # From New Year, unless that would take in the last of them.
        year = dates[count].astype("M8[Y]")
        start = day_text(year if year > dates[count - 1] else dates[count])
        what = f"{count} values before {start} look" if count > 1 else f"value before {start} looks"
        yield Notice(
            "historic-values",
            f"The {what} historic: kept for being large, from a time without a full record. That "
            f"distorts the fit and the yearly rate. Add {option('from', start)}.",
        )
