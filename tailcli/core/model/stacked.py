"""The adaptive model of many samples of one size, fitted side by side: see `core.stack`.

A backtest's windows want only estimates. A group of `--by` takes its own model out of the stack,
and its curves stay joined to those of the other groups: see `joined`.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..sample import Sample
from ..stack import Stack
from .answers import TailModel
from .curves import Curves
from .draws import Departures, central_curve, drawn_curves
from .fit import Fit, can_fit, fit_shapes
from .joined import JoinedCurves
from .measures import CurveMeasure
from .posterior import Posterior
from .power_law import PowerLaw, points_to_infinite_mean
from .scales import Scales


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


class MemberModel(TailModel):
    """One sample's model, out of a stack. It is the one that the sample would have alone."""

    def __init__(
        self, fit: Fit, k: int, place: int, centres: JoinedCurves, drawn: JoinedCurves
    ) -> None:
        super().__init__(fit.sample, k, fit=fit)
        self._place, self._centres, self._drawn = place, centres, drawn

    @cached_property
    def centre(self) -> Curves:
        return self._centres.member(self._place)

    @cached_property
    def curves(self) -> Curves:
        return self._drawn.member(self._place)


def member_models(stack: Stack, k: int) -> list[MemberModel]:
    """The model of each sample of a stack, all of which `can_stack`."""
    whole = fit_shapes(stack, k)
    fits = [_member_fit(whole, place, sample) for place, sample in enumerate(stack.members)]
    every, departures = central_curve(whole), Departures(whole, shared=True)

    def centre(place: int) -> Curves:
        own = slice(place, place + 1)
        tails, scale, index = every.tails[:, own].copy(), every.scale[own], every.index[own]
        return Curves(fits[place].sample, every.ranks, tails, scale, index)

    centres = JoinedCurves(stack, centre)
    drawn = JoinedCurves(stack, lambda place: drawn_curves(fits[place], departures=departures))
    return [MemberModel(fit, k, place, centres, drawn) for place, fit in enumerate(fits)]


def _member_fit(whole: Fit, place: int, sample: Sample) -> Fit:
    return whole._replace(
        sample=sample,
        scales=Scales(*(table[place] for table in whole.scales)),
        posteriors=[
            Posterior(design, *(table[place] for table in tables))
            for design, *tables in whole.posteriors
        ],
        probability=whole.probability[place],
    )


def joined_power_laws(stack: Stack, laws: Sequence[PowerLaw | None]) -> list[PowerLaw | None]:
    """Each sample's power law, with its curve joined to the others that start at the same k."""
    found, by_k = list(laws), defaultdict[int, dict[int, PowerLaw]](dict)
    for place, law in enumerate(laws):
        if law:
            by_k[law.k][place] = law
    for alike in by_k.values():
        curves = [law.curve for law in alike.values()]
        joined = JoinedCurves(stack.part(np.array(list(alike))), curves.__getitem__)
        for number, (place, law) in enumerate(alike.items()):
            found[place] = law._replace(curve=joined.member(number))
    return found
