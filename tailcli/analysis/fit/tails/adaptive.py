"""The adaptive model of docs/model.md as a fitted tail. Each k has a model, and its own limits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.model.answers import TailModel
from ....core.model.draws import DRAWS
from ....core.model.method import ModelFit
from ....core.model.power_law import PowerLaw
from ...prepare.year_ahead import YearAhead, year_ahead
from ...results.record import Record
from ..estimate import Estimate, Ranged
from ..law import Figure, Law
from ..levels import Level
from ..method_parts import Measure
from ..methods import QUANTILE
from ..predictive import Predictive
from .base import Columns, FittedTail


class AdaptiveTail(FittedTail):
    costly_rows = True

    def of_one_step(self, measure: Measure, level: Level) -> Estimate:
        found = super().of_one_step(measure, level)
        if measure is not QUANTILE:
            return found
        ahead = self.predict(lambda losses: losses.quantile(level.tail), level.in_years)
        return self._as_asked(replace(found, predictive=ahead))

    def exceedance(self, amount: float) -> Estimate:
        return self._with_predictive(super().exceedance(amount), lambda x: x.survival(amount))

    def layer(self, low: float, high: float) -> Estimate:
        found = super().layer(low, high)
        return (
            found if high == np.inf else self._with_predictive(found, lambda x: x.layer(low, high))
        )

    def _with_predictive(self, found: Estimate, figure: Callable[[Predictive], float]) -> Estimate:
        per_year = self.yearly.rate * self.predict(figure, in_years=True) if self.yearly else None
        per_loss = self.predict(figure, in_years=False)
        return self._as_asked(replace(found, predictive=per_loss, predictive_per_year=per_year))

    def _as_asked(self, found: Estimate) -> Estimate:
        return found.as_predicted() if self.options.predictive else found

    def predict(self, figure: Callable[[Predictive], float], in_years: bool) -> Floats:
        each = (self._predictive(model, in_years) if model else None for model in self._models)
        return np.array([figure(losses) if losses else np.nan for losses in each])

    def predictive(self, in_years: bool) -> Predictive:
        model = self._models[0]
        assert model is not None
        return self._predictive(model, in_years)

    def _predictive(self, model: TailModel, in_years: bool) -> Predictive:
        error, inflation = self.yearly.error if in_years and self.yearly else 0.0, self.ci.inflation
        off = self.errors.to_draw(error).offsets(DRAWS, inflation)
        laws = self.errors.drawn_law(model.drawn(inflation), off)
        if in_years and (ahead := self.year_ahead):
            return Predictive(laws.scaled(ahead.size), ahead.rate)
        return Predictive(laws, off.rate)

    @property
    def year_ahead(self) -> YearAhead | None:
        data, yearly = self.data, self.yearly
        if yearly is None:
            return None
        key = "year ahead", yearly.rate, data.conditioning.location, data.conditioning.scale
        return data.study.once(key, lambda: year_ahead(data, yearly))

    def survivals(self, amounts: Floats) -> Floats:
        if not self.options.predictive:
            return super().survivals(amounts)
        return self.predictive(in_years=False).survivals(amounts)

    def limited_mean(self, amounts: Floats) -> Floats:
        if not self.options.predictive:
            return super().limited_mean(amounts)
        losses = self.predictive(in_years=False)
        least = float(losses.laws.quantile(np.ones(1)).min())
        return np.array(
            [min(x, least) + losses.layer(least, max(x, least)) for x in amounts.tolist()]
        )

    def measure(self, figure: Figure, rate_error: float = 0.0, costly: bool = False) -> Ranged:
        lower, estimate, upper = self._figure_limits(figure, rate_error, costly)
        return Ranged(estimate, lower, upper)

    def read(self, figure: Callable[[Law], Floats]) -> Floats:
        each = [figure(self.in_unit(m.centre)) if m else [np.nan] for m in self._models]
        return np.concatenate(each)

    @property
    def law(self) -> Law:
        model = self._models[0]
        assert model is not None
        return self.in_unit(model.centre)

    @property
    def power_law(self) -> PowerLaw | None:
        return self.data.study.power_law

    @property
    def second_order(self) -> Record | None:
        study = self.data.study
        second = study.second_to_show if study.heavy else None
        return Record(rho=second.rho, b=second.b, note="not-used") if second else None

    @cached_property
    def end_columns(self) -> Columns:
        assert isinstance(self.fit, ModelFit)
        if self.data.study.heavy:
            return {}
        endpoint = self.data.conditioning.restore(self.fit.endpoint)
        return {"scale": self.fit.scale, "endpoint": endpoint}

    @property
    def _models(self) -> Sequence[TailModel | None]:
        assert isinstance(self.fit, ModelFit)
        return self.fit.models

    def _of_residuals(self, level: Level) -> Estimate:
        estimate, target = self.plan.estimates(self.fit, level)
        lower, _, upper = self._level_limits(level)
        tau = 1 - np.atleast_1d(target) if level.matched else None
        return Estimate(Ranged(estimate, lower, upper), self.k, tau=tau)
