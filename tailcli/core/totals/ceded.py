"""What one layer pays in a year, beyond its mean: the deviation, the premium and two chances."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf, log

import numpy as np

from ..arrays import Floats
from .compound import OUT_OF_REACH, Compound
from .lattice import Law
from .parts import Count, Severity
from .treaty import Treaty

_CELL, _MOST_CELLS = 0.15, 120
"""The width in logs of the cells over which a claim's second moment is summed, and their number."""
_FINE_ENOUGH = 8
"""A grid serves for an amount if it is at most so many times as long."""
_BLUR = 3
"""The grid spreads a sum of whole limits over about so many steps on either side."""


def second_moment(claims: Severity, attachment: float, limit: float) -> Floats:
    """Of one claim's part in a layer: twice the integral of y P(Y > y).

    Each cell's error goes with the square of its width, so two grids cancel it (Richardson).
    """
    start = attachment if attachment > 0 else 1e-9 * limit
    span = log(1 + limit / start)
    cells = 2 * min(max(ceil(span / _CELL / 2), 4), _MOST_CELLS // 2)
    edges = start * np.expm1(np.linspace(0, span, cells + 1))[:, None]
    parts = claims.layer(attachment + edges[:-1], attachment + edges[1:])
    fine = (parts * (edges[:-1] + edges[1:])).sum(axis=0)
    coarse = ((parts[::2] + parts[1::2]) * (edges[:-2:2] + edges[2::2])).sum(axis=0)
    return np.asarray(np.maximum(4 * fine - coarse, 0) / 3)


@dataclass(frozen=True)
class Ceded:
    """The year pays Z = min((S - D)+, A) of the sum S in the layer. Every figure is (curve,)."""

    treaty: Treaty
    claims: Severity
    count: Count

    @cached_property
    def _sum(self) -> Compound:
        year = self.treaty._replace(net=False).year(self.claims, self.count)
        assert isinstance(year, Compound)
        return year

    @property
    def _end(self) -> float:
        return self.treaty.deductible + self.treaty.annual_limit

    @cached_property
    def _far(self) -> Floats:
        return self._sum.reach(OUT_OF_REACH)

    @cached_property
    def _law(self) -> Law:
        """That of S, to just beyond where the terms stop mattering."""
        top = np.minimum(self._end, np.maximum(self._far, 2 * self.treaty.deductible))
        top = np.where(top > 0, top, min(self._end, self.treaty.limit))
        return self._sum.whole(self._sum.grid(1.05 * top))

    def _paid_up_to(self, width: float) -> Floats:
        """The mean of min((S - D)+, width)."""
        start, end = self.treaty.deductible, self.treaty.deductible + width
        top = self._law.points[-1] if end < inf else 0.0
        # The law that the other figures need serves, unless its grid is too short or too coarse.
        if np.all(end <= top) and np.all(_FINE_ENOUGH * min(start or end, width) >= top):
            paid = self._law.limited(end) - (self._law.limited(start) if start else 0.0)
            return np.maximum(paid, 0)
        return self.treaty._replace(annual_limit=width).mean(self.claims, self.count)

    @cached_property
    def mean(self) -> Floats:
        return self._paid_up_to(self.treaty.annual_limit)

    @property
    def deviation(self) -> Floats:
        """Of a treaty that has a limit, for a claim or for the year."""
        attachment, limit, deductible, most = self.treaty[:4]
        # Where no annual term binds, it is that of a compound sum.
        square = self.count.mean * second_moment(self.claims, attachment, min(limit, most))
        plain = np.sqrt(np.maximum(square + self.count.contagion * self.mean**2, 0))
        if not deductible and (most == inf or (most > self._far).all()):
            return plain
        points, below, _ = self._law
        paid = self.treaty.each_year(points)
        masses = np.diff(below[:-1], axis=0, prepend=0.0, append=1.0)
        centred = paid - (masses * paid).sum(axis=0)
        by_law = np.sqrt(np.maximum((masses * centred**2).sum(axis=0), 0))
        return np.where((deductible == 0) & (most > self._far), plain, by_law * (self.mean > 0))

    @property
    def reinstated(self) -> Floats:
        """The mean number of limits that are restored: all that is paid but for the last one."""
        limit, most = self.treaty.limit, self.treaty.annual_limit
        if most <= limit:
            return 0 * self.mean
        return (self.mean if most == inf else self._paid_up_to(most - limit)) / limit

    @property
    def premium(self) -> Floats:
        """Sundt (1991): with the reinstatement premiums that it brings, it meets the mean cost."""
        rate = self.treaty.reinstatement_rate
        return self.mean / (1 + rate * self.reinstated) if rate else self.mean

    def _chance(self, amount: float, reached: bool) -> Floats:
        """That S is above an amount; or, if it need only be `reached`, that S is at least that."""
        attachment, limit = self.treaty[:2]
        # Out of the grid's reach, it takes one claim that is large enough by itself.
        width = 1e-6 * (amount or min(limit, self._end, attachment or inf))
        start = attachment + amount - width * reached
        alone = self.count.chance_of_any(
            self.count.mean * self.claims.layer(start, start + width) / width
        )
        alone = alone * (amount < limit or (reached and amount == limit))
        if not amount or (amount > self._far).all():
            return alone
        step = self._law.points[1] - self._law.points[0]
        chance = self._law.exceedance(amount + _BLUR * step * (-1 if reached else 1))
        return np.where(amount > self._far, alone, np.clip(np.maximum(chance, alone), 0, 1))

    @property
    def pays(self) -> Floats:
        return self._chance(self.treaty.deductible, reached=False)

    @property
    def used_up(self) -> Floats:
        return self._chance(self._end, reached=True)
