"""A method with its estimator and its interval, and the point estimates that they give.

This is the layer that only estimates. It serves a stack of windows as well as one column.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core import empirical
from ...core.arrays import Floats, Ints, Real
from ...core.heavy.second_order import SecondOrder
from ...core.tail_fit import Progress, TailFit, Tuning
from ..prepare.study import ColumnStudy, Study
from .levels import Level
from .method_parts import Estimator, Extrapolation, Interval, Measure, Method
from .methods import MODEL, method_of

EXPECTILE_POWER = 2.0
"""The p that an estimator without one is handed."""
_WELL_INSIDE = 10
"""With this many values beyond it, a level has a distribution-free interval at any usual `--ci`."""


@dataclass(frozen=True)
class Plan:
    method: Method
    estimator: Estimator
    interval: Interval | None = None
    """None for the calibrated one."""
    reduce_bias: bool = False
    """Whether the tail index and the estimate carry the second-order corrections."""
    insist: bool = False
    """Whether to apply them even where the second-order estimates are only noise."""
    own: Interval | None = None
    """The best published interval of this estimate, which each row carries too."""

    @property
    def assumes_heavy(self) -> bool:
        return self.estimator.assumes_heavy

    @property
    def adaptive(self) -> bool:
        return self.estimator is MODEL

    @property
    def starts_from_body(self) -> bool:
        return self.estimator.starts_from_body or self.method.starts_from_body

    @property
    def estimate(self) -> Extrapolation:
        return (self.interval and self.interval.centre) or self.method.estimate

    def correction(self, study: Study) -> SecondOrder | None:
        """The second-order parameters that the bias reduction uses, if there is any."""
        if not self.reduce_bias:
            return None
        return study.second if self.insist and study.second else study.sound_second

    def overrules_second_order(self, study: ColumnStudy) -> bool:
        return self.correction(study) not in (None, study.second)

    def power(self, study: ColumnStudy, given: float | str | None) -> float:
        has_power = self.estimator.has_power and study.can_be_heavy
        return study.p(given) if has_power else EXPECTILE_POWER

    def fit(
        self,
        study: Study,
        k: Ints,
        p: float = EXPECTILE_POWER,
        threshold: float | None = None,
        progress: Progress | None = None,
    ) -> TailFit:
        """A given `threshold` stands in for the order statistic at the k that counts above it."""
        sample = study.sample if threshold is None else study.sample.with_threshold(threshold)
        known = study.model if self.adaptive and threshold is None else None
        tuning = Tuning(self.correction(study), p, progress, known, study.quiet)
        return self.estimator.fit(sample, k, tuning)

    def auto_k(self, study: Study) -> int:
        """The k of `--k auto`; an array of them for a stack of windows."""
        if self.adaptive:
            return study.model_k
        k: int = study.heavy_k(self.correction(study)) if self.assumes_heavy else study.gp_k
        return k

    def for_measure(self, measure: Measure) -> "Plan":
        """The plan that reads another measure off the same fit, by the method of the same name."""
        if measure is self.method.measure:
            return self
        method = method_of(measure, self.method.name)
        name = self.interval and self.interval.name
        interval = next((each for each in method.intervals if each.name == name), None)
        return replace(self, method=method, interval=interval, own=None)

    def uses_sample_quantile(self, fit: TailFit, level: Level) -> bool:
        """Whether the method leaves this level, well inside the data, to the sample's quantile."""
        return self.method.outwards_only and fit.sample.n * level.tail > _WELL_INSIDE - 1e-7

    def estimates(self, fit: TailFit, level: Level) -> tuple[Floats, Real]:
        """Point estimates at each k, and the tail probability that they are at."""
        if self.uses_sample_quantile(fit, level):
            return empirical.quantile(fit.sample, level.tail) * np.ones(fit.k.size), level.tail
        target: Real = level.tail
        if level.matched and self.method.matching:
            matching = self.method.matching(fit, level.tail)
            target = np.where((matching > 0) & (matching < 0.5), matching, np.nan)
        return np.atleast_1d(self.estimate(fit, target)), target
