"""`shortfall --given`: how much of an extreme of one column falls on each of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....core.arrays import Ints
from ....core.joint.dependence import residual_dependence, shared_extremes
from ....core.model.answers import MODEL_VERSION
from ....core.pareto.gp_fit import FEWEST_EXCESSES
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError, quoted
from ...checks import estimates as notices
from ...checks.values import about_values
from ...fit.choose_k import choose_k, path_ks, whole_path_ks
from ...fit.levels import Level
from ...fit.method_choice import EXPECTILE_POWER
from ...fit.methods import SHORTFALL
from ...names import ADAPTIVE, ALIASES, MARGINAL_METHODS
from ...options import Options
from ...prepare.column import open_column
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import MarginalResult
from ...results.result import Results, number, path_rows
from ..risk_measures import Estimation, label_level, record_period
from .parts import Part, usual_k

_LARGEST_ROWS = 10
"""Each share is set beside the one observed in so many of the largest rows."""
_LEAST_OVERLAP, _LEAST_ETA = 0.1, 0.8
"""There is no sign of tail dependence if under a tenth of the extremes are shared beyond chance, or
if Ledford and Tawn's coefficient is clearly under 0.8. Dependent simulated pairs pass both."""


def _checked_options(options: Options) -> Options:
    """With the method named: `direct` if another option belongs to it, and otherwise the model."""
    foreign = {
        "--filter": options.filter != "none",
        "--decluster": options.decluster is not None,
        "--trend": options.trend,
        "--spread": options.spread != "auto",
        "censoring": options.censoring,
        "--p": options.p is not None,
        f"--estimator {options.estimator}": options.estimator not in (None, "hill", ADAPTIVE),
        "--tail short": options.tail == "short",
        f"--interval {options.interval}": options.interval != "calibrated",
        "side": options.side != "both",
    }
    if given := [flag for flag, present in foreign.items() if present]:
        raise UsageError(f"--given does not work with {given[0]}; drop one of the two.")
    plain = options if isinstance(options.k, str) else replace(options, k="auto")
    method = ALIASES.get(options.method or "", options.method)
    method = method or (ADAPTIVE if plain.adaptive else "direct")
    if method not in MARGINAL_METHODS:
        raise UsageError(f"With --given, --method is one of {', '.join(MARGINAL_METHODS)}.")
    return replace(options, method=method)


class MarginalShortfall:
    """The frames that it is run on have the given column last."""

    def __init__(self, levels: Sequence[Level], options: Options) -> None:
        self.levels, self.options = levels, _checked_options(options)
        self._alone = Estimation(SHORTFALL, levels, self.options)
        self.plan, self.calendar = self._alone.allowed["heavy"], self._alone.calendar

    def run(self, frame: Frame) -> Results[MarginalResult]:
        if frame.covariates:
            raise UsageError("--given does not work with --covariate; drop one of the two.")
        *columns, given = frame.each_loss()
        yearly = None if self.calendar == "unused" else yearly_of(frame, self.options)
        with np.errstate(all="ignore"):
            study = ColumnStudy(given.values, self.options.dependence_rule, frame.transform)
            order = np.argsort(-study.series, kind="stable")
            by_part = [
                self._of_part(column, given.name, study, order, yearly) for column in columns
            ]
        for results in zip(*by_part, strict=True) if len(by_part) > 1 else ():
            _add_shares(results)
        return Results(result for results in zip(*by_part, strict=True) for result in results)

    def _blank(self, column: Frame, given: str, level: Level) -> MarginalResult:
        result = MarginalResult.about(column)
        result.k_rule, result.given = self.options.k_rule, given
        label_level(result, level)
        return result

    def _of_part(
        self, column: Frame, name: str, given: ColumnStudy, order: Ints, yearly: Yearly | None
    ) -> list[MarginalResult]:
        results = []
        part: Part | None = None
        for asked in self.levels:
            try:
                part = part or self._open(column, name, given, order)
                level = asked.at_rate(yearly, self.options)
                result = self._answer(self._blank(column, name, level), part, column, level)
                record_period(result, level, yearly)
            except NoEstimateError as problem:
                result = self._blank(column, name, asked)
                result.error = problem.notice
            results.append(result)
        return results

    def _open(self, column: Frame, name: str, given: ColumnStudy, order: Ints) -> Part:
        _, study, _ = open_column(column, self.options)
        if given.sample.top[0] == given.sample.top[-1]:
            raise NoEstimateError("constant", f"{quoted(name)} never varies; give another column.")
        if not study.can_be_heavy:
            raise NoEstimateError(
                "too-few-positive",
                f"Only {study.sample.positives} values are positive, and the marginal shortfall is "
                f"the mean of those. {notices.sign_advice(study.transform)}",
            )
        return Part(study, given, order, self.plan, self.options.ci)

    def _k(self, part: Part, level: Level) -> int:
        options, sample = self.options, part.given.sample
        if not self.plan.fits_tail:
            return int(sample.count_within(level.tail))
        if options.threshold is not None:
            if not FEWEST_EXCESSES <= (k := int(sample.count_above(options.threshold))) < sample.n:
                raise NoEstimateError(
                    "threshold-too-high" if k < sample.n else "k-too-large",
                    f"{k:,} of the given column's {sample.n:,} values are above the threshold; "
                    "choose one that leaves a tail.",
                )
            return k
        if self.plan.adaptive and options.k == "auto":
            return usual_k(part.given)
        return choose_k(part.study, self.plan, options, EXPECTILE_POWER).k

    def _answer(
        self, result: MarginalResult, part: Part, column: Frame, level: Level
    ) -> MarginalResult:
        plan, options, study, k = self.plan, self.options, part.study, self._k(part, level)
        result.selected = row = part.rows(level, np.array([k]), options.threshold)[0]
        result.tail = "heavy" if plan.assumes_heavy or study.heavy else "short"
        result.k_rule = result.k_rule if plan.fits_tail else "level"
        result.method, result.estimator = plan.method.name, plan.estimator.name
        result.model_version = MODEL_VERSION
        result.interval, result.bias_reduction = "calibrated", plan.reduce_bias
        result.dependence = "blocks" if part.ci.inflation > 1 else "iid"
        result.steady_share = part.by_share
        result.largest = float(study.sample.top[0])
        result.observed_mean = float(part.mean_over(_LARGEST_ROWS))
        result.shared_extremes = shared_extremes(part.ranks, usual_k(part.given))
        if column.in_money_of:
            result.in_money_of = column.in_money_of
        result.warnings += notices.about_dependence(
            max(study, part.given, key=lambda s: s.inflation)
        )
        result.warnings += notices.about_tail(study, plan, switched=False)
        result.warnings += about_values(column, study.sample, k, plan.adaptive)
        result.warnings += _about_dependence(part, result.given)
        if row.estimate is None:
            result.error = notices.failure(row, plan)
        else:
            result.warnings += notices.about_level(study.sample, plan, options, level, row)
            result.warnings += notices.about_interval(plan, options, level, row)
            if not plan.adaptive:
                ours = float(part.model_limits(level, usual_k(part.given))[1])
                result.adaptive_estimate = number(ours)
                result.warnings += notices.about_disagreement(row.estimate, ours, plan)
        self._add_path(result, part, level)
        return result

    def _add_path(self, result: MarginalResult, part: Part, level: Level) -> None:
        options, row = self.options, result.selected
        assert row is not None
        if not self.plan.fits_tail:
            result.path = [row] if options.path else []
            return
        largest = min(part.given.largest_k(heavy=False), part.study.largest_k(heavy=True))
        shown = needed = path_ks(largest, row.k, options, sparse=self.plan.adaptive)
        if options.plotted:
            needed = whole_path_ks(largest, row.k, options, sparse=self.plan.adaptive)
        others = needed[(needed < result.n) & (needed != row.k)]
        rows = part.rows(level, others, options.threshold) if others.size else []
        known = {each.k: each for each in (*rows, row)}
        result.path = path_rows(known, shown.tolist(), row)
        result.working.path = path_rows(known, needed.tolist(), row)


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


def _add_shares(results: Sequence[MarginalResult]) -> None:
    """Of the parts' total, at one level. Without every part there is no total."""
    estimates = [0.0 if result.error else result.estimate or 0.0 for result in results]
    if any(result.error for result in results) or not sum(estimates):
        return
    observed = sum(result.observed_mean for result in results)
    for result, estimate in zip(results, estimates, strict=True):
        result.share = estimate / sum(estimates)
        result.observed_share = result.observed_mean / observed if observed else None
