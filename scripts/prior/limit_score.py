"""The constants of the limiting index: those with the best logarithmic score.

No real population has a known limiting index, so only the simulated families count here.
"""

from collections.abc import Mapping

import numpy as np
from scipy import optimize, special, stats

from benchmarks import models
from tailcli.core.arrays import Floats
from tailcli.core.model.fit import long_k
from tailcli.core.model.limit import BETWEEN_SCALES, make_limit_prior
from tailcli.core.model.posterior import fit_shape, make_design
from tailcli.core.model.prior import Shape

from .parameters import Parameters
from .training import simulate, slopes_of

_SIZES = (200, 1000, 5000)
_MOST_STEPS = 30
_VANISHING, _LEFT_OUT = "limit_vanishing_log_weight", 0.05
"""That weight is not scored, since it would only count our families. It is set so that the 95%
interval takes in 0 for 95% of the samples whose index tends to it."""


def fit_limit_constants(
    known: Mapping[str, float], parameters: Parameters, samples: int, seed: int
) -> Mapping[str, float]:
    """`known` has the constants of the risk measures, of which this prior shares a few."""
    families = [*(m for m in models.TRAINING if m.gamma >= 0), *models.SLOW_TO_SETTLE]
    truth = np.repeat([model.gamma for model in families] * len(_SIZES), samples)
    batches = []
    for n in _SIZES:
        losses = np.concatenate([simulate(model, n, samples, seed).losses for model in families])
        bins, _, scales = slopes_of(losses, long_k(n), true_zero=True)
        batches.append((n, bins, scales))

    def posterior(shape: Shape) -> Floats:
        """The log evidence, and the mean and deviation of the index; (3, sample, scale)."""
        parts = []
        for n, bins, scales in batches:
            fit = fit_shape(make_design(shape, bins, n), scales)
            index = fit.theta * np.exp(fit.mode[..., 0])
            sd = index * fit.design.covariance[0, 0] ** 0.5
            parts.append(
                (fit.log_evidence, index, np.hypot(sd, BETWEEN_SCALES * bool(shape.index_prior)))
            )
        return np.concatenate(parts, axis=1)

    def shapes(x: Floats) -> tuple[Shape, ...]:
        return make_limit_prior({**known, **parameters.at(x), _VANISHING: 0.0})

    def lasting(x: Floats) -> Floats:
        return np.concatenate([posterior(shape) for shape in shapes(x)[:-1]], axis=2)

    def loss(x: Floats) -> float:
        evidence, index, sd = lasting(x)
        at_truth = evidence + stats.norm.logpdf(truth[:, None], index, sd)
        scores = special.logsumexp(at_truth, axis=1) - special.logsumexp(evidence, axis=1)
        return float(parameters.pull * x @ x / 2 - scores[truth > 0].mean())

    start, options = np.zeros(len(parameters.start)), {"maxiter": _MOST_STEPS, "ftol": 1e-5}
    best = optimize.minimize(loss, start, method="L-BFGS-B", options=options).x
    evidence, index, sd = lasting(best)
    odds = posterior(shapes(best)[-1])[0, :, 0] - special.logsumexp(evidence, axis=1)
    # Some samples take in 0 without this shape.
    below_zero = (special.softmax(evidence, axis=1) * special.ndtr(-index / sd)).sum(axis=1)
    odds[below_zero > _LEFT_OUT] = odds.max()
    weight = special.logit(_LEFT_OUT) - np.quantile(odds[truth == 0], _LEFT_OUT)
    return {**parameters.at(best), _VANISHING: float(weight)}
