"""A filtered forecaster over a horizon: the filter is run forwards from each case."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Floats
from ....core.model.method import ModelFit
from ....core.series.garch import ArmaGarch
from ....core.series.paths import TAILS, Paths, sums_ahead
from ....core.tail_fit import TailFit
from ....core.weighted import WeightedLaws
from ...fit.law import MethodLaw
from ...prepare.conditioning import Conditioning
from .forecasters import Forecaster

PATHS = 4000
"""Every case runs on the same ones. They give a 99% quantile to about 2%."""


def _table(forecaster: Forecaster, fit: TailFit) -> Floats:
    """(cell, 1): the quantiles of the residuals, by the tail that the forecaster fits."""
    if isinstance(fit, ModelFit):
        model = fit.models[0]
        return model.centre.quantile(TAILS[:, None]) if model else np.full((TAILS.size, 1), np.nan)
    name = (
        "weissman" if forecaster.plan.assumes_heavy else "gp" if forecaster.has_k else "empirical"
    )
    return MethodLaw(fit, name, Conditioning(fit.sample.top)).quantile(TAILS[:, None])


def forecasts_ahead(
    forecaster: Forecaster,
    fit: TailFit,
    model: ArmaGarch,
    starts: tuple[Floats, Floats],
    taus: Sequence[float],
    paths: Paths,
) -> Floats:
    """(level, figure, case). `starts` has each case's next mean and deviation."""
    laws = WeightedLaws.of(
        sums_ahead(model, *starts, _table(forecaster, fit), paths), paths.weights
    )
    names = ["quantile" if forecaster.matched else forecaster.plan.method.measure.name]
    names += ["quantile"] * bool(forecaster.var_plan)
    found = np.array([[laws.measure(name, 1 - tau) for name in names] for tau in taus])
    return found * np.nan if names[0] != "quantile" and fit.infinite_mean[0] else found
