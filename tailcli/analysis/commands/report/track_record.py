"""How the method would have done on this list: each year's total against its forecast."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Bools
from ....core.totals.lattice import Law
from ....core.totals.treaty import Treaty
from ....data.frame import Frame
from ....data.reading.exposure import Exposure
from ....messages import NoEstimateError
from ...fit.methods import LAYER
from ...fit.spec import FitSpec, fit
from ...options import Options
from ...prepare.record_years import WHOLE, RecordYears
from ...results.record import JsonObject, number
from ...results.verdicts import TrackRecord
from ..treaty.terms import Terms
from ..treaty.year import Year

_PERIOD = 10
"""In years. A record is too short to say much about a rarer figure."""
_FEWEST_YEARS, _FEWEST_BEFORE, _MOST_FORECASTS = 8, 5, 20
"""Eight whole years give three forecasts. Each takes a fit, so only the latest twenty are made."""


def track_record(frame: Frame, record: RecordYears, options: Options) -> TrackRecord | None:
    """None with too few whole years. `options` are those of the year's total."""
    whole = np.flatnonzero(record.seen >= WHOLE)
    if frame.dates is None or whole.size < _FEWEST_YEARS or "unreported" in frame.extras:
        return None
    place, rows = record.calendar.place(frame.dates), []
    for year in whole[_FEWEST_BEFORE:][-_MOST_FORECASTS:].tolist():
        if figures := _forecast(frame, place < year, record, year, options):
            total = float(frame.values[place == year].sum())
            rows.append({"year": int(record.calendar.labels[year]), "total": total, **figures})
    if not rows:
        return None
    counts = {
        name.replace("estimate", "exceeded"): sum(row["total"] > row[name] for row in rows)
        for name in ("estimate", "predictive_estimate")
        if name in rows[0]
    }
    expected = {"return_period_years": _PERIOD, "expected": len(rows) / _PERIOD}
    return TrackRecord(track_record={**expected, **counts, "years": rows})


def _forecast(
    frame: Frame, earlier: Bools, record: RecordYears, year: int, options: Options
) -> JsonObject | None:
    """The total that the years before would have given for this one; None if they give none."""
    before = frame.take(earlier)
    if not before.size or record.exposure[year] == 0:
        return None
    assert frame.period is not None and before.dates is not None
    eve, label = record.calendar.opens[year] - 1, record.calendar.labels[year]
    period = replace(frame.period.within(None, eve.item(), before.dates), window=None)
    exposure = options.exposure
    if exposure:
        known = exposure.years.index(label) + 1
        exposure = Exposure(exposure.years[:known], exposure.amounts[:known])
    # The rate and the length that were given are about the whole record, and its next year.
    spec = FitSpec(LAYER, replace(options, years=None, per_year=None, exposure=exposure))
    try:
        data = spec.prepare(replace(before, period=period))
        tail = fit(data, spec, spec.yearly(data, in_years=True))
    except NoEstimateError:
        return None
    ahead = Year(tail, Terms(), Treaty())
    estimate = tail.read(
        lambda law: ahead.treaty.measure(Law.quantile, law, ahead.count, 1 / _PERIOD)
    )
    figures = {"estimate": number(estimate[0])}
    if (predicted := ahead.predictive_quantile(1 / _PERIOD)) is not None:
        figures["predictive_estimate"] = number(predicted[0])
    return None if None in figures.values() else figures
