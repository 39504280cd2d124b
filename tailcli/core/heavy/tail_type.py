"""Is the tail heavy? A quick check for every run, and the fuller tests behind `diagnose`."""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..sample import Sample

_CLEAR = 3.0
"""In standard errors. So strict that none of 7,000 simulated heavy samples was called otherwise."""
_MILDEST_HEAVY = 0.1
"""The lowest index of the simulated heavy families. Below it a power law looks exponential."""


class TailCheck(NamedTuple):
    """`kind` is "heavy" unless the data clearly say "light" or "short"."""

    kind: str
    k: int
    shape: float


def check_tail(sample: Sample, inflation: float = 1.0) -> TailCheck:
    """Judge the tail by the squared coefficient of variation of the top excesses.

    It is 1 / (1 - 2 gamma) for a generalized Pareto tail, whatever its location. The tail is short
    if gamma >= 0 is rejected, and light if both gamma >= 0.1 and Hill's own value are.
    """
    size = sample.above_minimum
    k = np.array(int(min(size / 5, 4 * sqrt(size))))
    k = np.minimum(sample.mid_tie(k), size)
    if k < 15 or sample.top[k] == sample.top[0]:
        return TailCheck("heavy", int(k), float("nan"))
    first, second = (float(sample.excess_sum(sample.top[k], k, j)) / k for j in (1, 2))
    variation = max(second / first**2 - 1, 1e-9)
    error = 2 * sqrt(inflation / k)
    mildest = min(_MILDEST_HEAVY, float(np.nan_to_num(sample.log_moment(k), nan=1.0)))
    if log(variation) < -_CLEAR * error:
        kind = "short"
    elif log(variation * (1 - 2 * mildest)) < -_CLEAR * error * (1 + 3 * mildest):
        kind = "light"
    else:
        kind = "heavy"
    return TailCheck(kind, int(k), float(1 - 1 / variation) / 2)


def _pareto_distance(log_excesses: Floats) -> Floats:
    """k times the integral of (log excess / Hill + log t)^2 t^2, for rows sorted downwards."""
    k = log_excesses.shape[-1]
    t = np.arange(1, k + 1) / (k + 1)
    scaled = log_excesses / log_excesses.mean(axis=-1, keepdims=True)
    distance: Floats = np.square((scaled + np.log(t)) * t).sum(axis=-1)
    return distance


def pareto_test(
    sample: Sample, k: int, rng: "np.random.Generator", inflation: float = 1.0
) -> tuple[float, float]:
    """Statistic and p-value of the test of a Pareto tail (de Haan and Ferreira, 2006, 5.2.12).

    Under the null the log excesses are exponential, which is simulated for the p-value.
    """
    statistic = float(_pareto_distance(np.log(sample.top[:k] / sample.top[k])))
    null = inflation * _pareto_distance(
        np.sort(rng.standard_exponential((1999, min(k, 1000))))[:, ::-1]
    )
    return statistic, float(1 + (null >= statistic).sum()) / 2000
