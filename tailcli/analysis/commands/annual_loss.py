"""`annual-loss`: a risk measure of one year's total."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.totals.lattice import Law
from ...core.totals.parts import Severity
from ...core.totals.treaty import LawMeasure, Treaty
from ...data.frame import Frame
from ...messages import InputError, NoEstimateError, Notice, UsageError, quoted
from ...spelling import option
from ..checks.kinds import checks_of
from ..checks.totals import about_dependence, about_record, infinite_mean
from ..fit.estimate import Reason
from ..fit.law import WholeLaw
from ..fit.levels import Level, LevelOptions, Periods
from ..fit.methods import LAYER
from ..fit.spec import no_predictive
from ..fit.tails.base import FittedTail
from ..names import ANNUAL_TAU, TOTAL_MEASURES, TOTAL_METHODS
from ..options import QUIETLY, Execution, Levels, Options, is_adaptive, require_choice
from ..prepare.column import Prepared
from ..results.estimates import Largest, Measured, ObservedYears
from ..results.kinds import TotalResult
from ..results.labels import Asked, Head
from ..results.part import Part
from ..results.record import Record, records
from ..results.working import Totals, Working
from .shared.procedure import AmountProcedure, Reply
from .shared.rows import first_reasons
from .shared.second_reading import by_adaptive_model, by_power_law
from .side_by_side import Make, as_asked
from .treaty.layers import Layer
from .treaty.observed import observed_totals, record_scores
from .treaty.terms import Terms, cover_of, required
from .treaty.year import Year, YearFigure

_MEASURES: dict[str, LawMeasure] = {
    "quantile": Law.quantile,
    "shortfall": Law.shortfall,
    "expectile": Law.expectile,
}
_RAREST, _MOST_CLAIMS = 1e-6, 1e8
"""Beyond this yearly chance, or so many claims a year, rounding errors would show."""
_PLOTTED_PERIODS = 12


class Question(NamedTuple):
    level: Level
    treaty: Treaty


@dataclass(frozen=True, kw_only=True)
class TotalOptions:
    """Each field is the command-line option of the same name."""

    tau: Levels = None
    return_period: Periods = None
    measure: str = "quantile"
    simulate: int | None = None

    def levels(self) -> list[Level]:
        """A return period is in years, with or without its y: a yearly chance of 1 in so many."""
        periods, tau = self.return_period, self.tau
        if periods is not None:
            listed = [periods] if isinstance(periods, str | int | float) else periods
            periods = [re.sub(r"(?i) ?(y|yrs?|years?)$", "", str(each)) for each in listed]
        elif tau is None:
            tau = ANNUAL_TAU
        try:
            found = LevelOptions(tau=tau, return_period=periods).levels(Options())
        except UsageError:
            if tau is not None:
                raise
            raise UsageError(
                f"{option('return_period')} counts years and must exceed 2, as in 200y."
            ) from None
        if any(level.tail < _RAREST * (1 - 1e-6) for level in found):
            raise UsageError("A year's total is given up to once in a million years; ask for less.")
        return found


def _treaties(layers: Sequence[Layer], terms: Terms) -> list[Treaty]:
    if terms.part and not (layers or terms.annual):
        raise UsageError(
            f"{option('part')} says which side of a treaty; add {option('attachment')}, or drop it."
        )
    if terms.part == "net" and len(layers) > 1:
        raise UsageError(
            f"{option('part', 'net')} is what one layer leaves; join the layers, or give one."
        )
    if any(layer.attachment < 0 for layer in layers):
        raise UsageError(f"{option('attachment')} must be 0 or more, since claims are.")
    treaties = [terms.treaty(*layer) for layer in layers or [Layer(0.0)]]
    if treaties == [Treaty(net=True)]:
        raise UsageError("These terms cede everything, so nothing is left; add a limit to them.")
    return treaties


class AnnualLoss(AmountProcedure[Question, TotalResult]):
    kind = TotalResult

    def __init__(
        self,
        asked: TotalOptions,
        layers: Sequence[Layer],
        terms: Terms,
        options: Options,
        execution: Execution = QUIETLY,
    ) -> None:
        require_choice("measure", asked.measure, TOTAL_MEASURES)
        if options.method is None and not is_adaptive(options, any_k=True):
            options = replace(options, method="gp")
        require_choice("method", options.method or TOTAL_METHODS[0], TOTAL_METHODS)
        if options.predictive and asked.measure != "quantile":
            raise no_predictive(asked.measure, f"use {option('measure', 'quantile')}")
        self.asked, self.terms, self.of_law = asked, terms, _MEASURES[asked.measure]
        treaties = _treaties(layers, terms)
        questions = [Question(level, each) for each in treaties for level in asked.levels()]
        super().__init__(LAYER, questions, options, execution)

    @property
    def _in_years(self) -> bool:
        return True

    @property
    def methods(self) -> Sequence[str]:
        return TOTAL_METHODS

    def values_needed(self, n: int) -> None:
        return None

    def check(self, frame: Frame) -> None:
        super().check(frame)
        if negatives := int(np.count_nonzero(frame.values < 0)):
            raise InputError(
                f"{quoted(frame.name)} has {negatives:,} negative amount{'s' * (negatives > 1)}, "
                "and a claim cannot be. Net recoveries against their claims with "
                f"{option('sum_by')}, leave them out, or add {option('transform', 'negate')} if "
                "all are written so."
            )

    def _labels(self, question: Question) -> list[Part | None]:
        level, treaty = question
        years = level.period or float(f"{1 / level.tail:.10g}")
        under_treaty = treaty != Treaty()
        return [
            Head(tau=level.value),
            Measured(measure=self.asked.measure),
            Asked(
                return_period_unit="years" if level.period else None,
                return_period_years=years,
                side=("net" if treaty.net else "ceded") if under_treaty else None,
            ),
            cover_of(treaty) if under_treaty else None,
        ]

    def _year(self, tail: FittedTail, treaty: Treaty) -> Year:
        if (yearly := required(tail.yearly)).rate > _MOST_CLAIMS:
            raise NoEstimateError(
                "period-out-of-range",
                f"That is {yearly.rate:,.4g} claims a year, and a total takes at most "
                f"{_MOST_CLAIMS:,.0f}. Check {option('years')} or {option('per_year')}.",
            )
        return Year(tail, self.terms, treaty)

    def _figure(self, question: Question) -> YearFigure:
        return partial(question.treaty.measure, self.of_law, tail=question.level.tail)

    def _rows(self, tail: FittedTail, question: Question, predicts: bool = True) -> list[Record]:
        (level, treaty), year = question, self._year(tail, question.treaty)
        total, mean = year.ranged(self._figure(question)), year.ranged(treaty.mean)
        single = tail.read(lambda claims: treaty.single_claim(claims, year.count, level.tail))
        ahead = (
            year.predictive_quantile(level.tail)
            if predicts and self.of_law is Law.quantile
            else None
        )
        if self.options.predictive and ahead is not None:
            alone = year.predictive_single_claim(level.tail)
            total, single = total.about(ahead), single if alone is None else alone
        estimate, lower, upper = total
        beyond = np.atleast_1d(tail.sample.count_above(single))
        columns = tail.start_columns(beyond) | total.columns() | mean.columns("mean")
        columns["single_claim"] = single
        reasons: list[Reason] = [
            *tail.why_missing(~np.isfinite(estimate), needs_mean=True),
            ("no-interval", np.isnan(lower) | np.isnan(upper)),
            ("unbounded", upper == np.inf),
            ("no-mean", ~np.isfinite(mean.estimate)),
            ("mean-unbounded", ~np.isfinite(mean.upper)),
            *tail.how_made(),
        ]
        columns |= tail.end_columns | ({} if ahead is None else {"predictive_estimate": ahead})
        return records(columns, first_reasons(reasons, estimate.size))

    def _reply(self, tail: FittedTail, question: Question) -> Reply:
        row, year, yearly = (
            self._rows(tail, question)[0],
            self._year(tail, question.treaty),
            required(tail.yearly),
        )
        frame, warnings = tail.data.frame, list(yearly.warnings)
        totals = observed_totals(frame, yearly, question.treaty)
        parts: list[Part | None] = [
            yearly.facts,
            year.facts,
            Largest(largest=float(frame.values.max())),
            ObservedYears(observed_totals=totals) if totals else None,
        ]
        if row.estimate is None:
            return Reply(tail, row, parts, warnings)

        def figure(claims: Severity) -> Floats:
            return self._figure(question)(claims, year.count)

        warnings += checks_of(tail).of_total(
            row, question.level, question.treaty.bounded, yearly.rate
        )
        if question.treaty != Treaty() or self.asked.simulate:
            warnings += about_dependence(year.dependence)
        gross = self._year(tail, Treaty())
        scores = tail.data.study.once(
            (record_scores, tail.plan, int(tail.k[0]), tuple(map(float, gross.count))),
            lambda: record_scores(gross),
        )
        warnings += about_record(scores, self.options.predictive or tail.year_ahead is None)
        ours, disagreement = by_adaptive_model(tail, row.estimate, figure)
        parts += [by_power_law(tail, row.estimate, figure), ours]
        return Reply(tail, row, parts, warnings + disagreement)

    def _by_law(self, tail: FittedTail, question: Question, law: WholeLaw) -> dict[str, Floats]:
        count = self._year(tail, question.treaty).count
        return {
            "estimate": self._figure(question)(law, count),
            "mean": question.treaty.mean(law, count),
        }

    def _error(self, question: Question, reply: Reply) -> Notice | None:
        infinite = reply.row.get("note") == "infinite-mean"
        return infinite_mean() if infinite else super()._error(question, reply)

    @property
    def _has_path(self) -> bool:
        """Each row takes a thousand transforms, so there are only those that were asked for."""
        return self.options.k_range is not None

    def _plotted(self, tail: FittedTail, replies: dict[Question, Reply]) -> dict[Question, Working]:
        rarest = min(each.level.tail for each in self.questions)
        tails = np.geomspace(0.5, max(min(rarest, 0.01) / 2, _RAREST), _PLOTTED_PERIODS)
        drawn: dict[Question, Working] = {}
        for question, reply in replies.items():
            treaty = question.treaty
            if reply.row.estimate is not None and all(each.treaty != treaty for each in drawn):
                rows = [
                    self._rows(tail, Question(Level(1 - t), treaty), self.options.predictive)[0]
                    for t in tails.tolist()
                ]
                drawn[question] = Working(totals=Totals(period=1 / tails, rows=rows))
        return drawn

    def simulated(self, data: Prepared, years: int) -> Iterator[tuple[Ints, Floats]]:
        """Years from the fit that gives the estimates. Each column and group has its own stream."""
        label = ascii((data.frame.name, data.frame.group))
        rng = np.random.default_rng([self.options.seed, crc32(label.encode())])
        with np.errstate(all="ignore"):
            return self._year(self.fitted(data), self.questions[0].treaty).simulated(years, rng)

    @staticmethod
    def to_simulate(make: Make[TotalResult], keywords: Mapping[str, Any]) -> "AnnualLoss":
        """The one analysis whose years `simulate` asks for."""
        analysis, years = as_asked(make, keywords), keywords["simulate"]
        if not isinstance(analysis, AnnualLoss):
            raise UsageError(
                f"{option('simulate')} writes the years of one fit; name one {option('method')} "
                f"and one {option('estimator')} at most, and drop {option('sensitivity')}."
            )
        if not (isinstance(years, int | np.integer) and years >= 1):
            raise UsageError(
                f"{option('simulate')} is a number of years, such as 100000, not {years}."
            )
        if len({question.treaty for question in analysis.questions}) > 1:
            raise UsageError(f"{option('simulate')} writes the losses of one layer; give one.")
        return analysis
