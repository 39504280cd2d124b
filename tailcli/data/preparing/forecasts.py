"""The user's forecasts, before the incomplete rows are dropped."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from ...messages import InputError, UsageError
from ...spelling import option
from ..arrays import Floats
from ..frame import Frame
from ..options import OF_LEVELS


def shifted(frame: Frame, rows: int) -> Frame:
    """Each forecast so many rows later. Holidays, which have no forecast, are stepped over."""
    if not (isinstance(rows, Integral) and rows >= 0):
        raise UsageError(f"{option('shift_forecasts')} is a number of rows, such as 1, not {rows}.")
    if not frame.forecasts:
        raise UsageError(
            f"{option('shift_forecasts')} moves your own; add {option('forecasts')}, or drop it."
        )
    lacking = np.isnan(list(frame.forecasts.values())).all(axis=0)
    days = np.flatnonzero(~(lacking & (frame.incomplete | (frame.values == 0))))
    if rows >= days.size - 1 and frame.group is None:
        raise InputError(
            f"{option('shift_forecasts', rows)} leaves no forecast for the {days.size:,} rows; "
            "give a smaller shift."
        )

    def later(columns: dict[str, Floats]) -> dict[str, Floats]:
        moved = {name: np.full(frame.size, np.nan) for name in columns}
        for name, values in columns.items():
            moved[name][days[rows:]] = values[days[:-rows]]
        return moved

    return replace(frame, forecasts=later(frame.forecasts), shortfalls=later(frame.shortfalls))


def without_loss(frame: Frame, transform: str) -> Frame | None:
    """The rows that have a forecast and lack a loss, up to the last complete one."""
    lacking = frame.incomplete
    before = np.cumsum(~lacking)
    rows = lacking & ~np.isnan(list(frame.forecasts.values())).all(axis=0) & (before < before[-1])
    if not rows.any():
        return None
    extras = {
        "before": (before - (transform in OF_LEVELS)).astype(float),
        "row": np.arange(frame.size) + 1.0,
    }
    return replace(frame, extras=extras).take(rows)
