"""The procedure behind `tail-index`, `expectile`, `quantile-ci` and `shortfall`, for one column."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError
from . import notices
from .choose_k import below_the_pole, choose_k, path_ks
from .conditioning import Conditioning, check_covariates, condition
from .options import Options
from .plan import Plan, plans
from .results import Record, Result, Results, path_rows
from .rows import Level, Rows
from .study import FEWEST_VALUES, Study


def blank_result(frame: Frame, **fields: object) -> Result:
    """A result that says which data it is about."""
    result = Result(frame.name, frame.group, frame.size, frame.dropped, warnings=[*frame.notices])
    return replace(result, **fields)  # type: ignore[arg-type]


def open_study(
    frame: Frame, options: Options, fewest: int = FEWEST_VALUES
) -> tuple[Study, Conditioning]:
    study = Study(frame.values, options.dependence_rule)
    study.require(fewest)
    state = condition(frame, options)
    if state.residuals is not study.series:
        study = Study(state.residuals, options.dependence_rule)
    return study, state


def pick_tail(study: Study, allowed: dict[str, Plan]) -> str:
    if len(allowed) == 1:
        return next(iter(allowed))
    kind = study.tail_check.kind if study.can_be_heavy else "short"
    # The short-tail formulas need a negative index, so a light tail cannot send us to them.
    if kind == "light" and allowed["short"].method.tails == ("short",):
        return "heavy"
    return "heavy" if kind == "heavy" else "short"


class Estimation:
    """Checks the options once; `run` then serves any number of columns and groups."""

    def __init__(self, measure: str, levels: Sequence[Level], options: Options) -> None:
        if measure == "index" and options.estimator is None and options.p is None:
            options = replace(options, estimator="hill")
        self.measure, self.levels, self.options = measure, levels, options
        self.allowed = plans(measure, options)
        self._empirical = None
        if options.method is None and measure in ("expectile", "shortfall"):
            # Left to choose, we answer a level inside the data from the data.
            with suppress(UsageError):
                self._empirical = plans(measure, replace(options, method="empirical")).popitem()[1]

    def run(self, frame: Frame) -> Results:
        check_covariates(frame.covariates, self.options.at, needed=self.measure != "index")
        try:
            with np.errstate(all="ignore"):
                fewest = 2 if self.options.method == "empirical" else FEWEST_VALUES
                return self.on_study(frame, *open_study(frame, self.options, fewest))
        except NoEstimateError as problem:
            return Results(self._blank(frame, level, error=problem.notice) for level in self.levels)

    def _blank(self, frame: Frame, level: Level, **fields: object) -> Result:
        details = {"match_var": level.value} if level.matched else {}
        tau = None if level.matched else level.value
        return blank_result(frame, tau=tau, k_rule=self.options.k_rule, details=details, **fields)

    def on_study(self, frame: Frame, study: Study, state: Conditioning) -> Results:
        options = self.options
        tail = pick_tail(study, self.allowed)
        plan = self.allowed[tail]
        p = 2.0
        if plan.estimator == "lp" and study.can_be_heavy:
            p = study.p(options.p)
        k, region = choose_k(study, plan, options.k, p) if plan.estimator else (0, None)

        def rows(plan: Plan, k: Sequence[int] | np.ndarray) -> Rows:
            return Rows(study, plan, options, state, np.array(k), p)

        chosen = rows(plan, [k])
        averaged = self.measure in ("expectile", "shortfall")
        if averaged and plan.pareto and options.k == "auto" and chosen.fit.gamma[0] >= 1:  # type: ignore[union-attr]
            k = below_the_pole(study, plan, k, p)
            chosen = rows(plan, [k])
        asked = path_ks(study.largest_k(plan.pareto), k, options)
        usable = asked[asked < study.sample.n]
        path = None
        results = Results()
        for level in self.levels:
            result = self._blank(frame, level, tail=tail, series={"region": region})
            inside = self._empirical is not None and study.sample.n * level.tail >= k - 1e-6
            source = rows(self._empirical, [k]) if self._empirical and inside else chosen
            result.selected = source.at(level)[0]
            if source.fit is None or asked.tolist() == [k]:
                result.path = [result.selected] if options.path else []
            elif asked.size:
                path = path or (rows(plan, usable) if usable.size else None)
                known = {row.k: row for row in path.at(level)} if path else {}
                known[k] = result.selected
                result.path = path_rows(known, asked.tolist(), result.selected)
            self._describe(result, source, level, p)
            results.append(result)
        return results

    def _describe(self, result: Result, source: Rows, level: Level, p: float) -> None:
        """Record how the chosen row was made, and what to beware of."""
        study, plan, options, row = source.study, source.plan, self.options, result.selected
        assert row is not None
        if level.matched:
            result.tau = row.tau
        if plan.estimator is None:
            result.k_rule = "level"
        if plan.pareto and study.second:
            result.second_order = Record(rho=study.second.rho, b=study.second.b)
            if study.correction(plan) not in (None, study.second):
                result.second_order["note"] = "not-used"
        result.details |= {
            **({} if self.measure == "index" else {"method": plan.method.name}),
            "estimator": plan.estimator,
            **({"p": p} if plan.estimator == "lp" else {}),
            "interval": options.interval,
            "bias_reduction": plan.reduce_bias,
            "dependence": "blocks" if study.blocks else "iid",
            **({"variance_inflation": study.inflation} if study.blocks else {}),
            **source.state.details,
        }
        switched = result.tail == "short" and self.allowed.get("heavy", plan) != plan
        switched = switched and plan.estimator is not None
        result.warnings += source.state.warnings
        result.warnings += notices.about_tail(study, plan, switched)
        result.warnings += notices.about_dependence(study)
        result.warnings += notices.about_values(study.sample, min(row.k, study.sample.n - 1))
        if row.estimate is None:
            result.error = notices.failure(row)
            return
        if plan.interval and study.correction(plan) not in (None, study.second):
            result.warn(
                "no-second-order",
                "These data do not determine rho and b, as on an exact Pareto tail, so b is taken "
                "as 0. Pass --bias-reduction to use the estimates regardless, as published.",
            )
        result.warnings += notices.about_estimate(study.sample, plan, options, level, row, p)
        if source.widened[0] and plan.estimator:
            result.warn(
                "estimate-outside",
                "The estimate lies outside the range that the tail values support, and the "
                "interval was widened to hold it. Trust the interval, and try the default "
                "--method and --k.",
            )
