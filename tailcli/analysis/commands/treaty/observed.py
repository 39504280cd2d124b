"""What each year of the record would have cost."""

import numpy as np

from ....core.totals.treaty import Treaty
from ....data.frame import Frame
from ....data.period.calendar_years import CalendarYears
from ...results.record import JsonObject


def observed_totals(frame: Frame, treaty: Treaty, year_start: int | None) -> list[JsonObject]:
    """On the amounts as recorded, after any inflation. Empty without dates."""
    if frame.dates is None or frame.period is None:
        return []
    years = CalendarYears.of(frame.period, year_start or 1)
    place, size = years.place(frame.dates), years.labels.size
    counts = np.bincount(place, minlength=size)
    sums = np.zeros((2, size))
    sums[:] = [np.bincount(place, x, size) for x in (frame.values, treaty.each_claim(frame.values))]
    columns = years.labels, counts, treaty.of_sums(*sums), np.minimum(years.shares, 1).round(3)
    return [
        {"year": year, "count": count, "total": total, "share_observed": share}
        for year, count, total, share in zip(*(x.tolist() for x in columns), strict=True)
        if share or count
    ]
