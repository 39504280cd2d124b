"""What a column holds, judged by its name and its first cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .date_numbers import holds_stamps, may_be_falling_dates, names_time
from .hints import MISSING, hints_at_date, looks_clock, looks_date, looks_numeric

_CLOCK_NAMES = re.compile(r"(?i)\W*(time|hour|hhmm(ss)?|uhrzeit|heure|hora)\W*")


def column_kind(name: str, cells: Sequence[str], whole: bool = True) -> str:
    """The kind of a column from its first cells; `whole` if there are no more."""
    filled = [cell for cell in map(str.strip, cells) if cell not in MISSING]
    if not filled:
        # Numbers may come further down, and picking another column silently would be worse.
        return "text" if whole or not name else "number"
    if 2 * sum(map(looks_date, filled)) > len(filled):
        return "date"
    if 2 * sum(map(looks_clock, filled)) > len(filled):
        return "clock"
    if 5 * sum(map(looks_numeric, filled)) < len(filled):
        return "timelike" if 5 * sum(map(hints_at_date, filled)) > 4 * len(filled) else "text"
    unnamed = re.fullmatch(r"|Unnamed: \d+|__index_level_\d+__", name) is not None
    if holds_stamps(name, filled, unnamed):
        return "stamp"
    # The last cell may be cut short, or a total.
    if all(map(str.isdecimal, filled[:-1])) and max(map(len, filled)) < 19:
        steps = {int(b) - int(a) for a, b in pairwise(filled[:-1])}
        if _CLOCK_NAMES.fullmatch(name) and max(map(len, filled)) <= 6:
            return "clock"
        if len(filled) > 3 and steps == {-1} and (unnamed or names_time(name)):
            return "countdown"
        if unnamed or (len(filled) > 3 and steps == {1} and filled[0] in ("0", "1")):
            return "index"
    return "falling" if may_be_falling_dates(filled) else "number"
