"""The adaptive model of many samples of one size, fitted side by side: see `core.stack`.

A backtest's windows want only estimates. A group of `--by` takes its own model out of the stack,
and then draws its own curves.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

from ..sample import Sample
from . import measures
from .answers import TailModel
from .curves import Curves
from .draws import Departures, central_curve, drawn_curves
from .fit import can_fit
from .measures import CurveMeasure
from .posterior import Posterior
from .power_law import points_to_infinite_mean
from .scales import Scales

_FOR_ALL = (measures.quantile, measures.expectile, measures.shortfall)
"""What one group is asked at a level, the others mostly are too."""


def can_stack(sample: Sample, k: int) -> bool:
    """A sample is fitted alone if it may have a cap, an infinite mean, or too few losses."""
    tied = sample.top[0] == sample.top[1]
    return not tied and can_fit(sample, k) and not points_to_infinite_mean(sample)


class StackedModel(TailModel):
    """The estimates of each sample of a `Stack`, all of which `can_stack`."""

    @cached_property
    def centre(self) -> Curves:
        return central_curve(self._fit)

    def estimate(self, measure: CurveMeasure, target: float) -> Any:
        return measure(self.centre, target)

    @cached_property
    def departures(self) -> Departures:
        return Departures(self._fit, shared=True)

    @cached_property
    def asked(self) -> dict[tuple[CurveMeasure, float], Any]:
        """The estimates that a member has asked for; None if only one has so far."""
        return {}


class MemberModel(TailModel):
    """One sample's model, out of a stack. It is the one that the sample would have alone."""

    def __init__(self, stack: StackedModel, place: int, sample: Sample) -> None:
        whole = stack._fit
        own = whole._replace(
            sample=sample,
            scales=Scales(*(table[place] for table in whole.scales)),
            posteriors=[
                Posterior(design, *(table[place] for table in tables))
                for design, *tables in whole.posteriors
            ],
            probability=whole.probability[place],
        )
        super().__init__(sample, stack.k, fit=own)
        self._stack, self._place = stack, place

    @cached_property
    def centre(self) -> Curves:
        every, own = self._stack.centre, slice(self._place, self._place + 1)
        tails, scale, index = every.tails[:, own].copy(), every.scale[own], every.index[own]
        return replace(every, sample=self.sample, tails=tails, scale=scale, index=index)

    @cached_property
    def curves(self) -> Curves:
        return drawn_curves(self._fit, departures=self._stack.departures)

    def estimate(self, measure: CurveMeasure, target: float) -> float:
        asked, key = self._stack.asked, (measure, target)
        if measure not in _FOR_ALL or self._latest.get(measure, (None,))[0] == target:
            return super().estimate(measure, target)
        # A level in years is each group's own, so the stack answers only when a second one asks.
        if key not in asked:
            asked[key] = None
            return super().estimate(measure, target)
        if asked[key] is None:
            asked[key] = self._stack.estimate(measure, target)
        return float(asked[key][self._place])
