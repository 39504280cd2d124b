"""The constants of the risk measures: those with the least quantile loss on the training samples.

The posterior and the estimate are the model's own. Drawing curves for every sample at every trial
would take hours, so the limits come from a normal approximation to each shape's curves. That only
steers the search: every figure that is reported comes from the model itself.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from tailcli.core.arrays import Floats, box_cox
from tailcli.core.model.draws import credibility, log_rises, pareto_through, span_factor
from tailcli.core.model.posterior import BEYOND, BINS, REACH, fit_shape, make_design, probabilities
from tailcli.core.model.prior import Shape, make_prior
from tailcli.core.model.scales import Scales

from .parameters import Parameters
from .training import EXPECTED_BEYOND, Batch

_OUTSIDE = 0.025
_SCORED_LEVELS = np.array([0.02, 0.5, 0.98])
"""The limits of the 95% interval are scored as if it were a 96% one. A proper score is met on
average, and this margin is for the populations that are harder than the average."""
_SCORED_WEIGHTS = np.array([4.0, 1.0, 4.0])
"""The loss at an outer level is smaller by about this factor."""
_SMOOTHING = 0.05
"""The corner of the quantile loss is rounded over this many units, so that it has a curvature."""
_KEPT_SCALES = 12
"""Of the generalized Pareto scales, for each sample. The others have next to no probability."""
_MOST_STEPS, _NUDGE = 15, 1e-4


class Forecast(NamedTuple):
    """One shape's, averaged over its scales."""

    log_evidence: Floats  # (sample,)
    rises: Floats  # (sample, 2)
    deeper: Floats  # (sample,)
    """How much deeper than usual the anchor lies."""
    mean: Floats  # (sample, level)
    sd: Floats  # (sample, level)
    """Of the cube root of log(quantile / anchor), which is nearly normal."""


def forecast(batch: Batch, shape: Shape) -> Forecast:
    bins, design = batch.bins, make_design(shape, batch.bins, batch.n)
    fit, count = fit_shape(design, batch.scales), bins.spacings[: bins.fitted]
    credible = credibility(design, count)
    below = bins.span * (np.arange(bins.span.size) >= bins.anchor)
    span = below[: bins.fitted]
    deeper = (span_factor(fit.observed - fit.mode[..., BINS], credible, count) - 1) @ span
    depth_variance = (below**2 / bins.spacings).sum() - span**2 @ (credible / count)

    ends = []
    for reach in bins.log_ranks[bins.anchor] - np.log(EXPECTED_BEYOND):
        # The rise in z to this level is a mean slope times a depth; both are in doubt.
        part = (reach - REACH) / 2 / REACH
        mix = np.array([1 - part, part])
        gradient = np.append(mix, span * credible / reach)
        relative = depth_variance / reach**2
        sd = np.sqrt(gradient @ design.covariance @ gradient + relative)
        rise = np.exp(fit.mode[..., BEYOND] @ mix) * np.maximum(reach - deeper, 0.1)
        rise = rise * np.exp([[[-1.7 * sd]], [[1.7 * sd]]]) * (1 - 1.25 * relative)
        excess = np.exp(fit.log_stretch) * np.expm1(np.minimum(fit.theta * rise, 200)) / fit.theta
        ends.append(np.cbrt(np.log1p(excess / batch.anchor[:, None])))
    low, high = np.moveaxis(ends, 0, -1)  # (sample, scale, level)

    share = probabilities(fit.log_evidence)[..., None]
    mean = (share * (low + high) / 2).sum(axis=1)
    variance = ((high - low) / 3.4) ** 2 + ((low + high) / 2 - mean[:, None]) ** 2
    return Forecast(
        special.logsumexp(fit.log_evidence, axis=1),
        (share * log_rises(fit.theta, fit.log_stretch, fit.mode[..., BEYOND])).sum(axis=1),
        (share[..., 0] * deeper).sum(axis=1),
        mean,
        np.sqrt((share * variance).sum(axis=1)) + 1e-6,
    )


def combined(batch: Batch, forecasts: list[Forecast]) -> Floats:
    """The lower limit, the estimate and the upper limit, as logs over the anchor.

    The result is (sample, level, 3).
    """
    evidence, rises, deeper, mean, sd = (np.stack(x, -1) for x in zip(*forecasts, strict=True))
    share = probabilities(evidence)[:, None]
    scale, index = pareto_through((share * rises).sum(axis=-1))
    reach = batch.bins.log_ranks[batch.bins.anchor] - np.log(EXPECTED_BEYOND)
    reach = np.maximum(reach - (share[:, 0] * deeper).sum(axis=-1, keepdims=True), 0.01)
    estimate = np.log1p((scale / batch.anchor)[:, None] * box_cox(index[:, None], reach))

    def limit(probability: float) -> Floats:
        """By Newton's method on the normal score of the mixture's distribution function."""
        goal = special.ndtri(probability)
        own = mean + goal * sd
        x = (share * own).sum(axis=-1)
        for _ in range(5):
            z = (x[..., None] - mean) / sd
            score = special.ndtri(np.clip((share * special.ndtr(z)).sum(axis=-1), 1e-9, 1 - 1e-9))
            slope = (share * np.exp((score[..., None] ** 2 - z**2) / 2) / sd).sum(axis=-1)
            x = np.clip(x - (score - goal) / (slope + 1e-9), own.min(axis=-1), own.max(axis=-1))
        return np.asarray(x**3)

    return np.stack([limit(_OUTSIDE), estimate, limit(1 - _OUTSIDE)], axis=-1)


def pruned(batch: Batch, shape: Shape) -> Batch:
    """With the log scale, and the scales around the likeliest one of this shape."""
    evidence = fit_shape(make_design(shape, batch.bins, batch.n), batch.scales).log_evidence
    first = np.clip(
        evidence.argmax(axis=1) - _KEPT_SCALES // 2, 0, evidence.shape[1] - _KEPT_SCALES
    )
    kept = np.insert(1 + first[:, None] + np.arange(_KEPT_SCALES), 0, 0, axis=1)
    rows = np.arange(len(kept))[:, None]
    return batch._replace(scales=Scales(*(field[rows, kept] for field in batch.scales)))


def fit_constants(batches: list[Batch], parameters: Parameters) -> Mapping[str, float]:
    """A trust-region search, with the Gauss-Newton curvature from finite differences."""
    on_grid = next(shape for shape in make_prior(parameters.start) if shape.index_prior)
    batches = [pruned(batch, on_grid) for batch in batches]
    weight = np.concatenate([b.weight[..., None] * _SCORED_WEIGHTS for b in batches])

    @lru_cache(maxsize=8)
    def forecasts(shape: Shape) -> list[Forecast]:
        return [forecast(batch, shape) for batch in batches]

    def errors(x: Floats) -> Floats:
        each = map(forecasts, make_prior(parameters.at(x)))
        pairs = zip(batches, *each, strict=True)
        return np.concatenate(
            [(b.truth[..., None] - combined(b, own)) / b.unit[..., None] for b, *own in pairs]
        )

    def loss(x: Floats) -> float:
        error = errors(x)
        pinball = (_SCORED_LEVELS - 1) * error + _SMOOTHING * np.logaddexp(0, error / _SMOOTHING)
        return float((weight * pinball).sum() + parameters.pull * x @ x / 2)

    @lru_cache(maxsize=1)
    def derivatives(point: tuple[float, ...]) -> tuple[Floats, Floats]:
        x, unit = np.array(point), np.eye(len(point))
        error = errors(x)
        jacobian = np.array([(errors(x + _NUDGE * e) - error).ravel() / _NUDGE for e in unit])
        above = special.expit(error / _SMOOTHING)
        gradient = jacobian @ (weight * (_SCORED_LEVELS - 1 + above)).ravel()
        curvature = jacobian * (weight * above * (1 - above) / _SMOOTHING).ravel() @ jacobian.T
        return gradient + parameters.pull * x, curvature + parameters.pull * unit

    found = optimize.minimize(
        loss,
        np.zeros(len(parameters.start)),
        method="trust-exact",
        jac=lambda x: derivatives(tuple(x))[0],
        hess=lambda x: derivatives(tuple(x))[1],
        options={"maxiter": _MOST_STEPS, "gtol": 3e-4},
    )
    return parameters.at(found.x)
