"""`annual-loss`: a risk measure of one year's total."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple
from zlib import crc32

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.totals.lattice import Law
from ...core.totals.parts import Count, Severity
from ...core.totals.simulation import simulate
from ...core.totals.treaty import LawMeasure, Treaty
from ...data.frame import Frame
from ...messages import InputError, NoEstimateError, UsageError, quoted
from ..checks import estimates as notices
from ..checks import totals as total_notices
from ..fit.levels import Level, LevelOptions, Periods
from ..fit.methods import LAYER
from ..fit.path_rows import PathRows, Reason, first_reasons
from ..fit.total_figures import YearFigure, estimates, ranged, severities
from ..names import ANNUAL_TAU, TOTAL_MEASURES, TOTAL_METHODS
from ..options import Levels, Options, require_choice
from ..results.kinds import TotalResult
from ..results.result import Record, Results, number, records
from ..results.working import Totals
from .layer import Layer
from .shared.amounts import model_beside
from .shared.describe import describe_fit
from .shared.procedure import Procedure
from .shared.second_reading import add_power_law
from .treaty.observed import observed_totals
from .treaty.terms import Terms, record_count, record_terms, required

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
                "--return-period counts years and must exceed 2, as in 200y."
            ) from None
        if any(level.tail < _RAREST * (1 - 1e-6) for level in found):
            raise UsageError("A year's total is given up to once in a million years; ask for less.")
        return found


def _treaties(layers: Sequence[Layer], terms: Terms) -> list[Treaty]:
    if terms.part and not (layers or terms.annual):
        raise UsageError("--part says which side of a treaty; add --attachment, or drop it.")
    if terms.part == "net" and len(layers) > 1:
        raise UsageError("--part net is what one layer leaves; join the layers, or give one.")
    if any(layer.attachment < 0 for layer in layers):
        raise UsageError("--attachment must be 0 or more, since claims are.")
    treaties = [terms.treaty(*layer) for layer in layers or [Layer(0.0)]]
    if treaties == [Treaty(net=True)]:
        raise UsageError("These terms cede everything, so nothing is left; add a limit to them.")
    return treaties


class AnnualLoss(Procedure[Question, TotalResult]):
    def __init__(
        self, asked: TotalOptions, layers: Sequence[Layer], terms: Terms, options: Options
    ) -> None:
        require_choice("measure", asked.measure, TOTAL_MEASURES)
        if options.method is None and not isinstance(options.k, str):
            options = replace(options, method="gp" if options.estimator else TOTAL_METHODS[0])
        elif options.method is None and not options.adaptive:
            options = replace(options, method="gp")
        require_choice("method", options.method or TOTAL_METHODS[0], TOTAL_METHODS)
        self.asked, self.terms, self.of_law = asked, terms, _MEASURES[asked.measure]
        treaties = _treaties(layers, terms)
        questions = [Question(level, each) for each in treaties for level in asked.levels()]
        super().__init__(LAYER, questions, options)

    @property
    def _in_years(self) -> bool:
        return True

    def values_needed(self, n: int) -> None:
        return None

    def check(self, frame: Frame) -> None:
        super().check(frame)
        if negatives := int(np.count_nonzero(frame.values < 0)):
            raise InputError(
                f"{quoted(frame.name)} has {negatives:,} negative amount{'s' * (negatives > 1)}, "
                "and a claim cannot be. Net recoveries against their claims with --sum-by, leave "
                "them out, or add --transform negate if all are written so."
            )

    def _blank(self, frame: Frame, question: Question) -> TotalResult:
        result, (level, treaty) = TotalResult.about(frame), question
        result.k_rule, result.tau, result.measure = (
            self.options.k_rule,
            level.value,
            self.asked.measure,
        )
        if level.period:
            result.return_period_unit = "years"
        result.return_period_years = level.period or float(f"{1 / level.tail:.10g}")
        if treaty != Treaty():
            result.side = "net" if treaty.net else "ceded"
            result.attachment, result.limit = treaty.attachment, number(treaty.limit)
            record_terms(result, treaty)
        return result

    def _count(self, rows: PathRows) -> Count:
        if (yearly := required(rows.yearly)).rate > _MOST_CLAIMS:
            raise NoEstimateError(
                "period-out-of-range",
                f"That is {yearly.rate:,.4g} claims a year, and a total takes at most "
                f"{_MOST_CLAIMS:,.0f}. Check --years or --per-year.",
            )
        return self.terms.count(yearly)

    def _figure(self, question: Question) -> YearFigure:
        return partial(question.treaty.measure, self.of_law, tail=question.level.tail)

    def _rows(self, rows: PathRows, question: Question) -> list[Record]:
        count, (level, treaty) = self._count(rows), question
        estimate, lower, upper = total = ranged(rows, count, self._figure(question))
        mean = ranged(rows, count, treaty.mean)
        single = estimates(rows, count, partial(treaty.single_claim, tail=level.tail))
        beyond = np.atleast_1d(rows.study.sample.count_above(single))
        columns = rows.tail_columns(beyond) | total.columns() | mean.columns("mean")
        columns["single_claim"] = single
        reasons: list[Reason] = [
            *rows.why_missing(~np.isfinite(estimate), needs_mean=True),
            ("no-interval", np.isnan(lower) | np.isnan(upper)),
            ("unbounded", upper == np.inf),
            ("no-mean", ~np.isfinite(mean.estimate)),
            ("mean-unbounded", ~np.isfinite(mean.upper)),
            *rows.how_made(),
        ]
        return records(columns | rows.end_columns(), first_reasons(reasons, estimate.size))

    def _answer(self, frame: Frame, chosen: PathRows, question: Question) -> TotalResult:
        result, count = self._blank(frame, question), self._count(chosen)
        result.selected = row = self._rows(chosen, question)[0]
        describe_fit(result, chosen, frame, self._switched(chosen))
        assert chosen.yearly is not None
        chosen.yearly.record(result)
        record_count(result, count)
        result.largest = float(frame.values.max())
        if totals := observed_totals(frame, question.treaty, self.options.year_start):
            result.observed_totals = totals
        if row.estimate is None:
            if row.note == "infinite-mean":
                result.error = total_notices.INFINITE_MEAN
            return result

        def figure(claims: Severity) -> float:
            return float(self._figure(question)(claims, count)[0])

        add_power_law(result, chosen, figure)
        result.warnings += total_notices.about_total(chosen, row, *question)
        if model := model_beside(chosen):
            result.adaptive_estimate = number(ours := figure(model.centre))
            result.warnings += notices.about_disagreement(row.estimate, ours, chosen.plan, True)
        return result

    def _add_paths(self, results: dict[Question, TotalResult], chosen: PathRows) -> None:
        """Each row takes a thousand transforms, so there are only those that were asked for."""
        if self.options.k_range is not None:
            super()._add_paths(results, chosen)

    def _keep_for_plot(self, results: Results[TotalResult], chosen: PathRows, frame: Frame) -> None:
        drawn = set()
        for result, (_, treaty) in zip(results, self.questions, strict=True):
            if result.error or treaty in drawn:
                continue
            drawn.add(treaty)
            rarest = min(each.level.tail for each in self.questions)
            tails = np.geomspace(0.5, max(min(rarest, 0.01) / 2, _RAREST), _PLOTTED_PERIODS)
            rows = [self._rows(chosen, Question(Level(1 - t), treaty))[0] for t in tails.tolist()]
            result.working.totals = Totals(period=1 / tails, rows=rows)

    def simulated(self, frame: Frame, years: int) -> Iterator[tuple[Ints, Floats]]:
        """Years from the fit that gives the estimates. Each column and group has its own stream."""
        with np.errstate(all="ignore"):
            rows = self.chosen_rows(frame)
        claims, label = severities(rows)[0], ascii((frame.name, frame.group))
        assert claims is not None
        rng = np.random.default_rng([self.options.seed, crc32(label.encode())])
        return simulate(claims, self._count(rows), self.questions[0].treaty, years, rng)

    def check_simulation(self, years: object) -> None:
        if not (isinstance(years, int | np.integer) and years >= 1):
            raise UsageError(f"--simulate is a number of years, such as 100000, not {years}.")
        if len({question.treaty for question in self.questions}) > 1:
            raise UsageError("--simulate writes the losses of one layer; give one.")
