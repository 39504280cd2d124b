"""The law of one loss, in the losses' own unit. Any figure of a fit is a function of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ...core import empirical
from ...core.arrays import Floats, Ints, Real
from ...core.model.curves import Curves
from ...core.tail_fit import TailFit
from ..prepare.conditioning import Conditioning
from .method_parts import Measure
from .methods import EXCEEDANCE, LAYER, QUANTILE, method_of


class Law(Protocol):
    """One or many laws. The last axis of every array runs over them: over k, or drawn curves."""

    def survival(self, x: Real) -> Floats:
        """The probability of a loss above x."""

    def quantile(self, tail: Real) -> Floats:
        """The loss that is exceeded with this probability."""

    def layer(self, low: Real, high: Real) -> Floats:
        """The mean of the part of a loss between two amounts."""

    def tail_mean(self, tail: Real) -> Floats:
        """The mean of the worst share `tail` of the losses."""


class WholeLaw(Law, Protocol):
    """A law that also gives each risk measure by its definition."""

    def at_level(self, measure: Measure, tail: float) -> Floats: ...


class Drawn(NamedTuple):
    """What goes with the laws when limits are worked out. For an estimate, nothing is drawn."""

    rate: Real = 1.0
    """For each law, the true yearly rate over the estimated one."""
    laws: int = 0
    """How many laws there are, for a figure that has further doubts of its own to draw."""


Figure = Callable[[Law, Drawn], Floats]
"""It gives a figure of each law."""


class CurveLaw:
    """Curves of the adaptive model: loss = location + scale * residual, perhaps curve by curve."""

    def __init__(self, curves: Curves, location: Real = 0.0, scale: Real = 1.0) -> None:
        self._curves, self._location, self._scale = curves, location, scale
        # A year's total reads large tables, which should not be copied for nothing.
        self._moved = bool(np.any(location != 0) or np.any(scale != 1))

    def _residual(self, loss: Real) -> Real:
        return (loss - self._location) / self._scale if self._moved else loss

    def _loss(self, residual: Floats) -> Floats:
        return self._location + self._scale * residual if self._moved else residual

    def survival(self, x: Real) -> Floats:
        return self._curves.survival(self._residual(x))

    def quantile(self, tail: Real) -> Floats:
        return self._loss(self._curves.quantile(tail))

    def layer(self, low: Real, high: Real) -> Floats:
        part = self._curves.layer(self._residual(low), self._residual(high))
        return self._scale * part if self._moved else part

    def tail_mean(self, tail: Real) -> Floats:
        return self._loss(self._curves.tail_mean(tail))

    def scaled(self, factor: Real) -> "CurveLaw":
        """The laws of losses that are so many times as large."""
        return CurveLaw(self._curves, self._location * factor, self._scale * factor)

    def take(self, which: Ints) -> "CurveLaw":
        """Some of the laws, in this order and perhaps more than once."""
        location, scale = (
            np.take(x, which) if np.ndim(x) else x for x in (self._location, self._scale)
        )
        return CurveLaw(self._curves.take(which), location, scale)

    def at_level(self, measure: Measure, tail: float) -> Floats:
        """A risk measure at this tail probability. The tail index has no unit, and no level."""
        value = self._curves.read(measure.of_curves, tail)
        return self._loss(value) if measure.has_level else value


@dataclass(frozen=True)
class MethodLaw:
    """A published method's law at each k: the sample up to the threshold, then the fitted tail."""

    fit: TailFit
    method: str
    conditioning: Conditioning
    _latest: dict[float, Floats] = field(default_factory=dict)
    """The last probability worked out. It can take a search, and each interval asks for it."""

    def _residual(self, loss: Real) -> Real:
        return (loss - self.conditioning.location) / self.conditioning.scale

    def survival(self, x: Real) -> Floats:
        return self.above_residual(self._residual(x))

    def above_residual(self, x: Real) -> Floats:
        """The probability of a residual above x."""
        if isinstance(x, float) and x in self._latest:
            return self._latest[x]
        chance = np.atleast_1d(method_of(EXCEEDANCE, self.method).estimate(self.fit, x))
        if isinstance(x, float):
            self._latest.clear()
            self._latest[x] = chance
        return chance

    def quantile(self, tail: Real) -> Floats:
        fit, tail = self.fit, tail + 0.0 * self.fit.k
        beyond = method_of(QUANTILE, self.method).estimate(fit, tail)
        residual = np.where(tail < fit.anchor, beyond, empirical.quantile(fit.sample, tail))
        return self.conditioning.restore(residual)

    def layer(self, low: Real, high: Real) -> Floats:
        cost = method_of(LAYER, self.method).layer_cost
        assert cost is not None
        part = cost(self.fit, self._residual(low), self._residual(high))
        return self.conditioning.scale * np.atleast_1d(part)

    def tail_mean(self, tail: Real) -> Floats:
        start = self.quantile(tail)
        return start + self.layer(start, np.inf) / tail
