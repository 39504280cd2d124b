"""Sources, disclaimers and other words below a table."""

import re
from collections.abc import Sequence

from ...cells.hints import MISSING, looks_value
from .layout import Row, is_blank
from .totals import total_label

_MOST_LINES = 200


def is_prose(row: Row, starts_with_text: bool) -> bool:
    """Whether it has words, or a ruled line, where the table has a date or a number.

    In a table that starts with labels, the rest of the row must hold no value either.
    """
    first = row[0].strip() if row else ""
    if first in MISSING or looks_value(first) or total_label(row):
        return False
    if starts_with_text and any(looks_value(cell.strip()) for cell in row[1:]):
        return first.partition(" ")[0].endswith(":")
    return re.search(r"[^\W\d_]{3}|^[-=*_`~ ]{3,}$", first) is not None


def footer_start(rows: Sequence[tuple[int, Row]], width: int, starts_with_text: bool) -> int:
    """Where the lines of prose at the end begin; the length if there are none.

    They must stand apart from the table, or be unlike its rows: else they are rows with a fault.
    """
    start = len(rows)
    for i in range(len(rows) - 1, max(len(rows) - _MOST_LINES, 0), -1):
        line, row = rows[i]
        if is_blank(row):
            continue
        if not is_prose(row, starts_with_text):
            break
        apart = is_blank(rows[i - 1][1]) or line - rows[i - 1][0] > 1
        below = [other for _, other in rows[i:start] if not is_blank(other)]
        narrow = width > 1 and all(len(other) != width or is_blank(other[1:]) for other in below)
        worded = any(" " in other[0].strip() or not other[0].strip().isalnum() for other in below)
        if width == 1 or starts_with_text:
            # A label without its loss, or a faulty number, could stand here.
            apart = apart and worded
            narrow = narrow and all(len(other) != width for other in below) and len(below) > 1
        if apart or (narrow and worded):
            start = i
    return start
