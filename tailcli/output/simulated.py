"""Simulated years as a CSV or Parquet file, written batch by batch."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .files import write_with
from .table_files import spreadsheet_safe

Batch = tuple[Mapping[str, str], NDArray[np.int64], Mapping[str, NDArray[np.float64]]]
"""The labels that its rows share, their years and their columns of amounts."""


def write_simulated(path: str, batches: Iterable[Batch], parquet: bool) -> None:
    def fill(file: BinaryIO) -> None:
        with ExitStack() as stack:
            writer = None
            for labels, year, amounts in batches:
                texts = {
                    name: pa.repeat(text if parquet else spreadsheet_safe(text), year.size)
                    for name, text in labels.items()
                }
                table = pa.table({**texts, "year": year, **amounts})
                writer = writer or stack.enter_context(_writer(file, table.schema, parquet))
                writer.write_table(table)

    write_with(path, fill)


def _writer(file: BinaryIO, schema: pa.Schema, parquet: bool) -> pa.RecordBatchStreamWriter:
    if parquet:
        import pyarrow.parquet as pq

        return pq.ParquetWriter(
            file, schema, use_dictionary=[x.name for x in schema if x.type != pa.float64()]
        )
    from pyarrow import csv

    file.write(",".join(schema.names).encode() + b"\n")
    return csv.CSVWriter(file, schema, write_options=csv.WriteOptions(include_header=False))
