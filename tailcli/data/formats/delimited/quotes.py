"""Stray quotes, which make one cell of all the rows between them."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...cells.hints import looks_numeric

_QUOTE, _STEP = ord('"'), 1 << 22


def swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether the later lines of a quoted cell are really rows of the table."""
    lines = [line.split(None if delimiter == " " else delimiter) for line in cell.splitlines()]
    rows = [
        len(line) == width and any(looks_numeric(part.strip()) for part in line)
        for line in lines[1:]
    ]
    return 2 * sum(rows) > len(rows) - 1 and any(rows)


def _places(view: NDArray[np.uint8], byte: int) -> NDArray[np.intp]:
    parts = [i + np.flatnonzero(view[i : i + _STEP] == byte) for i in range(0, view.size, _STEP)]
    return np.concatenate(parts)


def quotes_are_regular(body: pa.Buffer, delimiter: str, width: int) -> bool:
    """Whether each quote opens or closes a whole cell, and no cell swallows rows.

    Only then does pyarrow, which forgives any quote, see the same rows as a strict reader.
    """
    view = np.frombuffer(body, np.uint8)
    quotes = _places(view, _QUOTE)
    if quotes.size % 2:
        return False
    opens, closes = quotes[::2], quotes[1::2]
    beside = np.append(view[opens[opens > 0] - 1], view[closes[closes < view.size - 1] + 1])
    if not np.isin(beside, list(b'"\r\n' + delimiter.encode())).all():
        return False
    breaks = np.append(_places(view, ord("\n")), _places(view, ord("\r")))
    before = quotes.searchsorted(breaks)
    spanning = sorted(set((before[before % 2 == 1] // 2).tolist()))
    cells = (view[opens[i] + 1 : closes[i]].tobytes().decode() for i in spanning)
    return not any(swallows_rows(cell, delimiter, width) for cell in cells)
