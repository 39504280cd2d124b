"""The curves of many small samples in one table, so that a measure is read off all at once.

Each sample is still asked in its turn, and gets the figures that it would have alone.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Floats, Real
from ..stack import Stack
from . import measures
from .curves import Curves
from .measures import CurveMeasure

_AT_A_LEVEL = (measures.quantile, measures.expectile, measures.shortfall)
"""What one sample is asked at a level, the others mostly are too."""
_Question = tuple[CurveMeasure, float]


class JoinedCurves:
    """`curves_of` makes the curves of the sample at a place in the stack.

    Every sample has as many curves, with the same ranks, and `mean_exists`.
    """

    def __init__(self, stack: Stack, curves_of: Callable[[int], Curves]) -> None:
        self._stack, self._curves_of = stack, cache(curves_of)
        self._asked: dict[int, set[_Question]] = {}
        self._answers: dict[_Question, Floats] = {}  # (sample, curve)

    def member(self, place: int) -> Curves:
        """One sample's curves. Their `read` draws on the table."""
        own = self._curves_of(place)
        return _Member(
            own.sample, own.ranks, own.tails, own.scale, own.index, joined=self, place=place
        )

    def read(self, measure: CurveMeasure, target: float, place: int) -> Floats | None:
        """One sample's figures; None if it had better work them out alone.

        A level in years can be each sample's own. So the table answers only what the first two
        samples to ask anything have both asked.
        """
        question = measure, target
        self._asked.setdefault(place, set()).add(question)
        common = len(self._asked) == 2 and all(question in own for own in self._asked.values())
        if common and question not in self._answers:
            self._answers[question] = measure(self._table, target).reshape(self._stack.count, -1)
        return self._answers[question][place].copy() if question in self._answers else None

    @cached_property
    def _table(self) -> Curves:
        places = np.arange(self._stack.count)
        sets = [self._curves_of(place) for place in places.tolist()]
        return _Table(
            self._stack.part(places.repeat(sets[0].scale.size)),
            sets[0].ranks,
            np.hstack([each.tails for each in sets]),
            np.hstack([each.scale for each in sets]),
            np.hstack([each.index for each in sets]),
            stack=self._stack,
        )


@dataclass(frozen=True, kw_only=True)
class _Table(Curves):
    """The first sample's curves, then the second's, and so on. `sample` has an entry for each."""

    stack: Stack

    @cached_property
    def rank_areas(self) -> Floats:
        # They follow from the sample alone, so they are worked out once for all its curves.
        return Curves(self.stack, self.ranks, self.tails, self.scale, self.index).rank_areas


@dataclass(frozen=True, kw_only=True)
class _Member(Curves):
    joined: JoinedCurves
    place: int

    def read(self, measure: CurveMeasure, target: Real) -> Floats:
        shared = measure in _AT_A_LEVEL and isinstance(target, float)
        found = self.joined.read(measure, float(target), self.place) if shared else None
        return measure(self, target) if found is None else found
