"""What each year of the record would have cost, and how likely its total was."""

from statistics import NormalDist

import numpy as np

from ....core.arrays import Floats
from ....core.totals.programme import Programme
from ....core.totals.treaty import Treaty
from ....data.frame import Frame
from ...prepare.record_years import WHOLE
from ...prepare.yearly import Yearly
from ...results.record import JsonObject
from .year import Year

_MOST_YEARS, _FEWEST_CLAIMS = 50, 3
"""The latest years are judged, if they expect enough claims for a total of 0 to be rare."""
_RAREST = 1e-4
"""A rarer total counts as this rare, which is as far as one year should sway a test."""


def observed_totals(frame: Frame, yearly: Yearly, treaty: Treaty | Programme) -> list[JsonObject]:
    """On the amounts as recorded, after any inflation. Empty without dates."""
    if frame.dates is None or yearly.record is None:
        return []
    years = yearly.record.calendar
    place, size = years.place(frame.dates), years.labels.size
    counts = np.bincount(place, minlength=size)
    totals = treaty.of_years(frame.values, place, size)
    columns = years.labels, counts, totals, np.minimum(years.shares, 1).round(3)
    return [
        {"year": year, "count": count, "total": total, "share_observed": share}
        for year, count, total, share in zip(*(x.tolist() for x in columns), strict=True)
        if share or count
    ]


def burning_cost_after_terms(frame: Frame, yearly: Yearly, treaty: Treaty) -> float | None:
    """The mean that the treaty would have paid, had each year had the rate that is asked about."""
    if frame.dates is None or (record := yearly.record) is None or not yearly.years:
        return None
    place, earned = record.calendar.place(frame.dates), record.calendar.shares @ record.exposure
    in_layer = np.bincount(place, treaty.each_claim(frame.values), record.counts.size)
    # Each year's rate over that one. At the record's own rate these are all 1.
    size = (
        record.exposure
        * frame.size
        / yearly.rate
        / yearly.years
        * record.calendar.shares.sum()
        / earned
    )
    paid = size * treaty.each_year(in_layer / np.where(size > 0, size, 1))
    return float(paid.sum() * yearly.rate / frame.size)


def record_scores(year: Year) -> Floats:
    """Each whole year's total as a normal score under the fitted law, at that year's exposure.

    Empty without dates, and where losses are censored or unreported, so that no total is whole.
    """
    frame, record = year.tail.data.frame, year.yearly.record
    if (
        record is None
        or frame.dates is None
        or year.tail.sample.censored is not None
        or "unreported" in frame.extras
    ):
        return np.empty(0)
    totals = np.bincount(record.calendar.place(frame.dates), frame.values, record.counts.size)
    weights = record.calendar.shares * record.exposure
    expected = weights * frame.size / weights.sum()
    if fixed := year.count.contagion < 0:
        expected = record.counts
    whole = np.flatnonzero((record.calendar.shares >= WHOLE) & (expected >= _FEWEST_CLAIMS))[
        -_MOST_YEARS:
    ]
    below = np.empty(whole.size)
    # Years of nearly the same expected count share one law.
    means = expected[whole] if fixed else np.exp(np.log(expected[whole]).round(2))
    for mean in set(means.tolist()):
        count = year.count._replace(
            mean=mean, contagion=-1 / mean if fixed else year.count.contagion
        )
        own = totals[whole][means == mean]
        compound = Treaty().year(year.tail.law, count)
        law = compound.law(compound.reach(_RAREST))
        below[means == mean] = np.interp(own, law.points[:, 0], law.below[:, 0])
    if np.isnan(below).any():
        return np.empty(0)
    return np.array([NormalDist().inv_cdf(p) for p in np.clip(below, _RAREST, 1 - _RAREST)])
