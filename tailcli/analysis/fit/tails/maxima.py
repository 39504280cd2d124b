"""The generalized extreme-value law of block maxima as a fitted tail."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ....core.arrays import Bounds, Floats, Ints, Real
from ....core.maxima import gev
from ....data.frame import Frame
from ....messages import NoEstimateError
from ....spelling import option
from ..estimate import Reason
from ..law import MethodLaw
from .base import Columns
from .named import WithoutK


class _MaximumLaw(MethodLaw):
    """The fitted law holds for every value, and its means are found by quadrature."""

    def quantile(self, tail: Real) -> Floats:
        return self.conditioning.restore(gev.quantile(self.fit, tail))

    def limited_mean(self, amount: Real) -> Floats:
        x = np.atleast_1d(self._residual(amount))
        return self.conditioning.restore(gev.limited_mean(self.fit, x.ravel()).reshape(x.shape))

    def layer(self, low: Real, high: Real) -> Floats:
        infinite = self.fit.infinite_mean & (high == np.inf)
        return np.where(infinite, np.inf, self.limited_mean(high) - self.limited_mean(low))


class BlockMaxima(WithoutK):
    takes_maxima = True

    @classmethod
    def fewest_values(cls, frame: Frame) -> int:
        if (count := frame.size - frame.quiet_maxima) < gev.FEWEST_MAXIMA:
            raise NoEstimateError(
                "too-few-values",
                f"There are {count} maxima, and an extreme-value fit needs at least "
                f"{gev.FEWEST_MAXIMA}. Use shorter blocks, or the series itself with "
                f"{option('decluster')}.",
            )
        return gev.FEWEST_MAXIMA

    @cached_property
    def law(self) -> _MaximumLaw:
        return _MaximumLaw(self.fit, self.plan.method.name, self.data.conditioning)

    def limited_mean(self, amounts: Floats) -> Floats:
        return self.law.limited_mean(amounts)

    @property
    def tail_type(self) -> str:
        return "heavy" if self.fit.gamma[0] > 0 else "short"

    @property
    def k_rule(self) -> None:
        return None

    @property
    def commonest(self) -> float:
        return 0.9

    def start_columns(self, beyond: Ints) -> Columns:
        return {"k": np.full(1, np.nan), "threshold": np.full(1, np.nan), "gamma": self.fit.gamma}

    @cached_property
    def end_columns(self) -> Columns:
        fit, unit = self.fit, self.data.conditioning
        assert isinstance(fit, gev.GevFit)
        return {
            "location": unit.restore(fit.location),
            "scale": unit.scale * fit.scale,
            "endpoint": unit.restore(fit.endpoint),
        }

    def _end_limits(self) -> Bounds:
        def end(laws: gev.Laws, _: float) -> Floats:
            location, scale, index = laws.parameters
            return np.where(index < 0, location - scale / index, np.inf)

        assert isinstance(self.fit, gev.GevFit)
        return self.fit.limits(end, self.ci)

    def how_made(self) -> Iterator[Reason]:
        yield "block-maxima", True
