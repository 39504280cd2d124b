"""What the regressions return, and the search that they share.

Every design is (value, column), with centred columns and no intercept.
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_STEP = 1e-4
"""The step of the numerical derivatives. The values have been brought to a spread of about 1."""
_MOST_STEPS, _MOST_HALVINGS = 200, 40


class Line(NamedTuple):
    intercept: float
    slopes: Floats  # (column,)
    covariance: Floats  # (column, column)
    """The slopes' covariance. The intercept's error is part of the fit to the residuals."""

    def at(self, design: Floats) -> Floats:
        return np.asarray(self.intercept + design @ self.slopes)

    def error(self, point: Floats) -> float:
        return float(np.sqrt(max(float(point @ self.covariance @ point), 0.0)))

    def error_if_ignored(self, point: Floats) -> float:
        """The bias of taking the slopes as 0, beyond what Akaike's criterion allows to chance."""
        bias = float(point @ self.slopes)
        return float(np.sqrt(max(bias**2 - 2 * self.error(point) ** 2, 0.0)))

    @property
    def wald(self) -> float:
        """The chi-square statistic of no slopes."""
        return float(self.slopes @ np.linalg.solve(self.covariance, self.slopes))


class Regression(NamedTuple):
    """value = location + e^(log scale) residual. The scale is 1 at the centre of the design."""

    location: Line
    log_scale: Line | None = None

    def scale(self, design: Floats) -> Floats:
        return np.exp(self.log_scale.at(design) if self.log_scale else np.zeros(design.shape[:-1]))

    def residuals(self, values: Floats, design: Floats) -> Floats:
        return (values - self.location.at(design)) / self.scale(design)


def student_factor(freedom: float) -> float:
    """On a variance, so that normal 95% limits lie about where Student's would."""
    return (1 + 1.21 / freedom + 1.8 / freedom**2) ** 2


def with_ones(design: Floats) -> Floats:
    return np.column_stack([np.ones(len(design)), design])


class Minimum(NamedTuple):
    coefficients: list[Floats]
    """One array for each design."""
    value: float
    hessian: Floats
    converged: bool


def minimise(loss: Callable[..., Floats], designs: Sequence[Floats], start: Floats) -> Minimum:
    """Newton's method on the sum of `loss`, which takes one linear predictor for each design.

    Each value's loss is differenced by itself, so the cost does not grow with the coefficients. A
    step that leaves the law's support, where the loss is not finite, is halved.
    """
    cuts = np.cumsum([0, *(design.shape[1] for design in designs)])
    spans, moves = list(map(slice, cuts, cuts[1:])), _STEP * np.eye(len(designs))[..., None]

    def predictors(coefficients: Floats) -> Floats:
        return np.array([x @ coefficients[span] for x, span in zip(designs, spans, strict=True)])

    here, value = start, float(loss(*predictors(start)).sum())
    gradient, hessian, gain = np.empty(start.size), np.empty((start.size, start.size)), np.inf
    for _ in range(_MOST_STEPS):
        eta = predictors(here)
        for a, b in combinations_with_replacement(range(len(designs)), 2):
            both, apart = moves[a] + moves[b], moves[a] - moves[b]
            up, down = loss(*(eta + both)), loss(*(eta - both))
            curve = (up + down - loss(*(eta + apart)) - loss(*(eta - apart))) / (4 * _STEP**2)
            hessian[spans[a], spans[b]] = (designs[a].T * curve) @ designs[b]
            hessian[spans[b], spans[a]] = hessian[spans[a], spans[b]].T
            if a == b:
                gradient[spans[a]] = (up - down) @ designs[a] / (4 * _STEP)
        if not np.isfinite(hessian).all():
            break
        # Away from the minimum the Hessian may be indefinite; its size still gives a way down.
        sizes, axes = np.linalg.eigh(hessian)
        step = -axes @ (axes.T @ gradient / np.maximum(np.abs(sizes), 1e-9 * np.abs(sizes).max()))
        if (gain := -float(step @ gradient)) < 1e-9:
            break
        for _ in range(_MOST_HALVINGS):
            if (lower := float(loss(*predictors(here + step)).sum())) < value:
                here, value = here + step, lower
                break
            step /= 2
        else:
            break
    converged = gain < 1e-3 and np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0
    return Minimum([here[span] for span in spans], value, hessian, bool(converged))
