"""The published rules for k. Each returns k and the range of k it judged stable, if any."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .second_order import SecondOrder

IndexPath = Callable[[Ints], Floats]


class Choice(NamedTuple):
    k: int
    region: tuple[int, int] | None = None


def amse(n: int, second: SecondOrder, variance: float, bias: float) -> float:
    """The k that minimizes (bias b (k/n)^-rho)^2 + variance / k.

    Stupfler and Usseglio-Carleve (2023), section 4.2. For Hill, variance / bias^2 = (1 - rho)^2.
    """
    log_ratio = np.log(variance / (-2 * second.rho * n)) - 2 * np.log(np.abs(second.b * bias))
    return float(n * np.exp(log_ratio / (1 - 2 * second.rho)))


def _candidates(first: int, last: int, most: int) -> Ints:
    return np.arange(first, last + 1, -(-(last - first + 1) // most))


def stability(index: IndexPath, first: int, last: int, most: int) -> Choice | None:
    """The first window where the path's standard deviation has a local minimum below its average.

    After El Methni and Stupfler (2017). Windows span a tenth of the path, and k is where the
    window has its median estimate (Daouia, Padoan and Stupfler, section 4).
    """
    k = _candidates(first, last, most)
    path = index(k)
    k, path = k[np.isfinite(path)], path[np.isfinite(path)]
    width = max(path.size // 10, 5)
    if path.size < width:
        return None
    centred = np.append(0.0, path - np.median(path))
    sums = np.cumsum((centred, centred**2), axis=1)
    mean, square = (sums[:, width:] - sums[:, :-width]) / width
    deviation = np.sqrt(np.maximum(square - mean**2, 0))
    start = int(np.argmax(deviation <= max(deviation.mean(), deviation.min())))
    # Slide down to the bottom of this dip, past wiggles narrower than half a window.
    while step := int(np.argmin(deviation[start : start + width // 2 + 1])):
        start += step
    middle = start + np.argsort(path[start : start + width], kind="stable")[(width - 1) // 2]
    return Choice(int(k[middle]), (int(k[start]), int(k[start + width - 1])))


def slices(index: IndexPath, first: int, last: int, most: int) -> Choice | None:
    """The middle of the longest run within one fifth of the path's range.

    Gardes and Maistre (2023), section 4.
    """
    k = _candidates(first, last, most)
    path = index(k)
    k, path = k[np.isfinite(path)], path[np.isfinite(path)]
    if not path.size:
        return None
    band = np.minimum(5 * (path - path.min()) // (np.ptp(path) or 1.0), 4)
    starts = np.flatnonzero(np.diff(band, prepend=-1, append=-1))
    run = int(np.argmax(np.diff(starts)))
    low, high = int(k[starts[run]]), int(k[starts[run + 1] - 1])
    return Choice((low + high) // 2, (low, high))
