"""A chart, apart from what it is about and how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


class Band(NamedTuple):
    """An interval at each place along one axis. An edge may be infinite."""

    label: str
    along: Numbers
    lower: Numbers
    upper: Numbers


@dataclass(frozen=True)
class Series:
    label: str
    x: Numbers
    y: Numbers
    style: str = "line"
    """One of "line", "guide" (a quiet line), "points", "cloud" (quiet points), "estimates" (bold
    points), "observed" (points to set against a line) or "chosen"."""
    limits: tuple[Numbers, Numbers] | None = None
    """Its own interval, in its own colour: a band about a line, and bars through points."""


@dataclass
class Chart:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    band: Band | None = None
    marks: Sequence[tuple[str, float]] = ()
    log_x: bool = False
    y_range: tuple[float, float] | None = None
    log_y: bool = False
    side_band: Band | None = None
    """One that runs along the y axis."""
    x_names: Sequence[str] = ()
    """What stands at x = 0, 1, 2 and so on, if those are not numbers."""


def round_ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Round numbers for a log axis, as many as will stay apart."""
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    for digits in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [x for e in decades for d in digits if low <= (x := float(f"{d}e{e}")) <= high]
        if len(ticks) <= most:
            break
    if len(ticks) < 2:
        return [float(f"{x:.4g}") for x in np.linspace(low, high, 5)[1:-1]]
    return ticks[:: ceil(len(ticks) / most)]


def tick_text(value: float) -> str:
    """Short enough that neighbouring labels stay apart."""
    for size, letter in ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e15:
            return f"{value / size:.6g}{letter}"
    return f"{value:,.6g}"
