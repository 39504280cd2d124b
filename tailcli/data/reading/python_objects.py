"""Arrays, lists, and pandas, Polars and Arrow objects as frames, for the Python twins."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from numbers import Real
from typing import Any

import numpy as np

from ...messages import InputError, listing, quoted
from ..arrays import Floats
from ..cells.labels import cell_text
from ..frame import Frame
from ..options import OF_LEVELS, ReadOptions
from ..preparing.claims import check_inflation, with_uplift
from ..preparing.steps import prepare
from ..preparing.timing import with_files_period, with_span
from .categories import Categories


@dataclass(frozen=True, kw_only=True)
class Claims:
    """What a twin may be told about the losses. Each is the keyword of the same name."""

    censored: object = None
    policy_limit: object = None
    inflation: float | None = None
    price_index: object = None
    method: str | None = None
    calendar: str = "unused"
    """The method says whether the values are maxima, and the calendar whether dates are needed."""
    keeps_origin: bool = False
    money_of: date | str | None = None
    reported_above: float | None = None
    weights: Any = None
    horizon: str | int | None = None
    shift_forecasts: int | None = None
    filter: str = "none"
    forecasting: bool = False


_NO_CLAIMS = Claims()


def _from_polars(data: Any) -> Any:
    """A Polars Series or DataFrame as its Arrow twin; anything else as it is."""
    if type(data).__module__.partition(".")[0] != "polars":
        return data
    if not hasattr(data, "to_arrow"):
        raise InputError("Pass the values themselves, as from a LazyFrame's collect().")
    return data.to_arrow()


def _is_arrow(values: object) -> bool:
    return type(values).__module__.partition(".")[0] == "pyarrow"


def _other_than_numbers(values: Any) -> object:
    """The type of dates, durations and the like, which would convert to floats without a word."""
    if _is_arrow(values):
        kind = getattr(values.type, "value_type", values.type)
        return kind if re.match("date|time|duration|month_day|bool|extension", str(kind)) else None
    dtype = getattr(values, "dtype", None)
    if dtype is None or str(dtype) == "category":
        dtype = np.asarray(values).dtype
        return dtype if dtype.kind in "cmM" else None
    return dtype if dtype.kind in "bcmM" or re.match("period|time", str(dtype)) else None


def _is_categorical(values: Any) -> bool:
    if _is_arrow(values):
        return str(values.type).startswith("dictionary")
    return str(getattr(values, "dtype", "")).startswith(("category", "dictionary"))


def _floats(name: str, values: Any, finite: bool = True) -> Floats:
    try:
        if _is_categorical(values) and not _other_than_numbers(values):
            # As an array, each null would take the value of some category.
            values = [np.nan if cell is None else cell for cell in _cells(values)]
        if kind := _other_than_numbers(values):
            raise TypeError(f"its type is {kind}")
        if hasattr(values, "isna"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        elif hasattr(values, "filled"):
            values = values.astype(float).filled(np.nan)
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as problem:
        raise InputError(f"{quoted(name)} must hold numbers only: {problem}.") from None
    if array.ndim != 1:
        raise InputError(f"{quoted(name)} has shape {array.shape}; pass one column of numbers.")
    if finite and (infinite := np.flatnonzero(np.isinf(array))).size:
        raise InputError(
            f"{quoted(name)} is infinite at position {infinite[0]}; correct or drop it."
        )
    return array


def _named(data: Any, default: str) -> list[tuple[str, object]]:
    """A mapping, a table or a 2-D array as named columns; anything else as one column."""
    if data is None:
        return []
    name, data = getattr(data, "name", None), _from_polars(data)
    if hasattr(data, "column_names"):
        named = list(zip(data.column_names, data.columns, strict=True))
    elif isinstance(data, Mapping) or hasattr(data, "columns"):
        named = [(str(name), _from_polars(values)) for name, values in data.items()]
    elif getattr(data, "ndim", 1) == 2:
        named = [(f"{default}{j + 1}", data[:, j]) for j in range(data.shape[1])]
    else:
        named = [(default if name in (None, "") else str(name), data)]
    if len(dict(named)) < len(named):
        raise InputError("Two columns have the same name; rename one.")
    return named


def _columns(named: list[tuple[str, object]]) -> dict[str, Floats]:
    return {name: _floats(name, values) for name, values in named}


def _cells(values: Any) -> list[object]:
    """A column of any kind as Python objects, with None where a cell is missing."""
    if _is_arrow(values):
        return list(values.to_pylist())
    if hasattr(values, "isna"):
        gaps = np.asarray(values.isna())
    else:
        gaps = np.ma.getmaskarray(values) if hasattr(values, "filled") else np.array(False)
    return list(np.where(gaps, np.array(None), np.asarray(values, dtype=object)).ravel())


def _coded(name: str, values: Any, categories: Categories) -> object:
    """A column of text or of declared categories as their numbers; any other as it is."""
    if _is_categorical(values):
        return categories.encode(name, _cells(values))
    if getattr(getattr(values, "dtype", None), "kind", "O") not in "OUT":
        return values
    cells = _cells(values)
    words = (x for x in cells if isinstance(x, str) and not re.fullmatch(r"[-+\d.eE ]*|nan", x))
    return categories.encode(name, cells) if any(words) else values


def _holds_dates(values: Any) -> bool:
    return (
        _is_arrow(values)
        and re.match("date|timestamp", str(getattr(values.type, "value_type", values.type)))
        is not None
    )


def _holds_years(index: Any) -> bool:
    """As after a `groupby` by year."""
    if getattr(index.dtype, "kind", "") not in ("i", "u", "f") or index.hasnans or not len(index):
        return False
    from ..cells.date_parts import qualifier

    return qualifier(str(index.name), "year") is not None and index.isin(range(1000, 2300)).all()


def _index_dates(index: Any) -> Any:
    """A pandas index of dates of any kind as an Arrow array; None for any other index."""
    if not hasattr(index, "inferred_type"):
        return None
    if hasattr(index, "categories"):
        index = index.astype(object if index.hasnans else index.categories.dtype)
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if _holds_years(index):
        index = index.astype(int).astype(str) + "-01-01"
    first = next(iter(index.dropna()[:1]), None)
    dated = isinstance(first, date) or getattr(index.dtype, "kind", "") == "M"
    if not dated and not (isinstance(first, str) and re.match(r"\d{4}-\d\d-\d\d", first)):
        return None
    import pyarrow as pa

    if index.dtype == object or not dated:
        gaps = zip(index, index.isna(), strict=True)
        return pa.array([None if gap else str(label) for label, gap in gaps], pa.string())
    return pa.array(index, from_pandas=True)


def _with_dates(frame: Frame, column: object) -> Frame:
    import pyarrow as pa

    from ..cells.dates import parse_dates

    cells = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    dates = parse_dates(cells, "index", lambda row: f"Position {row}", None)
    frame = replace(frame, dates=dates.local, instants=dates.instants)
    if (row := frame.first_undated()) is not None:
        raise InputError(f"The date at position {row} is NaT; fill it in, or drop the row.")
    return frame


def as_frame(
    values: object,
    transform: str = "none",
    covariates: object = None,
    forecasts: object = None,
    several: bool = False,
    claims: Claims = _NO_CLAIMS,
    shortfalls: object = None,
    given: object = None,
) -> Frame:
    """Columns are matched by position.

    A pandas index of dates sets their order. So does the one date column of a Polars or Arrow
    table, which has no index.
    """
    rows = _rows(values, transform, covariates, forecasts, several, claims, shortfalls, given)
    return _prepared(rows, transform, claims, given is not None)


def as_groups(
    values: object, labels: object, transform: str, covariates: object, claims: Claims
) -> tuple[str, list[Frame]]:
    """The name of the labels, and a frame for each distinct one. Rows are matched by position."""
    import pyarrow as pa

    from .groups import Groups

    rows, named = _rows(values, transform, covariates, claims=claims), _named(labels, "group")
    name, column = named[0]
    cells = _cells(column)
    if len(named) > 1 or isinstance(column, str) or len(cells) != rows.size:
        raise InputError("Pass one column of labels, with a label for each value.")
    groups = Groups(name)
    codes = groups.encode(pa.chunked_array([list(map(cell_text, cells))], pa.string()))
    rows = with_files_period(rows, ReadOptions(transform=transform))
    return name, [_prepared(group, transform, claims) for group in groups.split(rows, codes)]


def _weights(rows: Frame, given: Any) -> tuple[float, ...]:
    """One number, several in the order of the columns, or a mapping by their names."""
    if hasattr(given, "items") and set(names := {str(x): w for x, w in given.items()}) <= set(
        rows.losses
    ):
        return tuple(names[name] for name in rows.losses if name in names)
    if isinstance(given, Mapping):
        raise InputError(f"The weights name other columns than {listing(rows.losses)}.")
    return () if given is None else tuple(np.atleast_1d(given).tolist())


def _prepared(rows: Frame, transform: str, claims: Claims, given: bool = False) -> Frame:
    options = ReadOptions(
        transform=transform,
        in_time=True,
        calendar=claims.calendar,
        method=claims.method,
        keeps_origin=claims.keeps_origin,
        weights=_weights(rows, claims.weights),
        given="given" if given else None,
        reported_above=claims.reported_above,
        horizon=claims.horizon,
        shift_forecasts=claims.shift_forecasts or 0,
        filter=claims.filter,
        forecasting=claims.forecasting,
    )
    return prepare(rows, options)


def _rows(
    values: object,
    transform: str,
    covariates: object = None,
    forecasts: object = None,
    several: bool = False,
    claims: Claims = _NO_CLAIMS,
    shortfalls: object = None,
    given: object = None,
) -> Frame:
    check_inflation(claims.inflation, claims.price_index is not None)
    named, dates = _named(values, "loss"), _index_dates(getattr(values, "index", None))
    dated = [j for j, (_, column) in enumerate(named) if _holds_dates(column)]
    if len(dated) == 1 < len(named):
        dates = named.pop(dated[0])[1]
    losses = _columns(named)
    if not losses or (len(losses) > 1 and not several and claims.weights is None):
        raise InputError(f"Pass one column of losses, not {len(losses)}.")
    if given is not None:
        last = _columns(_named(given, "given"))
        if len(last) != 1 or set(last) & set(losses):
            raise InputError("Pass one column as given, with a name of its own.")
        losses |= last
    categories = Categories()
    coded = [(name, _coded(name, x, categories)) for name, x in _named(covariates, "covariate")]
    frame = Frame(losses, _columns(coded), _columns(_named(forecasts, "forecast")))
    frame = replace(frame, categories=categories.labels)
    frame = replace(frame, shortfalls=_columns(_named(shortfalls, "shortfall")))
    frame = replace(frame, extras=_extras(claims, frame.size))
    roles = (losses, frame.covariates, frame.forecasts, frame.shortfalls, frame.extras)
    if len({x.size for columns in roles for x in columns.values()}) > 1:
        raise InputError("The columns differ in length; give each one value per row.")
    if transform in OF_LEVELS:
        frame = replace(frame, rows=np.arange(frame.size))
    if dates is not None:
        frame = with_span(_with_dates(frame, dates))
    return with_uplift(frame, claims.inflation, _day(claims.money_of))


def _day(given: date | str | None) -> date | None:
    try:
        return None if given is None else date.fromisoformat(str(given)[:10])
    except ValueError:
        raise InputError(
            f'money_of is a date, such as "2026-07-01", not {quoted(given)}.'
        ) from None


def _extras(claims: Claims, size: int) -> dict[str, Floats]:
    extras = {}
    if claims.censored is not None:
        marks = _from_polars(claims.censored)
        flags = np.array(_cells(marks), dtype=object)
        if (not _is_arrow(marks) and np.ndim(marks) != 1) or not all(
            isinstance(x, Real | np.bool_) and x in (0, 1) for x in flags
        ):
            raise InputError("censored must be True or False, or 1 or 0, for every loss.")
        extras["censored"] = flags.astype(float)
    if isinstance(claims.policy_limit, Real):
        extras["limit"] = np.full(size, float(claims.policy_limit))
    elif claims.policy_limit is not None:
        extras["limit"] = _floats("policy_limit", _from_polars(claims.policy_limit), finite=False)
    if claims.price_index is not None:
        extras["price_index"] = _floats("price_index", _from_polars(claims.price_index))
    return extras
