"""Arrays, lists and pandas objects as frames, for the Python twins."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..messages import InputError, quoted
from .frame import Floats, Frame
from .series import prepare


def _floats(name: str, values: Any) -> Floats:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "f") in "bcmM":
            raise TypeError(f"its type is {values.dtype}")
        if hasattr(values, "isna"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        elif hasattr(values, "filled"):
            values = values.astype(float).filled(np.nan)
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as problem:
        raise InputError(f"{quoted(name)} must hold numbers only: {problem}.") from None
    if array.ndim != 1:
        raise InputError(f"{quoted(name)} has shape {array.shape}; pass one column of numbers.")
    if (infinite := np.flatnonzero(np.isinf(array))).size:
        raise InputError(
            f"{quoted(name)} is infinite at position {infinite[0]}; correct or drop it."
        )
    return array


def _columns(data: Any, default: str) -> dict[str, Floats]:
    """A mapping, a DataFrame or a 2-D array as named columns; anything else as one column."""
    if data is None:
        return {}
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        named = [(str(name), values) for name, values in data.items()]
    elif getattr(data, "ndim", 1) == 2:
        named = [(f"{default}{j + 1}", data[:, j]) for j in range(data.shape[1])]
    else:
        name = getattr(data, "name", None)
        named = [(default if name is None else str(name), data)]
    if len(dict(named)) < len(named):
        raise InputError("Two columns have the same name; rename one.")
    return {name: _floats(name, values) for name, values in named}


def as_frame(
    values: Any,
    transform: str = "none",
    covariates: Any = None,
    forecasts: Any = None,
    several: bool = False,
) -> Frame:
    """Columns are matched by position. A pandas DatetimeIndex on the losses sets their order."""
    losses = _columns(values, "loss")
    if not losses or (len(losses) > 1 and not several):
        raise InputError(f"Pass one column of losses, not {len(losses)}.")
    index = getattr(values, "index", None)
    dated = getattr(getattr(index, "dtype", None), "kind", "") == "M"
    dates = index.tz_localize(None).to_numpy() if dated else None  # type: ignore[union-attr]
    others = _columns(covariates, "covariate"), _columns(forecasts, "forecast")
    if len({x.size for columns in (losses, *others) for x in columns.values()}) > 1:
        raise InputError("The columns differ in length; give each one value per row.")
    size = next(iter(losses.values())).size
    rows = np.arange(size) if transform == "log-loss" else None
    return prepare(Frame(losses, *others, dates=dates, rows=rows), transform)
