"""The amounts at which to tabulate a distribution, so that it can be interpolated."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats

_FINE, _BLOCK, _MOST_BLOCKS = 2e-4, 20_000, 60
"""Candidates lie this far apart, in units of their distance from the median or of the width. They
are tried in blocks, as far as e^240 spreads from the median."""
_TOLERANCE = 0.003
"""For the log of the probability at an amount, and for the log of the amount at a probability."""
_WIDEST, _STEEPEST = 0.04, 0.1
"""From one row to the next, the relative rise of the amount and the fall of the log probability.
Then a layer can be read from the limited means, joined by straight lines, to 0.3%."""


def tabulated(
    survival: Callable[[Floats], Floats], least: float, middle: float, rarest: float
) -> Floats:
    """From just below the `least` value to the probability `rarest`, or to where the law ends."""
    width = middle - least
    start = np.arcsinh(-1) - 3 * _FINE
    amounts, chances = [], []
    for block in range(_MOST_BLOCKS):
        places = start + _FINE * np.arange(block * _BLOCK, (block + 1) * _BLOCK)
        # Each is rounded as far as its neighbours leave room.
        digits = -np.floor(np.log10(_FINE * width * np.cosh(places)))
        exact = middle + width * np.sinh(places)
        up, down = 10 ** np.maximum(digits, 0), 10 ** np.maximum(-digits, 0)
        amounts.append(np.rint(exact * up / down) * down / up)
        chances.append(survival(amounts[-1]))
        if not chances[-1][-1] > rarest:
            break
    x, p = np.concatenate(amounts), np.concatenate(chances)
    last = int(np.argmin(np.append(p > rarest, False)))
    last -= last == p.size or bool(np.isnan(p[last]))
    first = int(x.searchsorted(0.0)) if least > 0 else 0
    x, p = x[first : last + 1], p[first : last + 1]
    return x[_kept(x, np.log(np.maximum(p, rarest / 1e6)), width)]


def _kept(x: Floats, y: Floats, width: float) -> list[int]:
    """Douglas and Peucker's (1973) thinning: split a chord at its worst point until it will do."""
    kept, pending = {0, x.size - 1}, [(0, x.size - 1)]
    while pending:
        a, b = pending.pop()
        if b - a < 2:
            continue
        slope = (y[b] - y[a]) / (x[b] - x[a])
        error = np.abs(y[a + 1 : b] - y[a] - slope * (x[a + 1 : b] - x[a]))
        size = max(min(abs(x[a]), abs(x[b])), width / 10)
        if error.max() > max(_TOLERANCE * min(-slope * size, 1), 1e-12):
            split = a + 1 + int(error.argmax())
        elif slope and (x[b] - x[a] > _WIDEST * size or y[a] - y[b] > _STEEPEST):
            split = (a + b) // 2
        else:
            continue
        kept.add(split)
        pending += [(a, split), (split, b)]
    return sorted(kept)
