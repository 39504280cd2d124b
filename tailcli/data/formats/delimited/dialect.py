"""Which character separates the cells."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ....messages import InputError, UsageError, quoted
from ....spelling import option
from ...cells.hints import looks_numeric, looks_value
from ..grid.layout import Row, is_blank, is_comment, usual_width

if TYPE_CHECKING:
    from _csv import Reader

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_CANDIDATES = "\t;|, "
_NONE = "\x1f"


def split(lines: Iterable[str], delimiter: str, strict: bool = False) -> "Reader":
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def given_delimiter(text: str) -> str:
    delimiter = _NAMED.get(text, text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise UsageError(f"{option('delimiter')} takes one character, or the word tab or space.")
    return delimiter


def detect_delimiter(path: str, lines: list[str], decimal: str | None) -> str:
    """The first candidate that cuts nearly all lines alike; failing that, most of them."""
    fallback, text = _NONE, "".join(lines)
    # Where spaces divide the columns, a tab counts as one.
    for delimiter in (c for c in _CANDIDATES if c in text or (c == " " and "\t" in text)):
        rows = [row for row in split(lines, delimiter) if not is_blank(row)]
        rows = [row for row in rows if not is_comment(row)] or rows
        width = usual_width(rows)
        alike = [row for row in rows if len(row) == width]
        if width < 2 or 2 * len(alike) < len(rows) or _cuts_numbers(alike, delimiter, decimal):
            if delimiter == "," and width > 1 and alike == rows and not decimal:
                raise InputError(
                    f"{path} has no header, and {quoted(lines[-1].strip())} could be one number or "
                    f"several. Give {option('decimal')} if it is one, or {option('delimiter')} , "
                    "if it is several."
                )
            continue
        lower = rows[len(rows) // 2 :]
        if sum(len(row) == width for row in lower) >= 0.9 * len(lower):
            return delimiter
        fallback = delimiter if fallback == _NONE else fallback
    return fallback


def _cuts_numbers(rows: Sequence[Row], delimiter: str, decimal: str | None) -> bool:
    """Whether a comma or a space only divides the numbers of one column, as in 1,234.5 or 5 €."""
    if delimiter not in ", ":
        return False
    if delimiter == " " and not any(map(looks_numeric, rows[-1])):
        return True
    headed = not any(looks_value(cell.strip()) for cell in rows[0])
    if delimiter == "," and headed and decimal != ",":
        return False
    body = rows[1:]
    if not all(looks_numeric(delimiter.join(row).strip()) for row in body):
        return False
    if delimiter == "," and not any("." in cell for row in body for cell in row):
        return True
    if delimiter == "," and all(
        re.fullmatch(r"[^.]*(\.\d{3})*,[^.]*", ",".join(row)) for row in body
    ):
        return not any(re.fullmatch(r"-?0\.\d+", row[0]) for row in body)
    thousands = all(re.fullmatch(r"\d{3}([.,]\d*)?\D*|\D+", row[-1]) for row in body)
    return thousands or any(not looks_numeric(row[0]) for row in body)
