"""Numbers as people write them. One format must fit the whole column."""

from collections.abc import Callable, Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...messages import InputError, quoted
from ...spelling import option
from ..arrays import Floats
from .arrow import to_floats
from .hints import CURRENCY, FULL_WIDTH, MAGNITUDE, MAGNITUDES, MINUS, MISSING, SPACES
from .quick_numbers import quick_numbers

_GAP = f"[{SPACES}]*"
_SHAPE = _GAP.join(
    (
        "^(?P<open>\\(?)",
        "(?P<sign>[-+]?)",
        f"(?P<before>{CURRENCY}|)",
        "(?P<inner>[-+(]?)",
        f"(?P<digits>[.,]?[0-9](?:[0-9.,'’{SPACES}]*[0-9.,])?(?:[eE][-+]?[0-9]+)?)",
        f"(?P<magnitude>{MAGNITUDE}|)",
        "(?P<close>\\)?)",
        f"(?P<after>{CURRENCY}|%|)",
        "(?P<last>[-)]?)$",
    )
)


def _pattern(decimal: str) -> str:
    """Digits with this decimal mark, and any one thousands mark (Indian grouping included)."""
    marks = ["," if decimal == "." else "\\.", "['’]", f"[{SPACES}]"]
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in marks)
    if decimal == ".":
        grouped += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    return f"^(?:(?:[0-9]*|{grouped})(?:[{decimal}][0-9]*)?)(?:[eE][-+]?[0-9]+)?$"


def _first(mask: pa.ChunkedArray) -> int:
    return int(pc.index(pc.fill_null(mask, False), True).as_py())


class _Column:
    def __init__(self, cells: pa.ChunkedArray, name: str, where: Callable[[int], str]) -> None:
        self.cells, self.name, self.where = cells, name, where

    def refuse(self, mask: pa.ChunkedArray, why: str) -> None:
        """Fail on the first cell of the mask, if there is one."""
        if (row := _first(mask)) >= 0:
            cell = quoted(self.cells[row].as_py())
            raise InputError(f"{self.where(row)}: {cell} in column {quoted(self.name)} {why}")


def parse_numbers(
    cells: pa.ChunkedArray,
    name: str,
    where: Callable[[int], str],
    decimal: str | None,
    points_usual: bool = True,
    marks: Collection[str] = (),
) -> Floats:
    """An Arrow column of text as float64, with NaN for missing cells and further `marks`.

    Unless `points_usual`, a column of cells such as 1.234 is ambiguous even without whole numbers.
    """
    if not marks and (quick := quick_numbers(cells, decimal)) is not None:
        return quick
    column = _Column(cells, name, where)
    if _first(pc.match_substring_regex(cells, "[\uff01-\uff5e\uffe5\u3000]")) >= 0:
        cells = pa.array([x and x.translate(FULL_WIDTH) for x in cells.to_pylist()], cells.type)
    text = pc.utf8_trim(cells, SPACES + "\r\n\ufeff\u200b")
    text = pc.replace_substring_regex(text, f"[{MINUS}]", "-")
    text = pc.replace_substring_regex(text, '^\'|^="(.*)"$', r"\1")
    # Accounting formats write zero or nothing as a dash beside the currency sign.
    text = pc.replace_substring_regex(text, f"^(?:{CURRENCY}){_GAP}-$|^-{_GAP}(?:{CURRENCY})$", "-")
    text = pc.if_else(pc.is_in(text, pa.array(sorted({*MISSING, *marks}), text.type)), None, text)
    shaped = pc.extract_regex(text, _SHAPE)
    part = {field.name: pc.struct_field(shaped, [i]) for i, field in enumerate(shaped.type)}

    def joined(*names: str) -> pa.ChunkedArray:
        return pc.binary_join_element_wise(*(part[n] for n in names), pa.scalar("", text.type))

    signs = joined("open", "sign", "inner", "close", "last")
    known = pc.is_in(signs, pa.array(["", "+", "-", "()"], text.type))
    fits = {mark: pc.match_substring_regex(part["digits"], _pattern(mark)) for mark in ".,"}
    readable = pc.and_(known, pc.fill_null(pc.or_(*fits.values()), False))
    column.refuse(
        pc.and_(pc.is_valid(text), pc.invert(readable)),
        f"is not a finite number. Correct it, or name it with {option('na_value')} to leave it "
        "out.",
    )
    percent = _check_units(column, joined("before", "after"))
    decimal = _decimal_mark(column, part["digits"], fits, decimal, points_usual)
    digits = pc.replace_substring_regex(part["digits"], f"[^0-9eE+{decimal}-]", "")
    digits = pc.replace_substring(digits, ",", ".")
    if _first(pc.not_equal(part["magnitude"], "")) >= 0:
        digits = _magnified(column, digits, part["magnitude"], joined("before", "after"))
    values = to_floats(digits.cast(pa.float64()))
    column.refuse(pa.array(np.isinf(values)), "is not a finite number. Correct it.")
    negative = pc.is_in(signs, pa.array(["-", "()"], text.type)).cast(pa.int8())
    return np.where(to_floats(negative) == 1, -values, values) / (100 if percent else 1)


def _magnified(
    column: _Column, digits: pa.ChunkedArray, endings: pa.ChunkedArray, units: pa.ChunkedArray
) -> pa.ChunkedArray:
    """12.8 and K as 12.8e3, which reads back exactly."""
    given = pc.not_equal(endings, "")
    odd = pc.or_(pc.match_substring(digits, "e", ignore_case=True), pc.equal(units, "%"))
    column.refuse(pc.and_(given, odd), "is not a finite number. Correct it.")
    if set(pc.unique(endings).to_pylist()) <= {None, "", "m"}:
        column.refuse(
            pc.and_(given, pc.equal(units, "")),
            "may be in millions or in metres. Write M for millions, or leave the unit out.",
        )
    powers = pa.array(["", *(f"e{power}" for power in MAGNITUDES.values())], digits.type)
    ending = pc.index_in(endings, pa.array(["", *MAGNITUDES], digits.type))
    return pc.binary_join_element_wise(digits, powers.take(ending), pa.scalar("", digits.type))


def _check_units(column: _Column, units: pa.ChunkedArray) -> bool:
    """Refuse a mix of currencies, or of percentages and plain numbers. True for percentages."""
    counts = {item["values"]: item["counts"] for item in pc.value_counts(units).to_pylist()}
    counts.pop(None, None)
    if "%" not in counts:
        counts.pop("", None)
    if len(counts) > 1:
        column.refuse(
            pc.equal(units, min(counts, key=counts.__getitem__)),
            "is not in the unit of the other cells. Use one unit throughout.",
        )
    return "%" in counts


def _decimal_mark(
    column: _Column,
    digits: pa.ChunkedArray,
    fits: dict[str, pa.ChunkedArray],
    given: str | None,
    points_usual: bool,
) -> str:
    if given:
        column.refuse(
            pc.invert(fits[given]),
            f"does not fit {option('decimal', repr(given))}. Correct one of them.",
        )
        return given
    misfit = {mark: _first(pc.invert(mask)) for mark, mask in fits.items()}
    possible = [mark for mark, row in misfit.items() if row < 0]
    if not possible:
        rarer = min(fits, key=lambda mark: pc.sum(fits[mark]).as_py())
        column.refuse(
            pc.invert(fits["," if rarer == "." else "."]),
            "has another decimal mark than the rest of the column. Use one number format "
            "throughout.",
        )
    if len(possible) == 1:
        return possible[0]
    # Every mark is followed by exactly three digits. Points throughout are the usual fixed format;
    # points among whole numbers, or commas, could as well separate thousands.
    points, commas = (pc.match_substring(digits, mark) for mark in ".,")
    doubtful = pc.or_(points, commas)
    whole = pc.and_(pc.invert(points), pc.not_equal(digits, "0"))
    if points_usual and _first(commas) < 0 and _first(whole) < 0:
        return "."
    column.refuse(
        doubtful,
        "could have a decimal mark or a thousands mark, and no cell of the column settles it. "
        f"Give {option('decimal')} . or {option('decimal')} , to say which is the decimal mark.",
    )
    return "."
