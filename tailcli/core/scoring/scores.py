"""Scores for one-step forecasts, and the test that two forecasters score alike."""

import numpy as np
from scipy.special import chdtrc

from ..arrays import Floats
from .calibration import Test


def scores(losses: Floats, forecasts: Floats, tau: float, power: int) -> Floats:
    """|tau - 1{x <= f}| |x - f|^power: 1 for quantiles and 2 for expectiles (Gneiting, 2011)."""
    score: Floats = np.where(losses > forecasts, tau, 1 - tau) * np.abs(losses - forecasts) ** power
    return score


def diebold_mariano(differences: Floats, overlap: int = 1) -> Test:
    """Two-sided test of equal mean scores (Diebold and Mariano, 1995), with Newey-West variance.

    Scores of sums over `overlap` steps are correlated that far, so the lags reach twice as far.
    """
    n, centred = differences.size, differences - differences.mean()
    lags = min(int(4 * (n / 100) ** (2 / 9)) + 2 * (overlap - 1), n - 1)
    lagged = sum((1 - j / (lags + 1)) * (centred[j:] @ centred[:-j]) for j in range(1, lags + 1))
    variance = (centred @ centred + 2 * lagged) / n
    if not differences.any():
        return Test(0.0, 1.0)
    statistic = float(differences.mean() / np.sqrt(variance / n))
    return Test(statistic, float(chdtrc(1, statistic**2)))
