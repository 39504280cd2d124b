"""Parquet files and folders of them. Only the wanted columns are read."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ....messages import InputError, quoted
from ....sizes import SIZES
from ... import limits
from ...arrays import Floats, Positions
from ...cells.arrow import as_labels, is_numeric, is_text, period_frequency, to_floats, value_type
from ...cells.date_numbers import names_time
from ...cells.kinds import column_kind
from ...cells.labels import cell_text, plain
from ...cells.missing_codes import blank_codes
from ...options import ReadOptions
from ..batches import Batch, Batched, Irregular, Labels
from ..column_choice import select
from ..grid.layout import HEAD_ROWS
from ..input_table import Contents, Selection
from ..source import Bytes, arrow_buffer
from .folders import folder_parts
from .parts import Part

_NO_MEMORY = re.compile(
    r"(?i)bad_alloc|alloc of size|allocate memory|out of memory|allocation error|worker thread"
)
"""Arrow's decoders report it as a fault in the input."""
Cells = dict[int, tuple[pa.Array, pa.Field]]
"""For each column, some cells and the field that they are stored as."""


def _open(
    part: Part, metadata: pq.FileMetaData | None = None, coded: list[str] | None = None
) -> pq.ParquetFile:
    """Columns of text that are `coded` stay as they are stored: each distinct cell once."""
    stored = isinstance(part.source, str)
    source = pa.OSFile(os.fsencode(part.source)) if stored else pa.BufferReader(part.source)
    return pq.ParquetFile(
        source,
        metadata=metadata,
        read_dictionary=coded or None,
        buffer_size=1 << 20,
        pre_buffer=False,
        # In nanoseconds, such dates before 1677 would wrap around.
        coerce_int96_timestamp_unit="us",
    )


def _own_name(name: str, names: list[str]) -> str | None:
    """How one part spells a column."""
    return name if name in names else next((n for n in names if plain(n) == plain(name)), None)


class Parquet:
    counts_from_1904 = False

    def __init__(self, path: str, data: Bytes | None, options: ReadOptions) -> None:
        """Without `data`, `path` is a file to read in place, or a folder."""
        self.path, self.options, self.notes = path, options, list[str]()
        with self._reading():
            if data is None and os.path.isdir(path):
                self._parts, self.notes = folder_parts(path)
            else:
                self._parts = [Part(path if data is None else arrow_buffer(path, data), {})]
            self._metadata = [_open(part).metadata for part in self._parts]
            schemas = [
                _open(*p).schema_arrow for p in zip(self._parts, self._metadata, strict=True)
            ]
        self.rows = sum(metadata.num_rows for metadata in self._metadata)
        self.in_order = all(part.in_order for part in self._parts)
        self._fields = list(schemas[0])
        self._keys = list(dict.fromkeys(key for part in self._parts for key in part.labels))
        later = [field for schema in schemas[1:] if schema != schemas[0] for field in schema]
        for field in (*later, *(pa.field(key, pa.string()) for key in self._keys)):
            self._add(field)
        of_pandas = schemas[0].pandas_metadata or {}
        self._index = of_pandas.get("index_columns", [])
        described = of_pandas.get("columns", [])
        self._categorical = [
            c.get("name") for c in described if c.get("pandas_type") == "categorical"
        ]
        self._retyped = {field.name for field in later if field not in self._fields}
        self.names = [field.name for field in self._fields]
        limits.check_columns(path, len(self.names))
        if not self.rows:
            raise InputError(f"{path} has no rows of data; supply a file with a column of losses.")

    def _add(self, field: pa.Field) -> None:
        """Take in a later part's column, unless an earlier part has already given it a type."""
        names = [known.name for known in self._fields]
        if (name := _own_name(field.name, names)) is None:
            self._fields.append(field)
        elif pa.types.is_null(self._fields[names.index(name)].type):
            self._fields[names.index(name)] = field.with_name(name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException, UnicodeDecodeError) as problem:
            if isinstance(problem, MemoryError) or _NO_MEMORY.search(str(problem)):
                raise MemoryError from None
            raise InputError(
                f"{self.path} is truncated, corrupt or not Parquet ({quoted(problem, 80)}); "
                "export it again."
            ) from None

    def _batches(self, columns: list[int], size: int) -> Iterator[tuple[int, Cells]]:
        for part, metadata in zip(self._parts, self._metadata, strict=True):
            yield from self._part_batches(part, _open(part, metadata), columns, size)

    def _part_batches(
        self,
        part: Part,
        file: pq.ParquetFile,
        columns: list[int],
        size: int,
        groups: range | None = None,
    ) -> Iterator[tuple[int, Cells]]:
        """Each batch's length and cells. A column that a part lacks is its label, or null."""
        schema = file.schema_arrow
        stored = {j: n for j in columns if (n := _own_name(self.names[j], schema.names))}
        names = list(dict.fromkeys(stored.values()))
        for batch in file.iter_batches(size, groups, names, use_threads=len(names) > 1):
            cells = {j: (batch[name], schema.field(name)) for j, name in stored.items()}
            for j in set(columns) - set(stored):
                label = part.labels.get(_own_name(self.names[j], list(part.labels)) or "")
                same = pa.nulls(len(batch)) if label is None else pa.repeat(label, len(batch))
                cells[j] = same, pa.field("", same.type)
            yield len(batch), cells

    def batched(self) -> Batched:
        selection = select(self, self.options)
        by = selection.by
        if by is not None and self.names[by] in self._retyped and is_numeric(self._fields[by].type):
            raise Irregular  # The groups' labels are spelt by the type that holds all the parts.
        runs = partial(self._runs, selection.for_batches())
        return Batched(self, selection, self.rows, runs, self._all_rows)

    def _runs(self, selection: Selection) -> Iterator[Iterator[Batch]]:
        """Row groups, the small ones several at a time."""
        start = 0
        for part, metadata in zip(self._parts, self._metadata, strict=True):
            first = rows = 0
            for group in range(metadata.num_row_groups):
                rows += metadata.row_group(group).num_rows
                if rows >= 2 * SIZES.batch or group == metadata.num_row_groups - 1:
                    yield self._run(part, metadata, range(first, group + 1), selection, start)
                    start, first, rows = start + rows, group + 1, 0

    def _run(
        self, part: Part, metadata: pq.FileMetaData, groups: range, selection: Selection, start: int
    ) -> Iterator[Batch]:
        with self._reading():
            wanted = [*selection.losses, *selection.texts]
            stored_names = metadata.schema.names
            coded = [self.names[j] for j in selection.texts if self.names[j] in stored_names]
            file = _open(part, metadata, coded)
            for size, cells in self._part_batches(part, file, wanted, SIZES.batch, groups):
                numbers = [np.empty(size) for _ in selection.losses]
                for j, (_, field) in cells.items():
                    self._check_type(j, field, numeric=j in selection.losses)
                for j, out in zip(selection.losses, numbers, strict=True):
                    if is_text(value_type(cells[j][0].type)):
                        raise Irregular
                    self._store(cells[j][0], out, j, start)
                start += size
                labels = {j: _labels(*cells[j], j == selection.date) for j in selection.texts}
                yield Batch(numbers, labels)

    def _all_rows(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        seen = 0
        for batch in batches:
            seen += batch.numbers[0].size
            yield batch
        if seen != self.rows:
            raise Irregular

    def first_cells(self, column: int) -> list[str]:
        if pa.types.is_nested(value_type(self._fields[column].type)):
            return []
        with self._reading():
            first = next(cells for size, cells in self._batches([column], HEAD_ROWS) if size)
            return list(map(cell_text, as_labels(*first[column], dates=False).to_pylist()))

    @cached_property
    def kinds(self) -> list[str]:
        """From the schema. Cells are looked at only where dates or numbers are still sought."""
        kinds = [self._stored_kind(field) for field in self._fields]
        wants_dates = self.options.seeks_dates or self.options.date_column is not None
        lacks_numbers, lacks_dates = "number" not in kinds, "date" not in kinds
        for j, (name, field) in enumerate(zip(self.names, self._fields, strict=True)):
            text = is_text(value_type(field.type)) and (lacks_numbers or wants_dates)
            whole = pa.types.is_integer(value_type(field.type)) and lacks_dates
            if text or (
                kinds[j] in ("number", "label") and wants_dates and (whole or names_time(name))
            ):
                seen = column_kind(name, self.first_cells(j))
                loss_like = seen in ("number", "index", "countdown") or (text and seen == "falling")
                if not loss_like and (text or seen != "text"):
                    kinds[j] = seen if seen != "date" or lacks_dates else "text"
                elif text and lacks_numbers and name not in self._keys:
                    kinds[j] = seen
        return kinds

    def _stored_kind(self, field: pa.Field) -> str:
        kind = value_type(field.type)
        if pa.types.is_date(kind) or pa.types.is_timestamp(kind) or period_frequency(field):
            return "date"
        if is_numeric(kind):
            return "label" if field.name in (*self._index, *self._keys) else "number"
        return "clock" if pa.types.is_time(kind) else "text"

    def is_categorical(self, column: int) -> bool:
        field = self._fields[column]
        return bool(pa.types.is_dictionary(field.type)) or field.name in self._categorical

    def is_empty(self, column: int) -> bool:
        with self._reading():
            batches = (cells[column][0] for _, cells in self._batches([column], SIZES.batch))
            return all(
                cells.null_count == len(cells)
                or (pa.types.is_floating(cells.type) and np.isnan(to_floats(cells)).all())
                for cells in batches
            )

    def where(self, row: int) -> str:
        return f"{self.path}, row {row + 1}"

    def read(self, selection: Selection) -> Contents:
        wanted = [*selection.numbers, *selection.texts]
        written = sum(is_text(value_type(self._fields[j].type)) for j in selection.numbers)
        limits.check_values(self.path, self.rows * len(wanted))
        limits.check_values(self.path, self.rows * written, limits.BYTES_PER_TEXT)
        numbers = {j: np.empty(self.rows) for j in selection.numbers}
        spelt: dict[int, list[tuple[int, pa.Array]]] = {j: [] for j in numbers}
        chunks: dict[int, list[pa.Array]] = {j: [] for j in selection.texts}
        start = 0
        with self._reading():
            for size, batch in self._batches(wanted, SIZES.batch):
                for j, (cells, field) in batch.items():
                    self._check_type(j, field, numeric=j in numbers)
                    if j in chunks:
                        chunks[j].append(as_labels(cells, field, dates=j == selection.date))
                    elif is_text(value_type(cells.type)):
                        spelt[j].append((start, cells.cast(pa.string())))
                    else:
                        self._store(cells, numbers[j][start : start + size], j, start)
                start += size
            if start != self.rows:
                raise OSError("rows are missing")
            texts = {j: _joined(parts) for j, parts in chunks.items()}
        for j in (j for j in numbers if spelt[j]):
            rows = np.concatenate([start + np.arange(len(cells)) for start, cells in spelt[j]])
            written_cells = pa.chunked_array([cells for _, cells in spelt[j]])
            numbers[j][rows] = self._parse(
                selection.without_dropped(written_cells, texts, rows), rows, j
            )
        for values in numbers.values():
            blank_codes(values, self.options.na_values)
        return Contents(numbers, texts)

    def _check_type(self, column: int, field: pa.Field, numeric: bool) -> None:
        kind = value_type(field.type)
        usable = is_numeric(kind) or is_text(kind) or pa.types.is_null(kind)
        period = period_frequency(field)
        if pa.types.is_nested(kind) or (numeric and (period or not usable)):
            raise InputError(
                f"{self.path}: column {quoted(self.names[column])} holds "
                f"{quoted('period' if period else kind)} values; choose another column."
            )

    def _parse(self, cells: pa.ChunkedArray, rows: Positions, column: int) -> Floats:
        """Numbers stored as text, in whichever parts store them so."""
        from ...cells.numbers import parse_numbers

        return parse_numbers(
            cells,
            self.names[column],
            lambda i: self.where(int(rows[i])),
            self.options.decimal,
            marks=self.options.na_values,
        )

    def _store(self, cells: pa.Array, out: Floats, column: int, start: int) -> None:
        if pa.types.is_decimal(cells.type):
            # Arrow's direct cast can be one unit off in the last place; through text it is exact.
            cells = cells.cast(pa.string())
        if (infinite := np.isinf(to_floats(cells, out))).any():
            row = int(np.argmax(infinite))
            raise InputError(
                f"{self.where(start + row)}: {out[row]} in column {quoted(self.names[column])} is "
                "not a finite number. Correct it, or make it null to leave it out."
            )
        if pa.types.is_float32(value_type(cells.type)):
            blank_codes(out, self.options.na_values, single=True)


def _labels(cells: pa.Array, field: pa.Field, dates: bool) -> Labels:
    if not pa.types.is_dictionary(cells.type) or cells.null_count:
        return Labels.of(pa.chunked_array([as_labels(cells, field, dates)]))
    rows = to_floats(cells.indices).astype(np.int64)
    used = np.bincount(rows, minlength=len(cells.dictionary)) > 0
    labels = as_labels(cells.dictionary, field, dates)
    if used.all():
        return Labels(labels, rows)
    mask = pa.Array.from_buffers(
        pa.bool_(), used.size, [None, pa.py_buffer(np.packbits(used, bitorder="little"))]
    )
    return Labels(labels.filter(mask), (used.cumsum() - 1)[rows])


def _joined(chunks: list[pa.Array]) -> pa.ChunkedArray:
    """One column from parts that may differ in type: as text, unless one type holds them all."""
    try:
        schemas = [pa.schema([("x", kind)]) for kind in {chunk.type for chunk in chunks}]
        kind = pa.unify_schemas(schemas, promote_options="permissive").field(0).type
        kind = pa.string() if pa.types.is_null(kind) else kind
        return pa.chunked_array([chunk.cast(kind) for chunk in chunks], kind)
    except pa.ArrowException:
        return pa.chunked_array([chunk.cast(pa.string()) for chunk in chunks], pa.string())
