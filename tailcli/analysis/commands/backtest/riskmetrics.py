"""The baseline of RiskMetrics (J. P. Morgan, 1996): a normal law with a weighted variance."""

from statistics import NormalDist

import numpy as np
from scipy.optimize import brentq

from ....core.arrays import Floats
from ....core.series.recursion import recursion
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE, QUANTILE
from ...names import RISKMETRICS
from .entry import Entry

DECAY = 0.94


def riskmetrics(series: Floats, window: int, measure: Measure, tau: float, steps: int) -> Entry:
    """For each case after the first window. The mean is 0, and the horizon scales by its root."""
    squares, normal = np.square(series), NormalDist()
    variance = recursion(np.append(squares[:window].mean(), (1 - DECAY) * squares), DECAY)[1:]
    deviation, quantile = np.sqrt(steps * variance[window - 1 : -1]), normal.inv_cdf(tau)
    if measure is QUANTILE:
        return Entry(RISKMETRICS, quantile * deviation, ours=True)
    if measure is EXPECTILE:
        return Entry(RISKMETRICS, _normal_expectile(tau) * deviation, ours=True)
    shortfall = normal.pdf(quantile) / (1 - tau)
    pair = Entry.of_pair(RISKMETRICS, shortfall * deviation, quantile * deviation)
    pair.ours = True
    return pair


def _normal_expectile(tau: float) -> float:
    normal = NormalDist()

    def imbalance(e: float) -> float:
        return (2 * tau - 1) * (normal.pdf(e) - e * normal.cdf(-e)) - (1 - tau) * e

    return float(brentq(imbalance, 0, 9))
