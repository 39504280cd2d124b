"""The adaptive model of docs/model.md as a fitted tail. Each k has a model, and its own limits."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.model.answers import TailModel
from ....core.model.method import ModelFit
from ....core.model.power_law import PowerLaw
from ...results.record import Record
from ..estimate import Estimate, Ranged
from ..law import Figure, Law
from ..levels import Level
from .base import Columns, FittedTail


class AdaptiveTail(FittedTail):
    costly_rows = True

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
