"""The rules for k side by side."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...data.frame import Frame
from ...messages import NoEstimateError, UsageError
from ..fit.choose_k import MOST_SEARCHED_KS, path_ks
from ..fit.levels import Level
from ..fit.method_choice import Plan
from ..fit.methods import ESTIMATORS, HILL, INDEX
from ..names import RULES
from ..options import Options, require_choice
from ..prepare.column import open_column
from ..prepare.conditioning import Conditioning
from ..prepare.design import check_case
from ..prepare.study import ColumnStudy
from ..results.kinds import RuleResult
from ..results.result import Record, Results
from .risk_measures import Estimation

_MATERIAL, _NOISE_ERRORS = 0.1, 2.5
"""Two rules disagree if their indices are a tenth apart, and by this many standard errors of the
difference between two nested estimates. That is about the 5% point for the widest of six pairs."""


class RuleComparison:
    def __init__(self, rules: Iterable[str] | str | None, options: Options) -> None:
        if options.k_rule != "auto":
            raise UsageError("select-k chooses k itself; name rules with --rule.")
        estimator = ESTIMATORS.get(options.estimator, HILL)
        if estimator.is_model:
            raise UsageError(
                "The rules for k serve the published estimators; for the adaptive model's path, "
                "use tail-index --estimator adaptive."
            )
        rules = [rules] if isinstance(rules, str) else list(rules or ())
        self.options, self.estimations = options, {}
        for rule in rules or [
            rule
            for rule in RULES
            if (estimator.assumes_heavy and not options.censoring) or rule != "amse"
        ]:
            require_choice("rule", rule, RULES)
            self.estimations[rule] = Estimation(INDEX, [Level()], replace(options, k=rule))

    def run(self, frame: Frame) -> Results[RuleResult]:
        check_case(frame, self.options, needed=False)
        results = Results[RuleResult]()
        with np.errstate(all="ignore"):
            opened = None
            for rule, estimation in self.estimations.items():
                try:
                    # The rules are for published methods, which take a regression as a shift.
                    opened = opened or open_column(frame, replace(self.options, method="weissman"))
                    results.append(_apply(estimation, *opened))
                except NoEstimateError as problem:
                    results.append(RuleResult.about(frame, problem.notice))
                    results[-1].k_rule = rule
        _warn_of_disagreement([r for r in results if not r.error])
        return results


def _apply(
    estimation: Estimation, frame: Frame, study: ColumnStudy, state: Conditioning
) -> RuleResult:
    result = RuleResult.recast(estimation.on_study(frame, study, state)[0])
    plan = estimation.allowed[estimation.pick_tail(study)]
    p = plan.power(study, estimation.options.p)
    first, last = result.working.region or _within_one_error(study, plan, result.k or 0, p)
    result.region = Record(first=first, last=last)
    return result


def _within_one_error(study: ColumnStudy, plan: Plan, k: int, p: float) -> tuple[int, int]:
    """For a rule without a region of its own: the run of k whose index stays that near its own."""
    ks = path_ks(study.largest_k(plan.assumes_heavy), k, Options())
    if plan.estimator.iterative:
        ks = np.union1d(ks[:: 1 + ks.size // MOST_SEARCHED_KS], [k])
    fit, at = plan.fit(study, ks, p), int(ks.searchsorted(k))
    error = np.sqrt(np.fmin(fit.variance[at], (1 + fit.gamma[at]) ** 2) / k)
    away = np.flatnonzero(~(np.abs(fit.gamma - fit.gamma[at]) <= error))
    first = away[away < at].max(initial=-1) + 1
    last = away[away > at].min(initial=ks.size) - 1
    return int(ks[first]), int(ks[last])


def _material_gap(pair: tuple[RuleResult, RuleResult]) -> float:
    """The difference between two rules' indices; 0 if it is small, or mere noise."""
    a, b = pair
    assert a.k and b.k and a.gamma is not None and b.gamma is not None
    scale = max(a.gamma, b.gamma) if a.second_order else 1 + max(a.gamma, b.gamma, 0)
    variance = abs(1 / a.k - 1 / b.k) * (a.variance_inflation or 1)
    gap = abs(a.gamma - b.gamma)
    return gap if gap > scale * max(_MATERIAL, _NOISE_ERRORS * variance**0.5) else 0.0


def _warn_of_disagreement(results: list[RuleResult]) -> None:
    if apart := [pair for pair in combinations(results, 2) if _material_gap(pair)]:
        a, b = max(apart, key=_material_gap)
        results[0].warn(
            "rules-disagree",
            f"The rules disagree: {a.k_rule} gives a tail index of {a.gamma:.3f} and {b.k_rule} "
            f"{b.gamma:.3f}. Look at --plot, and prefer the smaller k, which has less bias.",
        )
