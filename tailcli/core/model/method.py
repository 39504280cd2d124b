"""The adaptive model as an estimator and a method: a fit at each k, and estimates from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, Real
from ..sample import Sample
from ..tail_fit import TailFit, Tuning
from . import measures
from .answers import TailModel
from .fit import can_fit


@dataclass(frozen=True)
class ModelFit(TailFit):
    """A k that is too small has no model."""

    models: Sequence[TailModel | None]

    def each(self, measure: measures.CurveMeasure, target: Real) -> Floats:
        pairs = zip(self.models, np.broadcast_to(target, self.k.shape).tolist(), strict=True)
        values = [m.estimate(measure, t) if m and t == t else np.nan for m, t in pairs]
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def infinite_mean(self) -> Bools:
        return np.array([bool(m and not m.centre.finite_mean[0]) for m in self.models])

    @property
    def scale(self) -> Floats:
        return self.each(lambda curves, _: curves.scale, 0.0)

    @property
    def endpoint(self) -> Floats:
        return self.each(lambda curves, _: curves.endpoint, 0.0)


def adaptive(sample: Sample, k: Ints, tuning: Tuning) -> ModelFit:
    """The index is the local one among the largest losses."""
    known = {tuning.model.k: tuning.model} if tuning.model else {}
    models = [known.get(count) or model_of(sample, count) for count in k.tolist()]
    gamma = np.array([m.estimate(measures.index, 0.0) if m else np.nan for m in models])
    return ModelFit(sample, k, tuning, gamma, np.full(k.size, np.nan), models)


def model_of(sample: Sample, k: int) -> TailModel | None:
    return TailModel(sample, k) if can_fit(sample, k) else None


def quantile(fit: TailFit, target: Real) -> Floats:
    assert isinstance(fit, ModelFit)
    return fit.each(measures.quantile, target)


def expectile(fit: TailFit, target: Real) -> Floats:
    assert isinstance(fit, ModelFit)
    return fit.each(measures.expectile, target)


def shortfall(fit: TailFit, target: Real) -> Floats:
    assert isinstance(fit, ModelFit)
    return fit.each(measures.shortfall, target)


def survival(fit: TailFit, x: Real) -> Floats:
    assert isinstance(fit, ModelFit)
    return fit.each(measures.exceedance, x)


def layer(fit: TailFit, low: Real, high: Real) -> Floats:
    assert isinstance(fit, ModelFit)
    return np.array([m.centre.layer(low, high)[0] if m else np.nan for m in fit.models])


def matching_tail(fit: TailFit, var_tail: float) -> Floats:
    """Tail probability at which the estimated expectile equals the estimated quantile."""
    assert isinstance(fit, ModelFit)
    pairs = zip(fit.models, quantile(fit, var_tail).tolist(), strict=True)
    return np.array([measures.expectile_tail(m.centre, x)[0] if m else np.nan for m, x in pairs])
