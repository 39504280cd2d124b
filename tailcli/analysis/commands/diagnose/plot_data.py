"""The numbers behind the plots of `diagnose` and `report`."""

import numpy as np

from ....core.arrays import Ints
from ....core.confidence import Confidence
from ....core.model import measures
from ....core.model.answers import TailModel
from ...prepare.study import ColumnStudy
from ...results.working import Diagnostics

_POINTS, _CURVE_POINTS = 400, 60
"""Enough for the eye."""
_RAREST = 0.2
"""The fitted curve goes on until this many losses are expected beyond it."""


def _ranks(last: int) -> Ints:
    return np.unique(np.geomspace(1, max(last, 1), _POINTS).astype(np.int64))


def plot_data(study: ColumnStudy, k: int, ci: float, by_model: bool) -> Diagnostics:
    """The fit against the data, the mean excess, and the exponential QQ-plot of log-spacings."""
    sample, deep = study.sample, _ranks(study.largest_k(heavy=False))[2:]
    data = (
        _fit_against_data(study.model, Confidence(ci, study.inflation))
        if study.model
        else Diagnostics()
    )
    if sample.censored is not None:
        # The other two would take each limit for a loss.
        return data
    data.threshold = sample.top[deep]
    data.mean_excess = sample.excess_sum(sample.top[deep], deep) / deep
    if by_model and study.verdict:
        # The adaptive k reaches into the body, where no power law is expected.
        k = study.verdict.hill_k
    if (k := min(k, sample.positives - 1)) > 1:
        ranks = _ranks(k)
        data.exponential = np.log((k + 1) / ranks)
        data.log_spacing = np.log(sample.top[ranks - 1] / sample.top[k])
        data.slope = float(sample.log_moment(np.array(k)))
    return data


def _fit_against_data(model: TailModel, ci: Confidence) -> Diagnostics:
    """The curve and its band are the very figures of `quantile-ci`, level by level."""
    sample = model.sample
    ranks = _ranks(model.k)
    if sample.censored is not None:
        ranks = ranks[~sample.censored[ranks - 1]]
    losses = sample.top[ranks - 1]
    tails = np.geomspace(sample.share(np.array(model.k)), _RAREST / sample.n, _CURVE_POINTS)
    return Diagnostics(
        observed_loss=losses,
        observed_frequency=sample.share(sample.count_from(losses)) * sample.n / (sample.n + 1),
        fitted_frequency=tails,
        fitted_loss=np.transpose([model.limits(measures.quantile, p, ci) for p in tails]),
        ci=ci.level,
    )
