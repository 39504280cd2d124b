"""An extreme-value law whose location, and perhaps log scale, are linear (Coles, 2001, ch. 6).

All parameters are fitted jointly. The residuals' own most likely law is then the joint fit's.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..maxima.likelihood import PRIOR_MEAN, PRIOR_SD
from .lines import Line, Regression, minimise, student_factor, with_ones


class JointFit(NamedTuple):
    regression: Regression
    log_likelihood: float


def joint_fit(values: Floats, design: Floats, varying: bool, prior: bool) -> JointFit | None:
    """With `prior`, that of the index is added to the likelihood. None if it has no peak."""
    (n, p), x = design.shape, with_ones(design)
    line = np.linalg.lstsq(x, values, rcond=None)[0]
    unit = float(np.abs(values - x @ line).mean())
    y = values / unit - line[0] / unit

    def loss(location: Floats, log_scale: Floats, index: Floats) -> Floats:
        shape = np.where(index == 0, 1e-100, index)
        gumbel = np.log1p(shape * (y - location) * np.exp(-log_scale)) / shape
        penalty = prior * ((index - PRIOR_MEAN) / PRIOR_SD) ** 2 / (2 * n)
        value = log_scale + (1 + index) * gumbel + np.exp(-gumbel) + penalty
        return np.where(index > -1, value, np.inf)

    designs = [x, x if varying else x[:, :1], x[:, :1]]
    # From a Gumbel law, which has no end to fall foul of: on that line, and on a flat one.
    starts = (
        np.r_[-0.5, slopes / unit, np.zeros(p * varying + 2)] for slopes in (line[1:], 0 * line[1:])
    )
    if not (
        found := next((m for s in starts if (m := minimise(loss, designs, s)).converged), None)
    ):
        return None
    freedom = max(n - len(found.hessian), 1)
    covariance = np.linalg.inv(found.hessian) * n / freedom * student_factor(freedom)
    (intercept, *slopes), scales, _ = found.coefficients
    own = slice(1, p + 1)
    location = Line(
        line[0] + unit * intercept, unit * np.array(slopes), unit**2 * covariance[own, own]
    )
    log_scale = Line(0.0, scales[1:], covariance[p + 2 : -1, p + 2 : -1]) if varying else None
    return JointFit(Regression(location, log_scale), -found.value - n * float(np.log(unit)))
