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
from ...core.totals.parts import Severity, Share
from ...core.totals.programme import Programme
from ...core.totals.screening import rough_measure
from ...core.totals.treaty import LawMeasure, Treaty
from ...data.frame import Frame
from ...messages import InputError, Notice, UsageError, quoted, to_type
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
from ..results.estimates import Largest, Measured, ObservedYears, Summed
from ..results.kinds import TotalResult
from ..results.labels import Asked, Head
from ..results.part import Part
from ..results.record import Record, records
from ..results.result import Results
from ..results.working import Totals, Working
from .shared.procedure import AmountProcedure, Reply
from .shared.rows import first_reasons
from .shared.second_reading import by_adaptive_model, by_power_law
from .side_by_side import Make, as_asked
from .treaty.layers import Layer
from .treaty.observed import observed_totals, record_scores
from .treaty.terms import Terms, countable, cover_of, required
from .treaty.year import Year, YearFigure

_MEASURES: dict[str, LawMeasure] = {
    "quantile": Law.quantile,
    "shortfall": Law.shortfall,
    "expectile": Law.expectile,
}
_RAREST = 1e-6
"""Beyond this yearly chance, rounding errors would show."""
_MOST_YEARS, _MOST_ROWS = 10**8, 2 * 10**9
"""Of a simulation. So many rows take some 40 GB as CSV."""
_PLOTTED_PERIODS = 12


class Question(NamedTuple):
    level: Level
    treaty: Treaty | Programme


@dataclass(frozen=True, kw_only=True)
class TotalOptions:
    """Each field is the command-line option of the same name."""

    tau: Levels = None
    return_period: Periods = None
    measure: str = "quantile"
    simulate: int | None = None
    total: bool = False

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


def _treaties(layers: Sequence[Layer], terms: Terms, total: bool) -> list[Treaty | Programme]:
    """What each result is about. A net programme is one of them, and a ceded one comes last."""
    if terms.part and not (layers or terms.annual):
        raise UsageError(
            f"{option('part')} says which side of a treaty; add {option('attachment')}, or drop it."
        )
    if any(layer.attachment < 0 for layer in layers):
        raise UsageError(f"{option('attachment')} must be 0 or more, since claims are.")
    treaties = terms.treaties(layers or [Layer(0.0)])
    whole = _programme(treaties)
    if whole.net and whole.overlaps:
        raise UsageError(
            f"With {option('part', 'net')} no two layers may overlap, as they would cede the same "
            "amount twice. Let each attach at or above the end of the one below."
        )
    if whole.net and whole.each_claim == Share(()):
        raise UsageError("These terms cede everything, so nothing is left; add a limit to them.")
    if len(treaties) == 1:
        return [*treaties]
    return [whole] if whole.net else [*treaties, *[whole] * total]


def _programme(treaties: Sequence[Treaty]) -> Programme:
    return Programme(tuple(each._replace(net=False) for each in treaties), treaties[0].net)


def _covers(treaty: Treaty | Programme) -> Part:
    if isinstance(treaty, Treaty):
        return cover_of(treaty)
    return Summed(layers=[vars(cover_of(layer)) for layer in treaty.layers])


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
        treaties = _treaties(layers, terms, asked.total)
        own = terms.treaties(layers or [Layer(0.0)])
        self.whole: Treaty | Programme = own[0] if len(own) == 1 else _programme(own)
        """All the layers together."""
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
        if self.asked.total and frame.group is None and isinstance(self.whole, Treaty):
            raise UsageError(
                f"{option('total', True)} adds up several layers, or the groups of {option('by')}; "
                f"give either. To add up columns, use {option('weights')}."
            )
        if negatives := int(np.count_nonzero(frame.values < 0)):
            keep = f"{frame.name}{'<=' if frame.transform == 'negate' else '>='}0"
            raise InputError(
                f"{quoted(frame.name)} has {negatives:,} negative amount{'s' * (negatives > 1)}, "
                "and a claim cannot be. Net recoveries against their claims with "
                f"{option('sum_by')}, leave them out with {option('where', to_type(keep))}, or add "
                f"{option('transform', 'negate')} if all are written so."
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
            _covers(treaty) if under_treaty else None,
        ]

    def labels(self, question: Question) -> list[Part | None]:
        """The parts that say what was asked, for a total of several groups too."""
        return self._labels(question)

    def on(self, data: Prepared) -> Results[TotalResult]:
        results = super().on(data)
        if self.asked.total and isinstance(self.whole, Programme) and not self.whole.net:
            count = len(self.asked.levels())
            for i in range(-count, 0):
                results[i] = with_undiversified(results[i], results[count + i : -count : count])
        return results

    def _year(self, tail: FittedTail, treaty: Treaty | Programme) -> Year:
        if (
            countable(tail.yearly).by_calendar
            and isinstance(treaty, Programme)
            and not treaty.each_claim
        ):
            raise UsageError(
                "Several layers with annual terms are summed for a list of claims, and these rows "
                "are a regular series. Give one layer at a time."
            )
        return Year(tail, self.terms, treaty)

    def _figure(self, question: Question) -> YearFigure:
        return partial(question.treaty.measure, self.of_law, tail=question.level.tail)

    def _rows(self, tail: FittedTail, question: Question, predicts: bool = True) -> list[Record]:
        (level, treaty), year = question, self._year(tail, question.treaty)
        needs_mean = self.of_law is not Law.quantile
        rough = partial(rough_measure, tail=level.tail, needs_mean=needs_mean)
        total, mean = year.ranged(self._figure(question), rough), year.mean()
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
        # A total counts every value, whether or not they come in runs.
        frame, warnings = tail.data.frame, [w for w in yearly.warnings if w.code != "not-events"]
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

    def simulated(self, data: Prepared, years: int) -> Iterator[tuple[Ints, dict[str, Floats]]]:
        """Years from the fit that gives the estimates. Each column and group has its own stream.

        Beside `loss`, each of several layers has a column of what it pays.
        """
        label = ascii((data.frame.name, data.frame.group))
        rng = np.random.default_rng([self.options.seed, crc32(label.encode())])
        with np.errstate(all="ignore"):
            batches = self._year(self.fitted(data), self.whole).simulated(years, rng)
        layers = len(self.whole.layers) if isinstance(self.whole, Programme) else 0
        names = ["loss", *(f"layer_{j + 1}" for j in range(layers))]
        return ((year, dict(zip(names, np.atleast_2d(x), strict=True))) for year, x in batches)

    @staticmethod
    def check_rows(years: int, results: Sequence[TotalResult]) -> None:
        """Before a simulation starts. `results` has one for each column and group."""
        rows = years * sum(max(result.get("losses_per_year") or 0, 1) for result in results)
        if rows > _MOST_ROWS:
            raise UsageError(
                f"{option('simulate', years)} would draw {rows:.2g} claims, and the most is "
                f"{_MOST_ROWS:.0e}. Ask for at most {int(years * _MOST_ROWS / rows):,} years."
            )

    @staticmethod
    def to_simulate(make: Make[TotalResult], keywords: Mapping[str, Any]) -> "AnnualLoss":
        """The one analysis whose years `simulate` asks for."""
        analysis, years = as_asked(make, keywords), keywords["simulate"]
        if not isinstance(analysis, AnnualLoss):
            raise UsageError(
                f"{option('simulate')} writes the years of one fit; name one {option('method')} "
                f"and one {option('estimator')} at most, and drop {option('sensitivity')}."
            )
        if not (isinstance(years, int | np.integer) and 1 <= years <= _MOST_YEARS):
            raise UsageError(
                f"{option('simulate')} is a number of years, such as 100000, and at most "
                f"{_MOST_YEARS:,}, not {years}."
            )
        return analysis


def with_undiversified(total: TotalResult, parts: Sequence[TotalResult]) -> TotalResult:
    """Quantiles and shortfalls of parts that move as one add up. For expectiles that is a bound."""
    figures = [result.get("estimate") for result in parts]
    if total.selected is None or None in figures:
        return total
    return total.but(selected=Record(total.selected, undiversified=sum(figures)))
