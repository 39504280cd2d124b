"""Which part of a year's claims is asked about, and its risk measures."""

from collections.abc import Callable
from math import inf, log10
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .compound import Compound
from .lattice import Law, Total
from .mixture import Mix
from .net import Net
from .parts import Count, Severity, Share, Shared, curves_in

LawMeasure = Callable[[Law, float], Floats]

_ALONE, _AMONG_MANY = 1 << 14, 1 << 8
"""Points on the grid, for one curve and for each of many. The tests state their errors."""
_MOST_WIDENINGS = 12
_WIDE_RATE = 0.03
"""A relative deviation that spans several steps of the coarsest grid."""


class Treaty(NamedTuple):
    """A layer on each claim, then one on their sum over the year. By default, all of it."""

    attachment: float = 0.0
    limit: float = inf
    deductible: float = 0.0
    annual_limit: float = inf
    net: bool = False
    """Whether what is asked about is what the layer leaves."""
    reinstatement_rate: float | None = None
    """What restoring the whole limit costs, as a share of the premium. It changes no loss."""

    @property
    def top(self) -> float:
        return self.attachment + self.limit

    @property
    def has_annual_terms(self) -> bool:
        return (self.deductible, self.annual_limit) != (0, inf)

    @property
    def each_claim(self) -> Share:
        return Share.inside(self.attachment, self.limit)

    @property
    def each_year(self) -> Share:
        return Share.inside(self.deductible, self.annual_limit)

    @property
    def bounded(self) -> bool:
        """Whether no claim can add more than some amount, so that the far tail does not matter."""
        return (min(self.limit, self.annual_limit) < inf) != self.net

    def of_sums(self, whole: Floats, in_layer: Floats) -> Floats:
        """From the sum of a year's claims, and that of their parts in the layer."""
        ceded = self.each_year(in_layer)
        return whole - ceded if self.net else ceded

    def alone(self, claim: Floats) -> Floats:
        """What a year with this one claim comes to."""
        return self.of_sums(claim, self.each_claim(claim))

    def of_years(self, claims: Floats, years: Ints, size: int) -> Floats:
        """What each year comes to, from each claim and the number of its year."""
        whole, in_layer = (
            np.bincount(years, x, size).astype(float) for x in (claims, self.each_claim(claims))
        )
        return self.of_sums(whole, in_layer)

    def ranked_by(self, claims: Severity) -> Severity:
        """Claims whose sum rises and falls, from curve to curve, with what is asked about."""
        if not self.net:
            return Shared(claims, self.each_claim)
        return claims if self.has_annual_terms else Shared(claims, Share.outside(*self[:2]))

    def mixed_quantile(self, claims: Severity, count: Count, tail: float) -> float:
        mix = Mix.of(claims, count, tail, self.ranked_by(claims))
        return mix.quantile(self.year(*mix.line, mixed=True), tail)

    def year(self, claims: Severity, count: Count, mixed: bool = False) -> Compound | Net:
        size = grid_size(claims, count, mixed)
        in_layer, terms = Shared(claims, self.each_claim), self[:4]
        if not self.net:
            return Compound(in_layer, count, self.each_year, size)
        if not self.has_annual_terms:
            return Compound(Shared(claims, Share.outside(*terms[:2])), count, Share(), size)
        if terms[:2] == (0, inf):
            return Compound(claims, count, Share.outside(*terms[2:]), size)
        return Net(claims, count, *terms, size)

    def mean(self, claims: Severity, count: Count) -> Floats:
        return self.year(claims, count).mean

    def single_claim(self, claims: Severity, count: Count, tail: float) -> Floats:
        """What the year's largest claim would cost alone, at this yearly chance."""
        return self.alone(largest_claim(claims, count, tail))

    def measure(self, measure: LawMeasure, claims: Severity, count: Count, tail: float) -> Floats:
        figure = measured(self.year(claims, count), measure, tail, claims)[0]
        if measure is not Law.quantile:
            return figure
        # Two exact facts that the grid blurs: no paying claim means 0, and one is a lower bound.
        paying = self._replace(deductible=0.0, annual_limit=inf) if not self.net else Treaty()
        nothing = paying.single_claim(claims, count, tail) == 0
        return np.where(nothing, 0.0, np.maximum(figure, self.single_claim(claims, count, tail)))


def grid_size(claims: Severity, count: Count, mixed: bool = False) -> int:
    """If the curves are `mixed`, the doubt in their rate dwarfs a coarser grid's error."""
    size = _AMONG_MANY if curves_in(claims) > 1 else _ALONE
    # Twice the points for every thirty times the claims, from a thousand on.
    if not (mixed and np.std(count.mean) > _WIDE_RATE * np.mean(count.mean)):
        size <<= int(np.clip(log10(np.max(count.mean)) / 1.5 - 1, 0, 3))
    # A fixed count leaves so narrow a law that splitting each claim would widen it visibly.
    size <<= int(size < _ALONE and np.any(count.contagion < 0))
    return size


def measured(
    year: Total, measure: LawMeasure, tail: float, claims: Severity
) -> tuple[Floats, Floats]:
    """The figure, and the reach of a window that holds it. `claims` scales a total of 0."""
    reach = year.reach(tail)
    reach = np.where(reach > 0, reach, 1e-3 * claims.quantile(np.array([1e-6])))
    for _ in range(_MOST_WIDENINGS):
        law = year.law(reach)
        figure = measure(law, tail)
        if not (beyond := np.isnan(figure) & np.isfinite(law.below[-1])).any():
            break
        further = 2 * reach
        if measure is Law.expectile:
            # It cannot be more than this, by its defining equation.
            bound = law.mean + (law.mean - law.limited(law.points[-1])) / tail
            further = np.fmax(further, year.reach_for(bound))
        reach = np.where(beyond, further, reach)
    return figure, reach


def largest_claim(claims: Severity, count: Count, tail: float) -> Floats:
    share = np.atleast_1d(count.claim_tail(tail))
    return np.where(share < 1, claims.quantile(np.minimum(share, 1)), 0.0)
