"""Plain delimited text in pieces. Each must pass the checks of the quick reader of a whole file."""

import os
from collections.abc import Iterator
from copy import copy

import numpy as np

from ...arrays import Floats
from ...options import ReadOptions
from ..batches import Irregular
from ..grid import totals
from ..input_table import Selection
from ..source import arrow_buffer, is_packed
from .decoding import is_utf8
from .reader import Delimited

_HEAD, _FOOT, _PIECE = 3 << 20, 1 << 14, 1 << 23
"""In bytes. The first two are more than the reader looks at to find the layout and any totals."""


class DelimitedPieces(Delimited):
    """As a table it holds only the file's head and foot, from which the layout is found."""

    def __init__(self, path: str, options: ReadOptions) -> None:
        with open(path, "rb") as file:
            head, size = file.read(_HEAD), os.fstat(file.fileno()).st_size
            file.seek(max(size - _FOOT, len(head)))
            foot = file.read()
        if is_packed(head) or path.lower().endswith((".xlsx", ".parquet")):
            raise Irregular
        self._end = size - len(foot or head) + len((foot or head).rstrip(b"\r\n"))
        ends = head + foot
        if size > _HEAD + _FOOT:
            ends = head[: head.rfind(b"\n") + 1] + foot[foot.find(b"\n") + 1 :]
        if b"\n" not in ends or b"\0" in ends or not is_utf8(ends):
            raise Irregular
        super().__init__(path, ends, options)
        if not self._is_regular(len(ends.rstrip(b"\r\n"))):
            raise Irregular
        self.rows = ends.count(b"\n") * size // len(ends)
        self._sums: Floats | float = 0.0
        self._foot: Floats | None = None

    def is_empty(self, column: int) -> bool:
        if super().is_empty(column):
            raise Irregular
        return False

    def runs(self, columns: list[int]) -> Iterator[Iterator[list[Floats]]]:
        self._sums, self._foot = 0.0, None
        with open(self.path, "rb") as file:
            start = self.offsets[self.first]
            while start < self._end:
                file.seek(start)
                piece = file.read(min(_PIECE, self._end - start))
                size = len(piece) if start + len(piece) == self._end else piece.rfind(b"\n") + 1
                if not size:
                    raise Irregular
                # The checks expect a line break before the first row.
                yield self._parsed(b"\n" + piece[:size], columns)
                start += size

    def _parsed(self, text: bytes, columns: list[int]) -> Iterator[list[Floats]]:
        piece = copy(self)
        piece.data, piece.offsets = text, [1] * len(self.offsets)
        if b"\0" in text or not is_utf8(text) or piece._has_odd_lines():
            raise Irregular
        body = arrow_buffer(self.path, text)[1:]
        contents = piece._read_arrow(body, Selection(columns, [], [], [], None, None), typed=True)
        if contents is None:
            raise Irregular
        yield [contents.numbers[j] for j in columns]

    def _check_size(self, size: int, columns: int, typed: bool) -> None:
        """A piece always fits."""

    def see(self, batch: list[Floats]) -> None:
        self._sums = self._sums + np.array([np.nansum(values) for values in batch])
        last = np.array([values[-totals.FOOT_ROWS :] for values in batch])
        self._foot = (
            last if self._foot is None else np.hstack([self._foot, last])[:, -totals.FOOT_ROWS :]
        )

    def check_end(self) -> None:
        if self._foot is not None and totals.may_be_total(
            self._foot, np.reshape(self._sums, (-1, 1))
        ):
            raise Irregular
