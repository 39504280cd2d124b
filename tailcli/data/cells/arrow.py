"""Arrow's columns: which hold numbers or text, and how they become floats or labels."""

import json
import re
import warnings
from contextlib import suppress
from uuid import UUID

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...messages import InputError, quoted
from ..arrays import Floats

_PERIOD = "pandas.period"
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def value_type(kind: pa.DataType) -> pa.DataType:
    kind = getattr(kind, "storage_type", kind)
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def is_numeric(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )


def is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or str(kind) == "string_view"


def period_frequency(field: pa.Field) -> str | None:
    """The frequency of pandas periods, which Arrow knows only once pandas has been imported."""
    if getattr(field.type, "extension_name", None) == _PERIOD:
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == _PERIOD.encode():
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def as_labels(cells: pa.Array, field: pa.Field, dates: bool) -> pa.Array:
    """A column for groups or for `dates`, in a type that has a plain spelling."""
    cells = getattr(cells, "storage", cells)
    if frequency := period_frequency(field):
        import pandas as pd

        ordinals = cells.fill_null(pd.NaT.value).to_numpy()
        periods = pd.arrays.PeriodArray(ordinals, dtype=_period_type(frequency))
        if dates:
            return pa.array(periods.to_timestamp().to_numpy(), from_pandas=True)
        return pa.array([None if x is pd.NaT else str(x) for x in periods], pa.string())
    kind = value_type(cells.type)
    if "binary" in str(kind):
        return pa.array([x and _spelt(x, kind) for x in cells.to_pylist()], pa.string())
    return cells.cast(pa.string() if is_text(kind) else kind)


def _period_type(frequency: str) -> object:
    """pandas 2.2 renamed several frequencies, and files keep the names they were written with."""
    import pandas as pd

    renamed = re.sub(r"(?<![A-Za-z-])[AHTSLUN](?![A-Za-z])", lambda m: _RENAMED[m[0]], frequency)
    for name in (renamed, frequency):
        with suppress(TypeError, ValueError), warnings.catch_warnings(action="ignore"):
            return pd.PeriodDtype(name)
    raise InputError(
        f"A column holds pandas periods of the frequency {quoted(frequency)}, which this pandas "
        "does not know. Save it as dates or as text."
    )


def _spelt(value: bytes, kind: pa.DataType) -> str:
    if kind == pa.binary(16):
        return str(UUID(bytes=value))
    return value.decode(errors="backslashreplace")


def to_floats(column: pa.Array | pa.ChunkedArray, out: Floats | None = None) -> Floats:
    """A numeric Arrow column as float64, with NaN for null.

    It reads Arrow's buffers, since `to_numpy` would import pandas.
    """
    out = np.empty(len(column)) if out is None else out
    start = 0
    for chunk in getattr(column, "chunks", [column]):
        if not len(chunk):
            continue
        if not (pa.types.is_integer(chunk.type) or pa.types.is_floating(chunk.type)):
            chunk = chunk.cast(pa.float64())
        kind = "f" if pa.types.is_floating(chunk.type) else str(chunk.type)[0]
        validity, data = chunk.buffers()
        end, part = chunk.offset + len(chunk), out[start : start + len(chunk)]
        part[:] = np.frombuffer(data, f"{kind}{chunk.type.bit_width // 8}", end)[chunk.offset :]
        if chunk.null_count:
            valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
            part[valid[chunk.offset : end] == 0] = np.nan
        start += len(chunk)
    return out


def misfits(fits: pa.Array | pa.ChunkedArray) -> NDArray[np.bool_]:
    """Where an Arrow column of booleans is false or null."""
    return np.not_equal(to_floats(fits.cast(pa.int8())), 1)


def distinct(column: pa.ChunkedArray) -> tuple[pa.Array, NDArray[np.intp]]:
    """The distinct cells in the order in which they first come, and which of them each row has."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return encoded.dictionary, to_floats(encoded.indices).astype(np.intp)
