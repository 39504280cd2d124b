"""A year of claims under a fitted tail: the estimate, its limits, and the year to come."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.model.draws import DRAWS
from ....core.model.scores import year_scores
from ....core.roots import falls_to
from ....core.series.counts import Dispersion
from ....core.series.persistence import persistence
from ....core.totals.lattice import Line
from ....core.totals.parts import Count, Scaled, Severity, some_of
from ....core.totals.programme import Programme
from ....core.totals.screening import at_the_ends, in_batches, rough_mean, strata
from ....core.totals.treaty import Treaty
from ...fit.estimate import Ranged
from ...fit.law import CurveLaw, Drawn, Law
from ...fit.predictive import Predictive
from ...fit.tails.base import FittedTail
from ...prepare.yearly import Yearly
from ...results.estimates import YearlyCount
from .terms import Terms, required

YearFigure = Callable[[Severity, Count], Floats]
"""A figure of a year, from the laws of a claim's size and of the count."""

_NEARLY_POISSON = 1e-9
"""The least contagion among drawn ones, which one formula then serves."""
_CLAIMS_AT_ONCE = 1 << 14
"""Each simulated claim of the predictive law takes a copy of its curve."""


@dataclass(frozen=True)
class Year:
    """What a treaty makes of one year's claims, at each k of the fit."""

    tail: FittedTail
    terms: Terms
    treaty: Treaty | Programme

    @property
    def yearly(self) -> Yearly:
        return required(self.tail.yearly)

    @cached_property
    def dependence(self) -> Dispersion | None:
        """For a regular series: how much more its yearly sum varies than if it were independent."""
        frame, yearly = self.tail.data.frame, self.yearly
        if not yearly.by_calendar or frame.dates is None or self.tail.options.dependence == "iid":
            return None
        months, per_year = (
            frame.dates.astype("M8[M]").astype(np.int64) % 12,
            frame.size / (yearly.years or 1),
        )
        found = persistence(frame.values, months, round(per_year))
        asked = self.tail.options.dependence == "blocks"
        return found if found and (found.clear or (asked and found.ratio > 1)) else None

    @cached_property
    def count(self) -> Count:
        """The count behind the estimates. Only a gross total is stretched for dependence."""
        count = self.terms.count(self.yearly)
        if self.dependence and self.treaty == Treaty():
            return count._replace(persistence=self.dependence.ratio)
        return count

    @property
    def facts(self) -> YearlyCount:
        mean, contagion, stretch = map(float, self.count)
        law = "poisson" if not contagion else "negative-binomial" if contagion > 0 else "fixed"
        variance = 0.0 if law == "fixed" else mean + contagion * mean**2
        return YearlyCount(
            frequency=law, count_sd=variance**0.5, persistence=stretch if stretch > 1 else None
        )

    def ranged(self, figure: YearFigure, rough: YearFigure | None = None) -> Ranged:
        """A figure with limits for the doubt in the curve, the rate and the count's dispersion.

        A `rough` figure that ranks the curves much alike spares most of them the work.
        """

        def on_laws(claims: Law, drawn: Drawn) -> Floats:
            line = self._in_doubt(claims, drawn)
            if not drawn.laws:
                return figure(*line)

            def of_some(curves: Ints) -> Floats:
                return figure(*some_of(*line, curves))

            if rough is None:
                return in_batches(of_some, np.arange(drawn.laws))
            beyond = ceil((1 - self.tail.ci.level) / 2 * drawn.laws) + 2
            return at_the_ends(of_some, rough(self.treaty.ranked_by(line[0]), line[1]), beyond)

        return self.tail.measure(on_laws, self.yearly.error, costly=True).not_negative()

    def mean(self) -> Ranged:
        """The expected total, which takes a transform only under annual terms."""
        return self.ranged(self.treaty.mean, self._rough_mean if self._screens_mean else None)

    @property
    def _screens_mean(self) -> bool:
        treaty = self.treaty
        return isinstance(treaty, Treaty) and treaty.has_annual_terms and not treaty.net

    def _rough_mean(self, in_layer: Severity, count: Count) -> Floats:
        assert isinstance(self.treaty, Treaty)
        return rough_mean(in_layer, count, self.treaty.deductible, self.treaty.annual_limit)

    def _in_doubt(self, claims: Severity, drawn: Drawn) -> tuple[Severity, Count]:
        """docs/model.md, (27): each drawn curve with a dispersion and a rate of its own."""
        count, dispersion = self.count, self.yearly.dispersion
        if not drawn.laws:
            return claims, count
        _, of_size, of_dispersion = year_scores(drawn.laws)
        if self.dependence and count.persistence != 1:
            # The curves' own doubt about the mean allows for clustered extremes, and no more.
            values, ratios = self.tail.data.frame.values, self.dependence.true_ratios(of_dispersion)
            unmet = np.maximum(ratios - self.tail.ci.inflation, 0) / values.size
            size = np.exp(of_size * np.sqrt(unmet) * values.std() / values.mean())
            return Scaled(claims, size), count._replace(persistence=ratios)
        if dispersion is None or dispersion.steady or self.terms.frequency == "poisson":
            return claims, count._replace(mean=count.mean * drawn.rate)
        ratios = dispersion.true_ratios(of_dispersion)
        rate = drawn.rate ** np.sqrt(ratios / max(dispersion.ratio, 1))
        contagion = np.maximum((ratios - 1) * dispersion.per_ratio, _NEARLY_POISSON)
        return claims, Count(count.mean * rate, contagion)

    def drawn(self) -> Line | None:
        """The curves that give the limits, each with its count; None without any."""
        if (found := self.tail.drawn(self.yearly.error)) is None:
            return None
        return self._in_doubt(found[0], Drawn(found[1], DRAWS))

    # The year to come.

    def drawn_ahead(self) -> Line:
        """The predictive law's curves, each with its count."""
        return self._ahead(self.tail.predictive(in_years=True))

    def predictive_figure(self, figure: Callable[[Severity, Count], float]) -> Floats | None:
        """Any figure of the mixture, from all its curves and their counts."""
        return self.tail.predict(lambda losses: figure(*self._ahead(losses)), in_years=True)

    def _ahead(self, losses: Predictive) -> tuple[Severity, Count]:
        """Each curve's law of a claim and of the count."""
        if (ahead := self.tail.year_ahead) is None:
            return self._in_doubt(losses.laws, Drawn(losses.rates, DRAWS))
        # A year's own noise is what makes the counts vary more than Poisson's.
        rates = ahead.level if self.terms.frequency == "poisson" else ahead.rate
        return losses.laws, Count(self.yearly.rate * rates)

    def predictive_mean(self) -> Floats | None:
        """The expected cost of a treaty that no claim can cost more than some amount."""

        def mean(claims: Severity, count: Count) -> float:
            curves, weights = strata(self._rough_mean(self.treaty.ranked_by(claims), count))
            return float(self.treaty.mean(*some_of(claims, count, curves)) @ weights)

        return self.predictive_figure(mean)

    def predictive_chance(self, amount: float) -> Floats | None:
        """The chance that the year has a claim above an amount."""
        return self.tail.predict(lambda losses: self._chance(losses, amount), in_years=True)

    def predictive_single_claim(self, tail: float) -> Floats | None:
        """What the year's largest claim would cost alone, at this yearly chance."""
        return self.tail.predict(lambda x: self._alone(self._largest(x, tail)), in_years=True)

    def predictive_quantile(self, tail: float) -> Floats | None:
        def total(losses: Predictive) -> float:
            # The grid blurs two exact facts: no paying claim means 0, and one is a lower bound.
            largest = self._largest(losses, tail)
            if largest <= (0 if self.treaty.net else self.treaty.attachment):
                return 0.0
            return max(self.treaty.mixed_quantile(*self._ahead(losses), tail), self._alone(largest))

        return self.tail.predict(total, in_years=True)

    def _alone(self, claim: float) -> float:
        return float(self.treaty.alone(np.array(claim)))

    def _chance(self, losses: Predictive, amount: float) -> float:
        count = self._ahead(losses)[1]
        return float(count.chance_of_any(count.mean * losses.laws.survival(amount)).mean())

    def _largest(self, losses: Predictive, tail: float) -> float:
        """The amount that the year's largest claim exceeds with this chance."""
        shares = np.atleast_1d(self._ahead(losses)[1].claim_tail(tail))
        own = np.where(shares < 1, losses.laws.quantile(np.minimum(shares, 1)), 0.0)
        low, middle, high = np.sort(own)[[0, own.size // 2, -1]].tolist()
        return falls_to(lambda amount: self._chance(losses, amount), tail, low, middle, high)

    def simulated(self, years: int, rng: "np.random.Generator") -> Iterator[tuple[Ints, Floats]]:
        """Years of the estimated law, or of the predictive one if that was asked for."""
        from ....core.totals.simulation import Mixture, simulate

        if not self.tail.options.predictive:
            return simulate(self.tail.law, self.count, self.treaty, years, rng)
        losses = self.tail.predictive(in_years=True)
        mixture = Mixture(DRAWS, partial(_by_own_curve, losses.laws))
        return simulate(mixture, self._ahead(losses)[1], self.treaty, years, rng)


def _by_own_curve(laws: CurveLaw, curves: Ints, tails: Floats) -> Floats:
    starts = range(0, curves.size, _CLAIMS_AT_ONCE)
    pieces = (slice(start, start + _CLAIMS_AT_ONCE) for start in starts)
    return np.concatenate([laws.take(curves[each]).quantile(tails[each]) for each in pieces])
