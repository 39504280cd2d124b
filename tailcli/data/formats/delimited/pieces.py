"""Plain delimited text in pieces. Each must pass the checks of the quick reader of a whole file."""

import os
from collections.abc import Iterator

import numpy as np

from ....sizes import SIZES
from ...arrays import Floats
from ...options import ReadOptions
from ..batches import Batch, Batched, Irregular, Labels
from ..column_choice import select
from ..grid import totals
from ..input_table import Selection
from ..source import is_packed
from .decoding import is_utf8
from .reader import Delimited, Rows

_FOOT = 1 << 14
"""In bytes: more than the reader looks at to find any totals."""


def in_pieces(path: str, options: ReadOptions) -> Batched:
    """A file to read in batches. Its table has the head and the foot, which give the layout."""
    with open(path, "rb") as file:
        head, size = file.read(SIZES.text_head), os.fstat(file.fileno()).st_size
        file.seek(max(size - _FOOT, len(head)))
        foot = file.read()
    if is_packed(head) or path.lower().endswith((".xlsx", ".parquet")):
        raise Irregular
    end, ends = size - len(foot or head) + len((foot or head).rstrip(b"\r\n")), head + foot
    if size > SIZES.text_head + _FOOT:
        ends = head[: head.rfind(b"\n") + 1] + foot[foot.find(b"\n") + 1 :]
    if b"\n" not in ends or b"\0" in ends or not is_utf8(ends):
        raise Irregular
    table = Delimited(path, ends, options)
    if not table.is_regular():
        raise Irregular
    selection = select(table, options)
    # A column that is empty at both ends may have been passed over in error.
    numeric = (j for j, kind in enumerate(table.kinds) if kind in ("number", "falling"))
    if not options.columns and any(map(table.is_empty, numeric)):
        raise Irregular
    read = selection.for_batches()

    def runs() -> Iterator[Iterator[Batch]]:
        return (_parsed(table, text, read) for text in _pieces(path, table.rows.start, end))

    return Batched(table, selection, ends.count(b"\n") * size // len(ends), runs, _without_total)


def _pieces(path: str, start: int, end: int) -> Iterator[bytes]:
    """Pieces of whole lines, each led by a line break, as the checks expect of the first row."""
    with open(path, "rb") as file:
        while start < end:
            file.seek(start)
            piece = file.read(min(SIZES.text_piece, end - start))
            size = len(piece) if start + len(piece) == end else piece.rfind(b"\n") + 1
            if not size:
                raise Irregular
            yield b"\n" + piece[:size]
            start += size


def _parsed(table: Delimited, text: bytes, selection: Selection) -> Iterator[Batch]:
    rows = Rows(text, 1, len(text))
    if b"\0" in text or not is_utf8(text) or table.has_odd_lines(rows):
        raise Irregular
    if (contents := table.read_quickly(rows, selection, typed=True)) is None:
        raise Irregular
    labels = {j: Labels.of(cells) for j, cells in contents.texts.items()}
    yield Batch([contents.numbers[j] for j in selection.losses], labels)


def _without_total(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Yield the batches; then raise `Irregular` if a last row could be the sum of the rest."""
    sums, feet = [], list[Floats]()
    for batch in batches:
        yield batch
        sums.append([np.nansum(values) for values in batch.numbers])
        feet = [*feet[-1:], np.array([values[-totals.FOOT_ROWS :] for values in batch.numbers])]
    if feet and totals.may_be_total(
        np.hstack(feet)[:, -totals.FOOT_ROWS :], np.sum(sums, axis=0)[:, None]
    ):
        raise Irregular
