"""Array types, and the block size that keeps temporaries in the processor's cache."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Real = Floats | float
Bounds = tuple[Floats, Floats]

BLOCK = 1 << 15


def blocks(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Cut a range into consecutive (start, stop) pieces."""
    for first in range(start, stop, BLOCK):
        yield first, min(first + BLOCK, stop)


def box_cox(gamma: Real, log_x: Real) -> Floats:
    """(x^gamma - 1) / gamma, continuous through gamma = 0."""
    safe = np.where(gamma == 0, 1e-100, gamma)
    return np.expm1(safe * log_x) / safe
