"""A published method that fits the k largest values: a power law, or a generalized Pareto tail."""

from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from ....core.arrays import Bools, Bounds, Floats
from ....core.calibrated import reaching
from ....core.model.limit import index_limits
from ....core.pareto.gp_fit import GpFit
from ...results.record import Record
from ..estimate import Estimate, Ranged, Reason
from ..law import CurveLaw, MethodLaw
from ..levels import Level
from ..methods import INDEX
from .base import Columns
from .named import NamedTail, outside


class ThresholdTail(NamedTail):
    def exceedance(self, amount: float) -> Estimate:
        return self._noting_body(super().exceedance(amount), amount)

    def layer(self, low: float, high: float) -> Estimate:
        return self._noting_body(super().layer(low, high), low)

    def _noting_body(self, found: Estimate, start: float) -> Estimate:
        in_body = self._counted(self.data.conditioning.residual(start))
        return replace(found, notes=[("below-threshold", in_body)])

    @property
    def quantile_law(self) -> MethodLaw:
        return replace(self.law, method="weissman" if self.plan.assumes_heavy else "gp", _latest={})

    @property
    def adaptive_law(self) -> CurveLaw | None:
        # Only Hill's kind of index differs in meaning from the model's, and is set beside it.
        same = self.plan.method.measure is INDEX and not self.plan.assumes_heavy
        return None if same else super().adaptive_law

    @property
    def second_order(self) -> Record | None:
        study = self.data.study
        if not (self.plan.assumes_heavy and (second := study.second)):
            return None
        unused = {"note": "not-used"} if self.plan.overrules_second_order(study) else {}
        return Record(rho=second.rho, b=second.b, **unused)

    @cached_property
    def end_columns(self) -> Columns:
        if not isinstance(fit := self.fit, GpFit):
            return {}
        return {"scale": fit.scale, "endpoint": self.data.conditioning.restore(fit.endpoint)}

    def _end_limits(self) -> Bounds:
        fit, own, unknown = self.fit, self.plan.own, np.full(1, np.nan)
        limits = own.of_figure if own else None
        if not (limits and limits(lambda each: each.gamma, fit, self.ci)[1][0] < 0):
            return unknown, unknown
        return limits(lambda each: cast(GpFit, each).endpoint, fit, self.ci)

    def _of_residuals(self, level: Level) -> Estimate:
        notes: list[Reason] = [("inside-data", self._counts_ranks(level))]
        if (interval := self.plan.interval) and interval.defined:
            notes.append(("plain-interval", ~interval.defined(self.fit, level.tail, self.ci)))
        return replace(super()._of_residuals(level), notes=notes)

    def _borrowed_level(self, level: Level, estimate: Floats) -> tuple[Ranged, bool]:
        if not (self.plan.method.measure is INDEX and self.plan.assumes_heavy):
            return super()._borrowed_level(level, estimate)
        # Hill's kind of estimator is about the index that the tail tends to.
        limits = self._model_limits(lambda model: index_limits(model, self.ci))
        return Ranged(estimate, *reaching(limits, estimate)), outside(limits, estimate)

    def _counts_ranks(self, level: Level) -> bool:
        return self.plan.uses_sample_quantile(self.fit, level)

    def _counted(self, x: float) -> Bools:
        return x < self.fit.threshold
