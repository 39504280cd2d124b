"""Which period a filtered figure is about."""

import numpy as np

from ...data.frame import Frame
from ...data.period.units import UNITS

_LENGTHS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 30.44, "quarter": 91.3, "year": 365.2}
"""In days."""
_NEAR = 0.1
"""Months differ in length by less than this."""


def next_period(frame: Frame) -> tuple[str, str | None, str | None]:
    """The period's name; with dates also the last of them, and the one that is due next."""
    if frame.dates is None:
        return "period", None, None
    last, day = frame.dates[-1], frame.dates[-1].astype("datetime64[D]")
    gap = float(np.median(np.diff(frame.dates) / np.timedelta64(1, "D")))
    name = next((n for n, days in _LENGTHS.items() if abs(gap / days - 1) < _NEAR), "period")
    due = None
    if name == "day" and np.is_busday(frame.dates.astype("datetime64[D]")).all():
        name, due = "trading day", np.busday_offset(day, 1)
    elif name in ("day", "week"):
        due = day + round(_LENGTHS[name])
    elif name in UNITS and UNITS[name].months:
        due = day.astype("datetime64[M]") + UNITS[name].months
    after = str(day if last == day or gap >= 1 else last.astype("datetime64[s]"))
    return name, after, None if due is None else str(due)
