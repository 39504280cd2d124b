"""Arrow's types: which hold numbers or text, and how the special ones are spelt as labels."""

import json
from typing import Any
from uuid import UUID

import pyarrow as pa

_PERIOD = "pandas.period"


def value_type(kind: Any) -> Any:
    kind = getattr(kind, "storage_type", kind)
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def is_numeric(kind: Any) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def is_text(kind: Any) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or str(kind) == "string_view"


def period_frequency(field: Any) -> str | None:
    """That of a column of pandas periods, which Arrow knows only once pandas has been imported."""
    if getattr(field.type, "extension_name", None) == _PERIOD:
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == _PERIOD.encode():
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def as_labels(cells: Any, field: Any, dates: bool) -> Any:
    """A column for groups or for `dates`, in a type that has a plain spelling."""
    cells = getattr(cells, "storage", cells)
    if frequency := period_frequency(field):
        import pandas as pd

        ordinals = cells.fill_null(pd.NaT.value).to_numpy()
        periods = pd.arrays.PeriodArray(ordinals, dtype=pd.PeriodDtype(frequency))
        if dates:
            return pa.array(periods.to_timestamp().to_numpy(), from_pandas=True)
        return pa.array([None if x is pd.NaT else str(x) for x in periods], pa.string())
    kind = value_type(cells.type)
    if "binary" in str(kind):
        return pa.array([x and _spelt(x, kind) for x in cells.to_pylist()], pa.string())
    return cells.cast(pa.string() if is_text(kind) else kind)


def _spelt(value: bytes, kind: Any) -> str:
    if kind == pa.binary(16):
        return str(UUID(bytes=value))
    return value.decode(errors="backslashreplace")
