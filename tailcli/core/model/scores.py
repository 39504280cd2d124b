"""Fixed standard normal scores in place of random draws, so that no answer depends on a seed."""

from functools import lru_cache
from math import gcd
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

_HALTON_BASES = (2, 3, 5)
_ROWS_AT_ONCE, _SPARE = 96, 2
_LATTICE_RATIOS = (5**0.5 - 1) / 2, 2**0.5 - 1
"""The two numbers that fractions approach most slowly."""


def normal_scores(rows: int, draws: int) -> Floats:
    """Each row is the same `draws` normal quantiles in another order; `draws` must be odd.

    The first rows follow Halton's sequence, which fills space evenly in any stretch of draws. The
    rest are shuffled, and come in pairs of opposite sign. A row does not depend on `rows`.
    """
    return _table(-(-(rows + _SPARE) // _ROWS_AT_ONCE) * _ROWS_AT_ONCE, draws)[_SPARE:][:rows]


def spare_scores(draws: int) -> Floats:
    """Two further rows, for errors that are independent of the fit."""
    return _table(_ROWS_AT_ONCE, draws)[:_SPARE]


def top_scores(draws: int) -> Floats:
    """Four rows for the bins above the anchor. Turned round, a row is independent of itself."""
    backwards = spare_scores(draws)[:, ::-1]
    return np.vstack([backwards, np.roll(backwards, draws // 3, axis=1)])


@lru_cache(maxsize=4)
def year_scores(draws: int) -> Floats:
    """Three rows for what differs between years: the rate, the size and the dispersion.

    The first is the row of the rate's error. With each of the others it forms a lattice, which
    covers their joint tails far more evenly than shuffling would.
    """
    first = np.roll(spare_scores(draws)[0], draws // 2)
    ladder, ranks = np.sort(first), first.argsort().argsort()
    rows = [first]
    for ratio in _LATTICE_RATIOS:
        step = next(s for s in range(int(ratio * draws), draws) if gcd(s, draws) == 1)
        rows.append(ladder[(ranks * step + step // 2) % draws])
    return np.array(rows)


def uniforms(rows: int, columns: int) -> Floats:
    """Fixed numbers that pass for independent uniform ones."""
    return np.asarray(((_hashed(rows, columns) >> np.uint64(12)) + 0.5) / 2.0**52)


@lru_cache(maxsize=4)
def _table(rows: int, draws: int) -> Floats:
    quantile = NormalDist().inv_cdf
    ladder = np.array([quantile((i + 0.5) / draws) for i in range(draws)])
    noise = _hashed(rows, draws // 2)
    first = ladder[noise.argsort(axis=1)] * np.where(noise & np.uint64(1), 1, -1)
    table = np.zeros((rows, draws))
    table[:, :-1:2], table[:, 1::2] = first, -first
    for row, base in enumerate(_HALTON_BASES, _SPARE):
        table[row, _halton(base, draws).argsort()] = ladder
    return table


def _halton(base: int, size: int) -> Floats:
    """The digits of 1, 2, 3 and so on, mirrored about the point."""
    rest, total, unit = np.arange(1, size + 1), np.zeros(size), 1.0
    while rest[-1]:
        rest, digit = np.divmod(rest, base)
        unit /= base
        total += digit * unit
    return total


def _hashed(rows: int, columns: int) -> NDArray[np.uint64]:
    """SplitMix64 of each cell's number. NumPy's generators may change between its releases."""
    x = np.arange(1, rows * columns + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed: NDArray[np.uint64] = (x ^ (x >> np.uint64(31))).reshape(rows, columns)
    return mixed
