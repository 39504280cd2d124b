"""The total of a year whose law is itself in doubt: a mixture of the curves' compound sums."""

import numpy as np

from ..roots import falls_to
from .lattice import Law, Total
from .parts import Severity

_MOST_WINDOWS, _COARSE = 12, 6
"""A window over 6 times as long as the quantile is drawn in, since its grid is too coarse."""


def mixed_quantile(year: Total, claims: Severity, tail: float) -> float:
    """docs/model.md, (26): the total whose chance, averaged over the curves, is `tail`."""
    # The window must hold a typical curve's bad year, and a bad curve's typical year.
    own = year.reach(tail)
    reach = max(float(np.median(own)), float(np.quantile(year.reach(0.5), 1 - tail / 2)))
    reach = reach or float(own.max()) or float(claims.quantile(np.array([1e-6])).max())
    drawn_in, found = False, np.nan
    for _ in range(_MOST_WINDOWS):
        law = year.law(np.full(own.size, reach))

        def chance(amount: float, law: Law = law) -> float:
            return float(law.exceedance(amount).mean())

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
