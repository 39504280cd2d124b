"""The sample's own law as a fitted tail. It knows of no loss above the largest."""

from collections.abc import Iterator

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....data.frame import Frame
from ..estimate import Reason
from ..levels import Level
from ..methods import QUANTILE
from .base import Columns
from .named import WithoutK


class EmpiricalTail(WithoutK):
    @classmethod
    def fewest_values(cls, frame: Frame) -> int:
        return 2

    @property
    def k_rule(self) -> str:
        return "level"

    @property
    def commonest(self) -> float:
        return 0.5

    def start_columns(self, beyond: Ints) -> Columns:
        threshold = self.sample.top[np.minimum(beyond, self.sample.n - 1)]
        return {"k": beyond, "threshold": threshold, "gamma": self.fit.gamma}

    def how_made(self) -> Iterator[Reason]:
        yield "empirical", True

    def _counts_ranks(self, level: Level) -> bool:
        return self._needs_no_model(level)

    def _needs_no_model(self, level: Level | None) -> bool:
        by_ranks = level is None or level.estimand(self.plan.method.measure) is QUANTILE
        return by_ranks and self.sample.censored is None

    def _counted(self, x: float) -> Bools:
        return np.ones(1, dtype=bool)

    def _count_beyond(self, level: Level, estimate: Floats) -> Ints:
        if self.plan.method.measure.set_by_rank:
            return np.atleast_1d(self.sample.count_within(level.tail))
        return self.sample.count_above(estimate)
