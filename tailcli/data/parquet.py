"""Parquet files and partitioned folders. Only the wanted columns are read."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..messages import InputError, quoted
from . import limits
from .layout import HEAD_ROWS
from .options import ReadOptions
from .source import Bytes, arrow_buffer
from .table import Contents, Selection, column_kind, to_floats

_BATCH = 1 << 18


def _value_type(kind: Any) -> Any:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _is_numeric(kind: Any) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _is_text(kind: Any) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or str(kind) == "string_view"


class Parquet:
    def __init__(self, path: str, data: Bytes | None, options: ReadOptions) -> None:
        """Without `data`, `path` is a file to read in place, or a folder."""
        self.path, self.options, self.notes = path, options, list[str]()
        self._file: Any = None
        self._dataset: Any = None
        with self._reading():
            if data is None and os.path.isdir(path):
                self._dataset = _open_folder(path)
                self._schema, self._size = self._dataset.schema, self._dataset.count_rows()
            else:
                source = (
                    pa.OSFile(os.fsencode(path))
                    if data is None
                    else pa.BufferReader(arrow_buffer(path, data))
                )
                self._file = pq.ParquetFile(source, buffer_size=1 << 20, pre_buffer=False)
                self._schema, self._size = self._file.schema_arrow, self._file.metadata.num_rows
        self.names = self._schema.names
        limits.check_columns(path, len(self.names))
        if not self._size:
            raise InputError(f"{path} has no rows of data; supply a file with a column of losses.")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException, UnicodeDecodeError) as problem:
            raise InputError(
                f"{self.path} is truncated, corrupt or not Parquet ({quoted(problem, 80)}); "
                "export it again."
            ) from None

    def _batches(self, columns: list[int], size: int) -> Iterator[Any]:
        names = [self.names[j] for j in columns]
        if self._file:
            return self._file.iter_batches(size, columns=names, use_threads=len(names) > 1)
        return self._dataset.to_batches(columns=names, batch_size=size)

    @property
    def kinds(self) -> list[str]:
        """From the schema. Text is looked at only where dates or numbers are still being sought."""
        types = [_value_type(field.type) for field in self._schema]
        labels = (self._schema.pandas_metadata or {}).get("index_columns", [])
        if self._dataset and self._dataset.partitioning:
            stored = next(self._dataset.get_fragments()).physical_schema.names
            labels = [*labels, *(name for name in self.names if name not in stored)]
        kinds = [
            ("index" if name in labels else "number") if _is_numeric(kind)
            else "date" if pa.types.is_date(kind) or pa.types.is_timestamp(kind)
            else "text"
            for name, kind in zip(self.names, types, strict=True)
        ]  # fmt: skip
        if "number" not in kinds or (self.options.wants_dates and "date" not in kinds):
            for j in (j for j, kind in enumerate(types) if _is_text(kind)):
                with self._reading():
                    cells = next(b for b in self._batches([j], HEAD_ROWS) if len(b))[0].to_pylist()
                kinds[j] = column_kind(self.names[j], [cell or "" for cell in cells])
        return kinds

    def where(self, row: int) -> str:
        return f"{self.path}, row {row + 1}"

    def read(self, selection: Selection) -> Contents:
        wanted = [*selection.numbers, *selection.texts]
        limits.check_values(self.path, self._size * len(wanted))
        types = {j: _value_type(self._schema[j].type) for j in wanted}
        for j, kind in types.items():
            usable = _is_numeric(kind) or _is_text(kind) or pa.types.is_null(kind)
            if pa.types.is_nested(kind) or (j in selection.numbers and not usable):
                raise InputError(
                    f"{self.path}: column {quoted(self.names[j])} holds {quoted(kind)} values; "
                    "choose another column."
                )
        numbers = {j: np.empty(self._size) for j in selection.numbers if not _is_text(types[j])}
        chunks: dict[int, list[Any]] = {j: [] for j in wanted if j not in numbers}
        start = 0
        with self._reading():
            for batch in self._batches(wanted, _BATCH):
                for j in wanted:
                    cells = batch[self.names[j]]
                    if j in numbers:
                        self._store(cells, numbers[j][start : start + len(batch)], j, start)
                    else:
                        chunks[j].append(cells.cast(pa.string()) if _is_text(types[j]) else cells)
                start += len(batch)
            if start != self._size:
                raise OSError("rows are missing")
        texts = {j: pa.chunked_array(parts) for j, parts in chunks.items()}
        for j in (j for j in selection.numbers if j not in numbers):
            from .numbers import parse_numbers

            numbers[j] = parse_numbers(
                texts.pop(j), self.names[j], self.where, self.options.decimal
            )
        return Contents(numbers, texts)

    def _store(self, cells: Any, out: Any, column: int, start: int) -> None:
        if pa.types.is_decimal(cells.type):
            # Arrow's direct cast can be one unit off in the last place; through text it is exact.
            cells = cells.cast(pa.string())
        if (infinite := np.isinf(to_floats(cells, out))).any():
            row = int(np.argmax(infinite))
            raise InputError(
                f"{self.where(start + row)}: {out[row]} in column {quoted(self.names[column])} is "
                "not a finite number. Correct it, or make it null to leave it out."
            )


def _open_folder(path: str) -> Any:
    import pyarrow.dataset as ds

    dataset = ds.dataset(path, format="parquet", partitioning="hive")
    if not dataset.files:
        raise InputError(f"{path} is a folder without Parquet files; name the files themselves.")
    # Left alone, Arrow forces every part into the types of the first.
    schemas = [dataset.schema, *(part.physical_schema for part in dataset.get_fragments())]
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    return ds.dataset(path, schema=schema, format="parquet", partitioning="hive")
