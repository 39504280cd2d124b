"""The usual column of dates in digits, such as 31.12.2020 14:30, by Arrow's compute functions.

Any other column, and any that is faulty or ambiguous, is left to `dates`, which says why.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Floats, Times
from .arrow import misfits, to_floats
from .date_text import PIVOT
from .hints import MISSING

_DAY = r"^(?P<a>\d{1,2}|\d{4})[./-](?P<b>\d\d?)[./-](?P<c>\d{1,2}|\d{4})"
_CLOCK = r"(?:[ T](?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)?$"


def quick_dates(cells: pa.Array, given: str | None) -> Times | None:
    if not pa.types.is_string(cells.type) or given not in (None, "dmy", "mdy", "ymd"):
        return None
    shaped = pc.extract_regex(cells, _DAY + _CLOCK)
    fits = pc.is_valid(shaped)
    if (odd := misfits(fits)).all():
        return None
    if odd.any() and not set(cells.filter(pc.invert(fits)).to_pylist()) <= {*MISSING, None}:
        return None
    fields = shaped.filter(fits).flatten()
    a, b, c, hour, minute, second = (
        to_floats(pc.ascii_lpad(field, 1, "0").cast(pa.int32())) for field in fields
    )
    first, last = (to_floats(pc.binary_length(fields[j])) for j in (0, 2))
    readings = []
    if (first == 4).all() and (last <= 2).all():
        readings = [_days(a, b, c)]
    elif given == "ymd" and (first == 2).all() and (last <= 2).all():
        readings = [_days(_in_century(a), b, c)]
    elif (first <= 2).all() and (last >= 2).all():
        year = np.where(last == 4, c, _in_century(c))
        orders = {"dmy": (b, a), "mdy": (a, b)}
        readings = [
            _days(year, *parts) for order, parts in orders.items() if given in (None, order)
        ]
    possible = [days for days in readings if days is not None]
    if not possible or (possible[0] != possible[-1]).any() or hour.max() > 24:
        return None
    dates = np.full(odd.size, np.datetime64("NaT", "us"), "datetime64[us]")
    dates[~odd] = possible[0] + (3600 * hour + 60 * minute + second).astype("timedelta64[s]")
    return dates


def _in_century(year: Floats) -> Floats:
    return year + np.where(year >= PIVOT, 1900, 2000)


def _days(year: Floats, month: Floats, day: Floats) -> Times | None:
    """None unless every one is in the calendar."""
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days: Times = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    in_range = year.min() >= 1 and month.min() >= 1 and month.max() <= 12
    return days if in_range and (days.astype("datetime64[M]") == months).all() else None
