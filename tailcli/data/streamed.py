"""Large Parquet and plain CSV input in batches. Anything else, or odd, is left to `load`."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ..messages import TailError
from .arrays import Floats
from .cells.hints import MISSING
from .cells.identifiers import repeats_matter
from .cells.labels import plain
from .cells.missing_codes import about_piles, blank_codes, no_value
from .formats.batches import BatchedTable, Irregular, read_ahead
from .formats.column_choice import select
from .frame import Account, Frame, account
from .not_losses import about_kind
from .options import ReadOptions
from .summarising import Summariser


class _Source(NamedTuple):
    path: str
    table: BatchedTable
    columns: list[int]


def open_streams(paths: Sequence[str], options: ReadOptions) -> "Streams | None":
    """Errors are left for `load` to report."""
    with suppress(Irregular, TailError, OSError):
        sources = [_open(path, options) for path in paths]
        names = [[plain(s.table.names[j]) for j in s.columns] for s in sources]
        if len(set(map(os.path.realpath, paths))) == len(paths) == names.count(names[0]):
            return Streams(sources, options)
    return None


def _open(path: str, options: ReadOptions) -> _Source:
    if path == "-" or options.sheet or not (os.path.isdir(path) or os.path.isfile(path)):
        raise Irregular
    table: BatchedTable
    if os.path.isdir(path) or _starts_with(path, b"PAR1"):
        from .formats.parquet.reader import Parquet

        if options.delimiter or options.no_header:
            raise Irregular
        table = Parquet(path, None, options)
    else:
        from .formats.delimited.pieces import DelimitedPieces

        table = DelimitedPieces(path, options)
    selection = select(table, options)
    if selection._replace(claim=None).texts:
        raise Irregular
    if selection.claim is not None:
        # Only a whole reading can say how many rows belong to one claim.
        labels = [cell for cell in table.first_cells(selection.claim) if cell not in MISSING]
        if repeats_matter(table.names[selection.claim], len(labels), len(set(labels))):
            raise Irregular
    return _Source(path, table, selection.losses)


def _starts_with(path: str, magic: bytes) -> bool:
    with open(path, "rb") as file:
        return file.read(len(magic)) == magic


class Streams:
    def __init__(self, sources: list[_Source], options: ReadOptions) -> None:
        self._sources, self._options = sources, options
        self._names = [sources[0].table.names[j] for j in sources[0].columns]
        self.rows = sum(source.table.rows for source in sources)
        """For text, an estimate."""
        self.accounts: list[Account] = []

    def read(self, keep: int, progress: Callable[[int, int], None]) -> list[Frame] | None:
        """A frame for each column, with its `keep` largest values."""
        negate = self._options.transform == "negate"
        columns, done = [Summariser(keep, negate) for _ in self._names], 0
        try:
            for batch in self._batches():
                for column, values in zip(columns, batch, strict=True):
                    column.add(values)
                progress(min(done := done + batch[0].size, self.rows), self.rows)
        except Irregular:
            return None
        if not all(column.n for column in columns):
            return None
        return [self._frame(place, column) for place, column in enumerate(columns)]

    def _batches(self) -> Iterator[list[Floats]]:
        rows = [0] * len(self._sources)
        runs = (
            zip(repeat(which), run)
            for which, source in enumerate(self._sources)
            for run in source.table.runs(source.columns)
        )
        for which, batch in read_ahead(runs):
            for name, values in zip(self._names, batch, strict=True):
                blank_codes(values, self._options.na_values)
                if self._options.missing == "error" and (gaps := np.isnan(values)).any():
                    row = rows[which] + np.argmax(gaps) + 1
                    raise no_value(f"{self._sources[which].path}, data row {row}", name)
            self._sources[which].table.see(batch)
            rows[which] += batch[0].size
            yield batch
        for source in self._sources:
            source.table.check_end()
        pairs = zip(self._sources, rows, strict=True)
        self.accounts = [account(source.path, count, source.table.notes) for source, count in pairs]

    def _count(self, place: int, value: float) -> int:
        return sum(int(np.count_nonzero(batch[place] == value)) for batch in self._batches())

    def _frame(self, place: int, column: Summariser) -> Frame:
        name, (largest, summary) = self._names[place], column.finish()
        notices = tuple(about_piles(name, *column.as_written(), partial(self._count, place)))
        if self._options.transform == "none" and not self._options.transform_given:
            notices += tuple(about_kind(name, summary.thinned))
        return Frame(
            {name: largest},
            dropped=column.dropped,
            notices=notices,
            transform=self._options.transform,
            summary=summary,
        )
