"""Dates whose year, month, day and time stand in columns of their own, or that are years alone."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from ...messages import InputError, quoted
from ...spelling import option
from ..arrays import Floats, Times
from . import arrow
from .date_text import PIVOT, month_number
from .hints import MISSING
from .labels import cell_text, words_of

_WORDS = {
    "year": "year|yr|yyyy|yy|wy|ay|uy|uwy|jahr|année|annee|año|ano|anno|jaar|år|aar|rok|vuosi|年",
    "month": "month|mon|mo|mm|mth|monat|mois|mes|mês|mese|maand|måned|månad|miesiąc|月",
    "quarter": "quarter|qtr|quartal|trimestre",
    "day": "day|dy|dd|da|tag|jour|dia|día|giorno|dag|dzień|日",
    "day of the year": "doy|yday|jday|julianday|dayyear|dayofyear",
    "hour": "hour|hr|hh|stunde|heure|hora|ora|uur|時|时",
    "minute": "minute|min|mn|mi|mm",
}
_OF_THE_LOSS = (
    "water|hydro|hydrological|hydrologic|wasser|abfluss|accident|acc|anfall|loss|claim|schaden|"
    "schade|skade|sinistre|survenance|siniestro|ocurrencia|occurrence|event|ereignis|incident|flood|"
    "peak|fire|storm|origin|underwriting|uw|zeichnungs|policy|treaty|calendar|cal|kalender|fiscal|"
    "financial|report|reporting|start|begin|obs|observation|of|the|de|du|utc"
)
"""What may stand beside such a word. A year of birth or of construction dates no loss."""
_RANGES = {
    "year": (1000, 2299),
    "month": (0, 12),
    "quarter": (1, 4),
    "day": (0, 31),
    "day of the year": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
}
"""A month or a day of 0 is unknown."""
_FINER = {
    "year": ("month", "day of the year", "quarter"),
    "month": ("day",),
    "day": ("hour",),
    "day of the year": ("hour",),
    "hour": ("minute",),
}
"""The parts that can follow each, the likeliest first."""


def finer_parts(part: str) -> Sequence[str]:
    return _FINER.get(part, ())


def qualifier(name: str, part: str) -> str | None:
    """What stands beside the part's word, as "accident" in "AccidentYear"; None if it is absent."""
    beside = f"((?:{_OF_THE_LOSS})*)"
    match = re.fullmatch(f"{beside}(?:{_WORDS[part]}){beside}", "".join(words_of(name)))
    return match and match[1] + match[2]


def _number(cell: str, part: str) -> float:
    """NaN for an empty cell. It raises ValueError."""
    if cell in MISSING:
        return np.nan
    if whole := re.fullmatch(r"[qQ]?([0-9]{1,4})([.,]0*)?", cell):
        number: int | None = int(whole[1])
        if part == "year" and len(whole[1]) <= 2:
            number = int(whole[1]) + (1900 if int(whole[1]) >= PIVOT else 2000)
    else:
        number = month_number(cell) if part == "month" else None
    if number is None or not _RANGES[part][0] <= number <= _RANGES[part][1]:
        raise ValueError(cell)
    return number


def holds_part(cells: Sequence[str], part: str) -> bool:
    """By the first cells of a column."""
    try:
        return not np.isnan([_number(cell, part) for cell in cells]).all()
    except ValueError:
        return False


def holds_years_alone(cells: Sequence[str]) -> bool:
    """Without a month beside them, small numbers may count simulated years or those of a policy."""
    filled = [cell for cell in cells if cell not in MISSING]
    pattern = r"(\d{4}|69|[7-9]\d)([.,]0*)?"
    return holds_part(filled, "year") and all(re.fullmatch(pattern, cell) for cell in filled)


def _numbers(column: pa.ChunkedArray, part: str, name: str, where: Callable[[int], str]) -> Floats:
    spellings, rows = arrow.distinct(column)
    numbers = np.empty(len(spellings))
    for i, cell in enumerate(map(cell_text, spellings.to_pylist())):
        try:
            numbers[i] = _number(cell, part)
        except ValueError:
            raise InputError(
                f"{where(int(np.argmax(rows == i)))}: {quoted(cell)} in column {quoted(name)} is "
                f"no {part}. Correct it, or name another column with {option('date_column')}."
            ) from None
    return numbers[rows]


def assembled(
    columns: Mapping[str, tuple[str, pa.ChunkedArray]], where: Callable[[int], str]
) -> tuple[Times, int]:
    """From each part's name and cells: the dates, and how many lack their month or their day."""
    parts = {part: _numbers(cells, part, name, where) for part, (name, cells) in columns.items()}
    dated = ~np.isnan(parts["year"])
    vague = [~(parts[part] > 0) & dated for part in ("month", "day") if part in parts]

    def count(part: str, first: int = 0) -> np.ndarray:
        """How many whole ones have passed."""
        return np.fmax(parts.get(part, np.zeros(dated.size)) - first, 0).astype(np.int64)

    passed = 12 * (count("year") - 1970) + count("month", 1) + 3 * count("quarter", 1)
    months = passed.astype("M8[M]")
    days = months.astype("M8[D]") + count("day", 1) + count("day of the year", 1)
    unit = "M8[Y]" if "day of the year" in parts else "M8[M]"
    if (beyond := dated & (days.astype(unit) != months.astype(unit))).any():
        row = int(np.argmax(beyond))
        raise InputError(f"{where(row)}: {months[row].astype(unit)} has no such day. Correct it.")
    minutes = (60 * count("hour") + count("minute")).astype("m8[m]")
    dates = np.where(dated, (days + minutes).astype("M8[us]"), np.datetime64("NaT", "us"))
    return dates, int(np.count_nonzero(np.logical_or.reduce(vague))) if vague else 0
