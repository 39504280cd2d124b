"""The procedure behind `tail-index`, `expectile`, `quantile-ci` and `shortfall`, for one column."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core.arrays import Ints
from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError
from . import notices
from .choose_k import choose_k, path_ks
from .conditioning import Conditioning, check_covariates, condition
from .options import Options
from .plan import Plan, plans
from .results import Record, Result, Results, number, path_rows
from .rows import AVERAGED, MEASURES, Level, Rows
from .study import FEWEST_VALUES, Study
from .value_notices import about_values

_MODELS_AT_ONCE = 32


def blank_result(frame: Frame, **fields: object) -> Result:
    """A result that says which data it is about."""
    result = Result(frame.name, frame.group, frame.size, frame.dropped, warnings=[*frame.notices])
    return replace(result, **fields)  # type: ignore[arg-type]


def open_study(
    frame: Frame, options: Options, fewest: int = FEWEST_VALUES
) -> tuple[Study, Conditioning]:
    study = Study(frame.values, options.dependence_rule, frame.transform)
    study.require(fewest)
    state = condition(frame, options)
    if state.residuals is not study.series:
        study = Study(state.residuals, options.dependence_rule, frame.transform)
    return study, state


def pick_tail(study: Study, allowed: dict[str, Plan]) -> str:
    if len(allowed) == 1:
        return next(iter(allowed))
    if allowed["heavy"].adaptive:
        return "heavy" if study.heavy else "short"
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
        if options.method is None and not options.adaptive and measure in AVERAGED:
            # Among the published methods, a level inside the data is answered from the data.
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
        k, region = choose_k(study, plan, options, p) if plan.estimator else (0, None)
        chosen = Rows(study, plan, options, state, np.array([k]), p)
        results, modelled = Results(), {}
        for level in self.levels:
            result = self._blank(frame, level, tail=tail, series={"region": region})
            source = chosen
            if self._empirical and study.sample.n * level.tail >= k - 1e-6:
                source = Rows(study, self._empirical, options, state, np.array([k]), p)
            result.selected = source.at(level)[0]
            result.path = [result.selected] if options.path else []
            self._describe(result, source, level, p)
            self._against_data(result, source, level, frame)
            results.append(result)
            if source.fit is not None:
                modelled[level] = result
        if modelled and options.path:
            self._add_paths(modelled, chosen, p)
        return results

    def _add_paths(self, results: dict[Level, Result], chosen: Rows, p: float) -> None:
        study, plan, options, k = chosen.study, chosen.plan, self.options, int(chosen.k[0])
        asked = path_ks(study.largest_k(plan.pareto), k, options, sparse=plan.adaptive)
        others: Ints = asked[(asked < study.sample.n) & (asked != k)]
        known = {level: {k: result.selected} for level, result in results.items()}
        # An adaptive fit holds all its curves, so a long path is worked out a piece at a time.
        step = _MODELS_AT_ONCE if plan.adaptive else max(others.size, 1)
        for start in range(0, others.size, step):
            rows = Rows(study, plan, options, chosen.state, others[start : start + step], p)
            for level in results:
                known[level] |= {row.k: row for row in rows.at(level)}
            if options.progress:
                options.progress(min(start + step, others.size), others.size)
        for level, result in results.items():
            result.path = path_rows(known[level], asked.tolist(), result.selected)  # type: ignore[arg-type]

    def _against_data(self, result: Result, source: Rows, level: Level, frame: Frame) -> None:
        """Set the estimate beside the largest losses, and a named method's beside the model's."""
        if level.value is None:
            return
        sample, state, model = source.study.sample, source.state, source.models[0]
        name, estimate = level.measure(source.plan), result.estimate
        conditioned = state.residuals is not frame.values
        result.details["largest"] = float(frame.values.max() if conditioned else sample.top[0])
        if estimate is None:
            return
        share = level.tail if name == "quantile" else None
        if model and share is None:
            share = model.share_above(MEASURES[name], level.tail)
        result.details |= {
            "exceedances": int(sample.count_above((estimate - state.location) / state.scale)),
            "expected_exceedances": None if share is None else sample.n * share,
        }
        if model and not source.plan.adaptive:
            ours = state.location + state.scale * model.estimate(MEASURES[name], level.tail)
            result.details["adaptive_estimate"] = number(ours)
            result.warnings += notices.about_disagreement(estimate, ours, source.plan)

    def _describe(self, result: Result, source: Rows, level: Level, p: float) -> None:
        """Record how the chosen row was made, and what to beware of."""
        study, plan, options, row = source.study, source.plan, self.options, result.selected
        assert row is not None
        if level.matched:
            result.tau = row.tau
        if plan.estimator is None:
            result.k_rule = "level"
        if (plan.pareto or (plan.adaptive and study.heavy)) and study.second:
            result.second_order = Record(rho=study.second.rho, b=study.second.b)
            if plan.adaptive or study.correction(plan) not in (None, study.second):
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
        result.warnings += about_values(study.sample, row.k, plan.adaptive)
        if row.estimate is None:
            result.error = notices.failure(row, plan)
            return
        if plan.interval and study.correction(plan) not in (None, study.second):
            remedy = "Pass --bias-reduction to use the estimates regardless, as published."
            remedy = remedy if study.second else "Pass --no-bias-reduction to accept this."
            result.warn(
                "no-second-order",
                "These data do not determine rho and b, as on an exact Pareto tail, so b is taken "
                f"as 0. {remedy}",
            )
        result.warnings += notices.about_estimate(study.sample, plan, options, level, row, p)
        if source.widened[0] and plan.estimator:
            result.warn(
                "estimate-outside",
                "The estimate lies outside the range that the tail values support, and the "
                "interval was widened to hold it. Trust the interval, and prefer the adaptive "
                "model.",
            )
