"""The total of a year whose law is itself in doubt: a mixture of the curves' compound sums."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..roots import falls_to
from .lattice import Law, Line, Total
from .parts import Count, Severity, some_of
from .screening import rough_chances, strata

_MOST_WINDOWS, _COARSE = 12, 6
"""A window over 6 times as long as the quantile is drawn in, since its grid is too coarse."""
ROOM = 1.5
"""The first window reaches so many times as far as the rough quantile."""


class Mix(NamedTuple):
    """The curves that stand for a mixture near one of its quantiles."""

    line: Line
    weights: Floats  # (curve,)
    reach: float
    """How far a window must go to hold that quantile, as a rule."""

    @classmethod
    def of(cls, claims: Severity, count: Count, tail: float, ranked_by: Severity) -> "Mix":
        chances, rough = rough_chances(ranked_by, count, tail)
        curves, weights = strata(chances)
        reach = ROOM * rough or float(claims.quantile(np.array([1e-6])).max())
        return cls(some_of(claims, count, curves), weights, reach)

    def quantile(self, year: Total, tail: float) -> float:
        """Of `year`, which has these curves."""
        return mixed_quantile(year, self.weights, self.reach, tail)


def mixed_quantile(year: Total, weights: Floats, reach: float, tail: float) -> float:
    """docs/model.md, (26): the total whose chance, averaged over the curves, is `tail`."""
    drawn_in, found = False, np.nan
    for _ in range(_MOST_WINDOWS):
        law = year.law(np.full(weights.size, reach))

        def chance(amount: float, law: Law = law) -> float:
            return float(law.exceedance(amount) @ weights)

        # Beyond its window a curve's law is unknown, unless an annual limit has ended it.
        ends, ended = law.points[-2], law.below[-2] == 1
        end = float(ends[~ended].min(initial=ends.max()))
        if not chance(end) <= tail:
            reach, drawn_in = 3 * reach, True
            continue
        found = falls_to(chance, tail, 0.0, end / 2, end)
        if drawn_in or _COARSE * found >= end or not found:
            break
        reach, drawn_in = min(reach, 2 * float(year.reach_for(np.array([found])).max())), True
    return found
