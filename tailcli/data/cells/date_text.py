"""One date or time of day as people write it."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("ymd", "dmy", "mdy")

# English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic and Polish, without accents.
_MONTHS = (
    "january januar janner jaenner janvier enero gennaio janeiro januari styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre setiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia",
)
_FILLERS = {"de", "del", "of", "the", "den", "le", "r", "feira", "st", "nd", "rd", "th", "er", "o"}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1}
_ZONES |= {"mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7}
_ZONES |= {"mdt": -6, "pst": -8, "pdt": -7, "jst": 9}
_CLOCK = (
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)? ?([ap]m)? ?"
    rf"({'|'.join(_ZONES)})? ?(?:([+-]\d\d)(?::?(\d\d))?)?$"
)
_TIME = re.compile(rf"(?:t|,? +){_CLOCK}")
_CJK = str.maketrans("年月日년월일時时시分분秒초", "-- -- :::::  ")
PIVOT = 69
"""A two-digit year from this on is of the 1900s, as in POSIX."""
VAGUE = re.compile(r"(\d{4})(?:[-/.](\d\d)[-/.]00)?")
"""A date whose month or day is unknown, as the US Geological Survey writes those of old floods."""
_PLAUSIBLE_YEARS = range(1600, 2300)


class Moment(NamedTuple):
    local: datetime
    """As written, so that the calendar day stays."""
    offset: timedelta | None = None
    """From UTC, if a zone is given."""


def _tidy(cell: str) -> str:
    """In lower case and without accents, weekdays in brackets, CJK marks or stray spaces."""
    cell = re.sub(r"\(\D*\)", " ", unicodedata.normalize("NFKC", cell)).translate(_CJK)
    letters = unicodedata.normalize("NFD", cell.lower())
    cell = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    return re.sub(r" ?: ?", ":", cell).rstrip(":- ")


def _month(word: str) -> int | None:
    found = {
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    }
    return found.pop() if len(found) == 1 else None


def month_number(cell: str) -> int | None:
    return _month(_tidy(cell).rstrip("."))


def _clock(time: re.Match[str]) -> tuple[timedelta, timedelta | None]:
    """The time since midnight, and the offset from UTC."""
    hour, minute, second, fraction, half, zone, zone_hours, zone_minutes = time.groups()
    if int(hour) > 24 or int(minute) > 59 or int(second or 0) > 60:
        raise ValueError(time[0])
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = float(f"{second or 0}.{fraction or 0}")
    offset = timedelta(hours=_ZONES[zone]) if zone else None
    if zone_hours:
        offset = timedelta(
            hours=int(zone_hours), minutes=int(zone_hours[0] + (zone_minutes or "0"))
        )
    return timedelta(hours=hours, minutes=int(minute), seconds=seconds), offset


def parse_clock(cell: str) -> tuple[timedelta, timedelta | None]:
    if not (time := re.fullmatch(_CLOCK, _tidy(cell))):
        raise ValueError(cell)
    return _clock(time)


def _day(cell: str, order: str) -> datetime:
    if quarter := re.fullmatch(r"(\d{4})[- ]?q([1-4])", cell):
        return datetime(int(quarter[1]), 3 * int(quarter[2]) - 2, 1)
    if vague := VAGUE.fullmatch(cell):
        return datetime(int(vague[1]), int(vague[2] or 0) or 1, 1)
    if re.fullmatch(r"\d{8}", cell):
        cuts = (4, 6) if order == "ymd" else (2, 4)
        cell = f"{cell[: cuts[0]]}-{cell[cuts[0] : cuts[1]]}-{cell[cuts[1] :]}"
    cell = re.sub(r"^(\d{4})m(?=\d\d?$)", r"\1-", cell)
    parts = re.findall(r"[0-9]+", cell)
    words = [word for word in re.findall(r"[^\W\d_]+", cell) if word not in _FILLERS]
    # A word in front that is not the month is the day of the week, in whatever language.
    if words and cell.startswith(words[0]) and (len(words) == 2 or len(parts) == 3):
        del words[0]
    if words:
        day, year = parts if len(parts) == 2 else ("1", *parts)
        day, year = (year, day) if len(day) == 4 else (day, year)
        month = _month(words[0]) if len(words) == 1 else None
    else:
        if len(parts) == 2 and "." not in cell and "," not in cell and 4 in map(len, parts):
            parts = [*sorted(parts, key=len, reverse=True), "1"]
        fields = dict(zip("ymd" if parts and len(parts[0]) == 4 else order, parts, strict=True))
        day, month, year = fields["d"], int(fields["m"]), fields["y"]
    if month is None or len(year) not in (2, 4):
        raise ValueError(cell)
    century = 0 if len(year) == 4 else 1900 if int(year) >= PIVOT else 2000
    return datetime(century + int(year), month, int(day))


def parse_moment(cell: str, order: str) -> Moment:
    """`order` is one of `ORDERS`, or a `strptime` pattern. It raises ValueError."""
    if order not in ORDERS:
        read = datetime.strptime(cell, order)
        return Moment(read.replace(tzinfo=None), read.utcoffset())
    cell = _tidy(cell)
    if not (time := _TIME.search(cell)):
        return Moment(_day(cell, order))
    clock, offset = _clock(time)
    return Moment(_day(cell[: time.start()], order) + clock, offset)


@lru_cache(maxsize=1024)
def reads_as_date(cell: str) -> bool:
    """Whether a cell that is no plain number is a date in some order."""
    if len(cell) > 60 or not re.search(r"\d\d", cell):
        return False
    for order in ORDERS:
        with suppress(ValueError, OverflowError):
            return parse_moment(cell, order).local.year in _PLAUSIBLE_YEARS
    return False
