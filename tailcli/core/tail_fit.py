"""What a tail-index estimator hands to the extrapolation and the interval."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, Real
from .heavy.second_order import SecondOrder
from .sample import Sample

if TYPE_CHECKING:
    from .model.answers import TailModel

Progress = Callable[[int, int], None]


class Tuning(NamedTuple):
    """Settings of an estimator. Without `second` there is no bias reduction."""

    second: SecondOrder | None = None
    p: float = 2.0
    progress: Progress | None = None
    model: "TailModel | None" = None
    """An adaptive model of this sample that need not be fitted again."""
    quiet: int = 0
    """How many of the smallest block maxima are zeros that stand for a block without a loss."""


@dataclass(frozen=True)
class TailFit:
    """A tail index at each k, with k times its asymptotic variance."""

    sample: Sample
    k: Ints
    tuning: Tuning
    gamma: Floats
    variance: Floats

    @cached_property
    def anchor(self) -> Floats:
        """The tail probability at the threshold: k/n, unless some values are censored."""
        return self.sample.share(self.k)

    @cached_property
    def threshold(self) -> Floats:
        return self.sample.threshold(self.k)

    @cached_property
    def expectile(self) -> Floats:
        """The sample expectile at level 1 - k/n."""
        return self.sample.expectile(self.anchor)

    @cached_property
    def survival(self) -> Floats:
        """The share of the sample above that expectile."""
        return self.sample.count_above(self.expectile) / self.sample.n

    @property
    def infinite_mean(self) -> Bools:
        return self.gamma >= 1

    def reach(self, target: Real) -> Floats:
        """Log of the extrapolation ratio from the anchor to a tail probability."""
        return np.log(self.anchor / target)


FitFigure = Callable[[TailFit], Floats]
"""Anything that is read off a fit, at each k."""


def index(fit: TailFit, target: Real) -> Floats:
    """The tail index as a risk measure of its own."""
    return fit.gamma
