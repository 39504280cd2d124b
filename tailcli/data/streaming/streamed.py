"""Large Parquet and plain CSV input in batches. Anything else, or odd, is left to `load`."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby, repeat

import numpy as np
from numpy.typing import NDArray

from ...messages import Notice, TailError
from ..arrays import Floats
from ..cells.hints import MISSING
from ..cells.identifiers import repeats_matter
from ..cells.labels import plain
from ..cells.missing_codes import blank_codes, no_value
from ..formats.batches import Batch, Batched, Irregular, read_ahead
from ..formats.input_table import Selection
from ..formats.telling_columns import about_buckets
from ..formats.time_columns import unused_time
from ..frame import Account, Frame, account
from ..options import ReadOptions
from ..preparing.copies import MOST_FILES, holds_run
from ..reading.groups import Groups
from ..reading.meaning import currencies_in
from .gathering import Gathered, Rows
from .streamed_dates import Calendar, days_of

Codes = NDArray[np.uint8]

MOST_GROUPS = 64
"""Each holds its largest values, or all of a small group's. With more, loading costs no more."""


def open_streams(paths: Sequence[str], options: ReadOptions) -> "Streams | None":
    """Errors are left for `load` to report."""
    with suppress(Irregular, TailError, OSError):
        options.check_calendar()
        sources = [_open(path, options) for path in paths]
        forms = [
            ([plain(s.table.names[j]) for j in s.selection.losses], s.selection.date is None)
            for s in sources
        ]
        if len(set(map(os.path.realpath, paths))) == len(paths) == forms.count(forms[0]):
            return Streams(sources, options)
    return None


def _open(path: str, options: ReadOptions) -> Batched:
    if path == "-" or options.sheet or not (os.path.isdir(path) or os.path.isfile(path)):
        raise Irregular
    if os.path.isdir(path) or _starts_with(path, b"PAR1"):
        from ..formats.parquet.reader import Parquet

        if options.delimiter or options.no_header:
            raise Irregular
        source = Parquet(path, None, options).batched()
    else:
        from ..formats.delimited.pieces import in_pieces

        source = in_pieces(path, options)
    table, selection = source.table, source.selection
    if selection.clock is not None or len(selection.date_parts) > 1:
        raise Irregular
    if options.wants_dates and unused_time(table, selection, repeated_days=True):
        raise Irregular
    if any(about_buckets(table, selection)):
        raise Irregular
    by = None if selection.conditions else selection.by  # A condition may leave few groups.
    if by is not None and len(set(table.first_cells(by))) > MOST_GROUPS:
        raise Irregular  # The first batch would show it too, but more are read ahead by then.
    if selection.claim is not None:
        # Only a whole reading can say how many rows belong to one claim.
        labels = [cell for cell in table.first_cells(selection.claim) if cell not in MISSING]
        if repeats_matter(table.names[selection.claim], len(labels), len(set(labels))):
            raise Irregular
    return source


def _starts_with(path: str, magic: bytes) -> bool:
    with open(path, "rb") as file:
        return file.read(len(magic)) == magic


class Streams:
    def __init__(self, sources: list[Batched], options: ReadOptions) -> None:
        self._sources, self._options = sources, options
        self._names = [sources[0].table.names[j] for j in sources[0].selection.losses]
        self._groups = None if options.by is None else Groups(options.by)
        self._calendar = Calendar(options)
        self.rows = sum(source.rows for source in sources)
        """For text, an estimate."""
        self.accounts: list[Account] = []
        self._currencies: set[str] = set()
        self._heads = list(map(_head, sources)) if 1 < len(sources) <= MOST_FILES else []

    def read(self, keep: int, progress: Callable[[int, int], None]) -> list[Frame] | None:
        """A frame for each column and group. That of a large one has its `keep` largest values."""
        gathered = defaultdict[int, Gathered](lambda: Gathered(self._names, keep, self._options))
        done = 0
        with suppress(Irregular):
            for code, rows in self._parts():
                gathered[code].add(rows)
                progress(min(done := done + rows.size, self.rows), self.rows)
            if not any(each.is_large for each in gathered.values()):
                return None
            named: Sequence[tuple[int, str | None, tuple[Notice, ...]]] = [(0, None, ())]
            if self._groups:
                named = self._groups.in_order(
                    lambda c: gathered[c].size, lambda c: gathered[c].blank
                )
            span = self._calendar.span()
            by_group = [
                gathered[code].frames(label, notices, span, partial(self._count, code))
                for code, label, notices in named
            ]
            return [frame for column in zip(*by_group, strict=True) for frame in column]
        return None

    def _parts(self) -> Iterator[tuple[int, Rows]]:
        """The rows of each batch that lie in the period asked for, group by group."""
        for source, batch in self._batches():
            selection, rows = source.selection, Rows(batch.numbers, None)
            codes = self._codes(batch, selection.by)
            if selection.date is not None:
                rows = rows._replace(days=(days := days_of(batch.labels[selection.date], source)))
                if (inside := self._calendar.see(days)) is not None:
                    rows, codes = rows.take(inside), None if codes is None else codes[inside]
            yield from _by_code(rows, codes)

    def _codes(self, batch: Batch, column: int | None) -> Codes | None:
        if self._groups is None or column is None:
            return None
        cells, rows = batch.labels[column]
        if len(cells) > MOST_GROUPS or (codes := self._groups.codes(cells)).max() >= MOST_GROUPS:
            raise Irregular
        return codes.astype(np.uint8)[rows]

    def _batches(self) -> Iterator[tuple[Batched, Batch]]:
        runs = (
            zip(repeat(which), run)
            for which, source in enumerate(self._sources)
            for run in source.runs()
        )
        self.accounts = []
        for which, pairs in groupby(read_ahead(runs), lambda pair: pair[0]):
            source, count, left_out = self._sources[which], 0, 0
            others = [head for i, head in enumerate(self._heads) if i != which]
            for batch in source.checked(batch for _, batch in pairs):
                for values in batch.numbers:
                    blank_codes(values, self._options.na_values)
                if any(holds_run(batch.numbers[0], head) for head in others):
                    raise Irregular  # Only a whole reading can tell what two files share.
                size = batch.numbers[0].size
                batch = _kept(batch, source.selection)
                left_out += size - batch.numbers[0].size
                self._note_currencies(batch, source.selection)
                for name, values in zip(self._names, batch.numbers, strict=True):
                    if self._options.missing == "error" and (gaps := np.isnan(values)).any():
                        row = count + np.argmax(gaps) + 1
                        raise no_value(f"{source.table.path}, data row {row}", name)
                count += batch.numbers[0].size
                if batch.numbers[0].size:
                    yield source, batch
            table, dropped = source.table, left_out if source.selection.conditions else None
            self.accounts.append(account(table.path, count, table.notes, dropped))

    def _note_currencies(self, batch: Batch, selection: Selection) -> None:
        """Several, other than one to a group, get their warning from a whole reading."""
        if (column := selection.glanced.get("currency")) is not None and column != selection.by:
            self._currencies.update(currencies_in(batch.labels[column].cells.to_pylist()))
            if len(self._currencies) > 1:
                raise Irregular

    def _count(self, group: int, place: int, value: float) -> int:
        """By reading everything again."""
        own = (rows.numbers[place] for code, rows in self._parts() if code == group)
        return sum(int(np.count_nonzero(values == value)) for values in own)


def _head(source: Batched) -> Floats:
    """The first losses, if they are plain numbers."""
    cells = source.table.first_cells(source.selection.losses[0])
    with suppress(ValueError):
        return np.array(["nan" if cell in MISSING else cell for cell in cells], dtype=float)
    return np.empty(0)


def _kept(batch: Batch, selection: Selection) -> Batch:
    """The rows that meet `--where`."""
    if not selection.conditions:
        return batch
    numbers = dict(zip(selection.losses, batch.numbers, strict=True))
    try:
        kept = np.logical_and.reduce(
            [
                each.on_numbers(numbers[each.column])
                if each.column in numbers
                else each.on_cells(*batch.labels[each.column])
                for each in selection.conditions
            ]
        )
    except TailError:
        raise Irregular from None
    used = [
        j
        for j in (selection.by, selection.date, selection.glanced.get("currency"))
        if j is not None
    ]
    return Batch(
        [values[kept] for values in batch.numbers], {j: batch.labels[j].take(kept) for j in used}
    )


def _by_code(rows: Rows, codes: Codes | None) -> Iterator[tuple[int, Rows]]:
    if not rows.size:
        return
    if codes is None or codes.min() == codes.max():
        yield 0 if codes is None else int(codes[0]), rows
        return
    ordered, counts = rows.take(np.argsort(codes, kind="stable")), np.bincount(codes)
    for code, end in enumerate(counts.cumsum().tolist()):
        if counts[code]:
            yield code, ordered.take(slice(end - counts[code], end))
