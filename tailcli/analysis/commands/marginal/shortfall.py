"""`shortfall --given`: how much of an extreme of one column falls on each of the others."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....core.arrays import Ints
from ....core.joint.dependence import residual_dependence, shared_extremes
from ....core.model.answers import MODEL_VERSION
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError, quoted
from ....spelling import option
from ...checks.fits import about_dependence
from ...checks.kinds import checks_of
from ...fit.levels import Level, LevelOptions
from ...fit.methods import SHORTFALL
from ...names import ADAPTIVE, ALIASES, MARGINAL_METHODS
from ...options import QUIETLY, Execution, Options, from_keywords, is_adaptive
from ...prepare.column import Prepared, dependence_of, prepare
from ...prepare.conditioning import Conditioning
from ...prepare.study import ColumnStudy, sign_advice
from ...prepare.yearly import Yearly, yearly_of
from ...results.estimates import AdaptiveReading, HowMade, SharedExtremes, Shares
from ...results.kinds import MarginalResult
from ...results.labels import Adjusted, Asked, Head, subject_of
from ...results.record import number
from ...results.result import Results
from ...results.working import Working
from ..risk_measures import Estimation, level_labels, period_parts
from ..shared.paths import Path, paths
from .parts import PARTS, Part, usual_k

_LARGEST_ROWS = 10
"""Each share is set beside the one observed in so many of the largest rows."""
_LEAST_OVERLAP, _LEAST_ETA = 0.1, 0.8
"""There is no sign of tail dependence if under a tenth of the extremes are shared beyond chance, or
if Ledford and Tawn's coefficient is clearly under 0.8. Dependent simulated pairs pass both."""


def _checked_options(options: Options) -> Options:
    """With the method named: `direct` if another option belongs to it, and otherwise the model."""
    foreign = {
        option("filter"): options.filter != "none",
        option("decluster"): options.decluster is not None,
        option("trend", True): options.trend,
        option("spread"): options.spread != "auto",
        "censoring": options.censoring or options.after_limits,
        option("p"): options.p is not None,
        option("estimator", options.estimator): options.estimator not in (None, "hill", ADAPTIVE),
        option("tail", "short"): options.tail == "short",
        option("interval", options.interval): options.interval != "calibrated",
        "side": options.side != "both",
    }
    if given := [flag for flag, present in foreign.items() if present]:
        raise UsageError(f"{option('given')} does not work with {given[0]}; drop one of the two.")
    method = ALIASES.get(options.method or "", options.method)
    method = method or (ADAPTIVE if is_adaptive(options, any_k=True) else "direct")
    if method not in MARGINAL_METHODS:
        raise UsageError(
            f"With {option('given')}, {option('method')} is one of {', '.join(MARGINAL_METHODS)}."
        )
    return replace(options, method=method)


class MarginalShortfall:
    """The frames that it is run on have the given column last."""

    def __init__(
        self, levels: Sequence[Level], options: Options, execution: Execution = QUIETLY
    ) -> None:
        self.levels, self.options, self.execution = levels, _checked_options(options), execution
        alone = Estimation(SHORTFALL, levels, self.options)
        self.spec, self.calendar = alone.spec, alone.calendar

    @classmethod
    def asked_by(cls, keywords: Mapping[str, object]) -> "Callable[[Options], MarginalShortfall]":
        """The analysis at the levels of the command or its twin, under any options."""
        asked, execution = from_keywords(LevelOptions, keywords), from_keywords(Execution, keywords)
        return lambda options: cls(asked.levels(options), options, execution)

    def values_needed(self, n: int) -> None:
        return None

    def run(self, frame: Frame) -> Results[MarginalResult]:
        if frame.covariates:
            raise UsageError(
                f"{option('given')} does not work with {option('covariates')}; drop one of the two."
            )
        *columns, given = frame.each_loss()
        yearly = None if self.calendar == "unused" else yearly_of(frame, self.options)
        with np.errstate(all="ignore"):
            study = ColumnStudy(given.values, dependence_of(frame, self.options), frame.transform)
            whole = Prepared(given, study, Conditioning(given.values), self.options)
            order = np.argsort(-study.series, kind="stable")
            by_part = [list(self._of_part(column, whole, order, yearly)) for column in columns]
        return Results(r for results in zip(*by_part, strict=True) for r in _with_shares(results))

    def _of_part(
        self, column: Frame, given: Prepared, order: Ints, yearly: Yearly | None
    ) -> Iterator[MarginalResult]:
        part: Part | None = None
        for asked in self.levels:
            try:
                part = part or self._open(column, given, order)
                yield self._answer(
                    part, given.frame.name, asked.at_rate(yearly, self.options), yearly
                )
            except NoEstimateError as problem:
                yield MarginalResult.of(
                    subject_of(column),
                    Head(k_rule=self.options.k_rule),
                    Asked(given=given.frame.name),
                    *level_labels(asked),
                    warnings=column.notices,
                    error=problem.notice,
                )

    def _open(self, column: Frame, given: Prepared, order: Ints) -> Part:
        study = (data := prepare(column, self.options)).study
        if given.study.sample.top[0] == given.study.sample.top[-1]:
            raise NoEstimateError(
                "constant", f"{quoted(given.frame.name)} never varies; give another column."
            )
        if not study.can_be_heavy:
            raise NoEstimateError(
                "too-few-positive",
                f"Only {study.sample.positives} values are positive, and the marginal shortfall is "
                f"the mean of those. {sign_advice(study.transform)}",
            )
        return PARTS[self.options.method](data, given, order, self.spec)

    def _answer(
        self, part: Part, given: str, level: Level, yearly: Yearly | None
    ) -> MarginalResult:
        tail, plan, study, column = part.tail(level), part.plan, part.study, part.data.frame
        row, checks = part.rows(level, tail.k)[0], checks_of(tail)
        warnings = [
            *column.notices,
            *about_dependence(max(study, part.given, key=lambda each: each.inflation)),
            *checks.of_assumptions(),
            *checks.of_values(row.k),
            *_about_dependence(part, given),
        ]
        ours = None
        if row.estimate is not None:
            warnings += [*checks.of_level(level, row), *checks.of_level_interval(level, row)]
            if (ours := part.adaptive_estimate(level)) is not None:
                warnings += checks.of_agreement(row.estimate, ours)
        largest = min(part.given.largest_k(heavy=False), study.largest_k(heavy=True))
        along = paths(
            tail, {level: row}, lambda at, _: part.rows(level, at.k), self.execution, largest
        )
        path = along.get(level) or Path([row] if self.options.path else [])
        return MarginalResult.of(
            subject_of(column),
            Head(tail=tail.tail_type, k_rule=tail.k_rule),
            Asked(given=given),
            *level_labels(level),
            HowMade(
                method=plan.method.name,
                estimator=plan.estimator.name,
                model_version=MODEL_VERSION,
                interval="calibrated",
                bias_reduction=plan.reduce_bias,
                dependence="blocks" if part.inflation > 1 else "iid",
            ),
            SharedExtremes(
                steady_share=part.by_share,
                largest=float(study.sample.top[0]),
                observed_mean=float(part.mean_over(_LARGEST_ROWS)),
                shared_extremes=shared_extremes(part.ranks, usual_k(part.given)),
            ),
            Adjusted(in_money_of=column.in_money_of),
            None if ours is None else AdaptiveReading(adaptive_estimate=number(ours)),
            *period_parts(level, yearly),
            selected=row,
            path=path.shown,
            warnings=[*warnings, *(yearly.warnings if yearly else ())],
            error=checks.failure(row) if row.estimate is None else None,
            working=Working(path=path.whole or path.shown or None),
        )


def _about_dependence(part: Part, given: str) -> Iterator[Notice]:
    k = usual_k(part.given)
    shared, by_chance = shared_extremes(part.ranks, k), k / part.order.size
    eta = residual_dependence(part.ranks, k) * (1 + 2 / k**0.5)
    if shared - by_chance < _LEAST_OVERLAP or eta < _LEAST_ETA:
        yield Notice(
            "no-tail-dependence",
            f"Its extremes hardly come with those of {quoted(given)} ({shared:.0%} of the top "
            f"{k:,} do, and {by_chance:.0%} would by chance). The extrapolation assumes that they "
            "do, so it is likely too high; go by the lower limit, or by the mean observed.",
        )


def _with_shares(results: Sequence[MarginalResult]) -> Sequence[MarginalResult]:
    """Each with its share of the parts' total, at one level. That takes every part, and several."""
    if len(results) == 1 or any(result.error for result in results):
        return results
    total = sum(result.estimate or 0.0 for result in results)
    observed = sum(result.observed_mean for result in results)

    def shares(result: MarginalResult) -> Shares:
        seen = result.observed_mean / observed if observed else None
        return Shares(share=(result.estimate or 0.0) / total, observed_share=seen)

    return (
        [MarginalResult.recast(result, shares(result)) for result in results] if total else results
    )
