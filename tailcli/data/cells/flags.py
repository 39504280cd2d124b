"""A column of yes and no."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ...messages import InputError, quoted
from ...spelling import option
from ..arrays import Floats
from .arrow import distinct
from .hints import MISSING
from .labels import cell_text

_YES = "1 1.0 1,0 true t yes y x ja j wahr oui vrai si sí censored capped open"
_NO = "0 0.0 0,0 false f no n nein falsch non faux uncensored uncapped closed"
_MEANINGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


def parse_flags(column: pa.ChunkedArray, name: str, where: Callable[[int], str]) -> Floats:
    """1 or 0, and NaN for an empty cell. Where only yes is ever written, an empty cell is no."""
    cells, codes = distinct(column)
    meanings = []
    for code, cell in enumerate(map(cell_text, cells.to_pylist())):
        if cell not in MISSING and cell.casefold() not in _MEANINGS:
            raise InputError(
                f"{where(int(np.argmax(codes == code)))}: {quoted(cell)} in column {quoted(name)} "
                "is neither yes nor no. Write 1 for a censored loss and 0 for the others; for a "
                f"column of limits, use {option('policy_limit')}."
            )
        meanings.append(_MEANINGS.get(cell.casefold(), np.nan))
    flags: Floats = np.array(meanings)[codes]
    return flags if 0.0 in meanings else np.nan_to_num(flags)
