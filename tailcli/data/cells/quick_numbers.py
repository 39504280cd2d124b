"""The usual column of formatted numbers, in a few passes of Arrow's compute functions.

It has one decimal mark that its first cells settle, one thousands mark, and at most one unit after
the digits. Any other column is left to `numbers`, which gives the same values more slowly.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Floats
from .arrow import misfits, to_floats
from .hints import CURRENCY, MISSING, SPACES

_HEAD = 200
_SETTLING = re.compile(
    rf"-?[0-9][0-9.,'{SPACES}]*?([.,])(?:[0-9]{{1,2}}|[0-9]{{4,}})( ?(?:{CURRENCY}))?"
)
_GROUPING = re.compile(rf"[0-9](['{SPACES}])[0-9]{{3}}")


def quick_numbers(cells: pa.ChunkedArray, decimal: str | None) -> Floats | None:
    head = [cell for cell in cells[:_HEAD].to_pylist() if cell]
    settled = next(filter(None, map(_SETTLING.fullmatch, head)), None)
    if settled is None or decimal not in (None, settled[1]):
        return None
    mark, unit = settled[1], settled[2] or ""
    grouped = next(filter(None, map(_GROUPING.search, head)), None)
    thousands = grouped[1] if grouped else "." if mark == "," else ","
    digits = f"(?:[0-9]{{1,30}}|[1-9][0-9]{{0,2}}(?:[{thousands}][0-9]{{3}}){{1,9}})"
    fits = pc.match_substring_regex(cells, rf"^-?{digits}(?:[{mark}][0-9]+)?\Q{unit}\E$")
    odd = misfits(fits)
    if odd.any():
        if not set(pc.unique(cells.filter(pc.invert(fits))).to_pylist()) <= MISSING:
            return None
        cells = cells.filter(fits)
    for old, new in ((unit, ""), (thousands, ""), (mark, ".")):
        cells = pc.replace_substring(cells, old, new) if old not in ("", new) else cells
    values = np.full(odd.size, np.nan)
    values[~odd] = to_floats(cells.cast(pa.float64()))
    return values
