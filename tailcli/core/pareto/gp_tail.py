"""Risk measures of a generalized Pareto tail: valid for short, light and heavy tails alike."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Real, box_cox
from ..sample import Sample
from ..tail_fit import TailFit
from . import excess
from .gp_fit import GpFit


@dataclass(frozen=True)
class GpTail:
    """The sample up to `threshold`, and a generalized Pareto tail of mass `anchor` above it."""

    sample: Sample
    threshold: Floats
    anchor: Floats
    gamma: Floats
    scale: Floats

    @classmethod
    def of(cls, fit: TailFit) -> "GpTail":
        assert isinstance(fit, GpFit)
        return cls(fit.sample, fit.threshold, fit.anchor, fit.gamma, fit.scale)

    def quantile(self, target: Real) -> Floats:
        """Daouia, Padoan and Stupfler, eq. (2.10)."""
        return self.threshold + self.scale * box_cox(self.gamma, np.log(self.anchor / target))

    def mean_excess(self, target: Real) -> Floats:
        """Mean excess over the quantile; infinite from gamma = 1 on."""
        local_scale = self.scale * (self.anchor / target) ** self.gamma
        return np.where(self.gamma >= 1, np.inf, local_scale / (1 - self.gamma))

    def shortfall(self, target: Real) -> Floats:
        return self.quantile(target) + self.mean_excess(target)

    def survival(self, x: Real) -> Floats:
        beyond = self.anchor * np.exp(-excess.depth(x - self.threshold, self.scale, self.gamma))
        return np.where(x < self.threshold, self.sample.share(self.sample.count_above(x)), beyond)

    def layer(self, low: Real, high: Real) -> Floats:
        u = self.threshold
        inside = self.sample.layer(np.minimum(low, u), np.minimum(high, u))
        return inside + self.anchor * excess.layer(low - u, high - u, self.scale, self.gamma)

    @property
    def mean(self) -> Real:
        """The sample's, unless censoring leaves that too low."""
        if self.sample.censored is None:
            return self.sample.mean
        premium = self.anchor * self.mean_excess(self.anchor)
        return self.sample.mean - self.sample.stop_loss(self.threshold) + premium

    def expectile(self, target: Real) -> Floats:
        """Exact root of their eq. (2.2) with this tail and the sample mean."""
        g = np.where(self.gamma < 1, self.gamma, np.nan)
        premium = self.anchor * self.scale / (1 - g)
        gap = self.threshold - self.mean
        goal = (1 - 2 * target) / target * premium
        # In t = log(anchor / survival) the equation is gap + scale box_cox(t) = goal e^(-(1-g)t).
        # Times e^(-g t) if g > 0, it is increasing and concave, so Newton rises to the root.
        damp = np.maximum(g, 0)
        t = np.maximum(np.log(goal / (np.abs(gap) + 50 * self.scale)), 0)
        moving = goal > gap
        for _ in range(100):
            rise, fall = gap + self.scale * box_cox(g, t), goal * np.exp((g - 1) * t)
            slope = self.scale * np.exp(g * t) + (1 - g) * fall - damp * np.minimum(rise - fall, 0)
            step = np.where(moving, (fall - rise) / slope, 0.0)
            t = np.maximum(t + step, 0)
            if not (moving := np.abs(step) > 1e-11).any():
                break
        root = self.threshold + self.scale * box_cox(g, t)
        if (inside := goal <= gap).any():
            extra = premium - self.sample.stop_loss(self.threshold)
            root = np.where(inside, self.sample.expectile(target, extra), root)
        return np.where(self.gamma >= 1, np.inf, root)


def quantile(fit: TailFit, target: Real) -> Floats:
    return GpTail.of(fit).quantile(target)


def expectile(fit: TailFit, target: Real) -> Floats:
    return GpTail.of(fit).expectile(target)


def shortfall(fit: TailFit, target: Real) -> Floats:
    return GpTail.of(fit).shortfall(target)


def survival(fit: TailFit, x: Real) -> Floats:
    return GpTail.of(fit).survival(x)


def layer(fit: TailFit, low: Real, high: Real) -> Floats:
    return GpTail.of(fit).layer(low, high)


def matching_tail(fit: TailFit, var_tail: Real) -> Floats:
    """Tail probability at which the expectile of this tail equals its quantile."""
    tail = GpTail.of(fit)
    premium = var_tail * tail.mean_excess(var_tail)
    return premium / (2 * premium + tail.quantile(var_tail) - tail.mean)
