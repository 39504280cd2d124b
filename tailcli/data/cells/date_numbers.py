"""Dates written as bare numbers, and the names of columns that hold time."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from .labels import words_of

_TIME_WORDS = (
    "date|dates|datetime|dt|day|time|timestamp|ts|stamp|epoch|unix|unixtime|month|week|quarter|"
    "year|yr|period|hour|when|yyyymm|yyyymmdd|yearmonth|ym|datum|tag|zeit|uhrzeit|monat|jahr|"
    "jour|mois|année|annee|heure|fecha|mes|año|hora|giorno|mese|anno|ora|jaar|maand|tijd"
)
_DAY_WORDS = "date|dt|datum|fecha|day|serial"
_EXCEL_DAYS = (10_000, 73_050)
"""From 1927 to 2099."""


def names_time(name: str) -> bool:
    words = words_of(name)
    if any(re.fullmatch(rf"{_TIME_WORDS}|\w+datum|(trade|cal|obs)(date|dt)", w) for w in words):
        return not {"loss", "amount", "claim", "return", "price", "close", "per"} & set(words[-1:])
    return words == ["data"] or bool(re.search("日期|日付|時間|时间|年月|날짜|일자", name))


def _digits(pattern: str, size: int) -> Callable[[str], datetime]:
    def read(cell: str) -> datetime:
        if not re.fullmatch(rf"(1[6-9]|2[0-2])\d{{{size - 2}}}", cell):
            raise ValueError(cell)
        if cell[8:].rstrip("0") == "24":
            # Weather services count the hours from 1 to 24.
            return datetime.strptime(cell[:8], "%Y%m%d") + timedelta(days=1)
        return datetime.strptime(cell, pattern)

    return read


def _year(cell: str) -> datetime:
    """Also as 1972.0, which is how a column with an empty cell comes out of pandas."""
    if not re.fullmatch(r"(1\d|2[0-2])\d\d([.,]0+)?", cell):
        raise ValueError(cell)
    return datetime(int(cell[:4]), 1, 1)


def _unix(per_second: int) -> Callable[[str], datetime]:
    def read(cell: str) -> datetime:
        return datetime(1970, 1, 1) + timedelta(seconds=float(cell) / per_second)

    return read


def _excel(cell: str) -> datetime:
    days = float(cell.replace(",", "."))
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * 86400))


_CALENDAR = {
    pattern: _digits(pattern, size)
    for pattern, size in (("%Y%m", 6), ("%Y%m%d", 8), ("%Y%m%d%H", 10), ("%Y%m%d%H%M", 12))
} | {"%Y%m%d%H%M%S": _digits("%Y%m%d%H%M%S", 14)}
_UNIX = {"unix": 1, "unix-ms": 10**3, "unix-us": 10**6, "unix-ns": 10**9}
_UNIX_SECONDS = (1e8, 1e10)
"""From 1973 to 2286: the latest value of a column must lie between these."""
_MOSTLY, _FEWEST_FOR_SLIP = 0.95, 20
"""Of Unix times or amounts, at most 1 in 25 would pass for a date in digits."""

READERS: dict[str, Callable[[str], datetime]] = {
    **_CALENDAR,
    **{name: _unix(unit) for name, unit in _UNIX.items()},
    "excel": _excel,
    "year": _year,
}


def _fits(form: str, cells: Sequence[str]) -> bool:
    try:
        return all(map(READERS[form], cells))
    except (ValueError, OverflowError):
        return False


def number_form(cells: Sequence[str]) -> str | None:
    """The key of `READERS` under which all these cells are plausible dates, if any."""
    if not cells or not all(re.fullmatch(r"-?\d+([.,]\d+)?", cell) for cell in cells):
        return None
    if form := next((form for form in (*_CALENDAR, "year") if _fits(form, cells)), None):
        return form
    # One faulty cell must be named, and not turn the whole column into Unix times.
    for form in _CALENDAR if len(cells) >= _FEWEST_FOR_SLIP else ():
        if sum(_fits(form, [cell]) for cell in cells) >= _MOSTLY * len(cells):
            return form
    values = [float(cell.replace(",", ".")) for cell in cells]
    for form, unit in _UNIX.items():
        if _UNIX_SECONDS[0] <= max(values) / unit < _UNIX_SECONDS[1] and _fits(form, cells):
            return form
    return "excel" if _EXCEL_DAYS[0] <= min(values) <= max(values) <= _EXCEL_DAYS[1] else None


def holds_stamps(name: str, cells: Sequence[str], unnamed: bool) -> bool:
    """Whether a column of numbers is safely taken for dates: by its name, or by a strict order."""
    rising, words = sorted(set(cells)), words_of(name)
    named, ordered = names_time(name), len(cells) > 5 and list(cells) in (rising, rising[::-1])
    if not (named or ordered) or (form := number_form(cells)) in (None, "year"):
        return False
    if form == "excel":
        return any(re.fullmatch(_DAY_WORDS, word) for word in words[-1:])
    # Any large amount passes for a Unix time, so a name such as "year total" is not enough.
    ends_in_time = named and names_time("".join(words[-1:]) or name)
    return (
        form in _CALENDAR or (ends_in_time and len(words) < 2) or (ordered and (named or unnamed))
    )


def may_be_falling_dates(cells: Sequence[str]) -> bool:
    """Whole numbers of one length that fall strictly, and could be dates of some form."""
    whole = len(cells) > 5 and all(map(str.isdecimal, cells)) and len(set(map(len, cells))) == 1
    return whole and list(cells) == sorted(set(cells))[::-1] and number_form(cells) is not None
