"""The rules for k side by side."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...data.frame import Frame
from ...messages import NoEstimateError, Notice, UsageError
from ...spelling import option
from ..fit.choose_k import MOST_SEARCHED_KS, path_ks
from ..fit.levels import Level
from ..fit.methods import ESTIMATORS, HILL, INDEX
from ..fit.tails.base import FittedTail
from ..names import ADAPTIVE, RULES
from ..options import QUIETLY, Execution, Options, require_choice
from ..prepare.column import Prepared, prepare
from ..prepare.design import check_case
from ..results.estimates import StableRegion
from ..results.kinds import RuleResult
from ..results.labels import Head, subject_of
from ..results.record import Record
from ..results.result import Results
from .risk_measures import Estimation

_MATERIAL, _NOISE_ERRORS = 0.1, 2.5
"""Two rules disagree if their indices are a tenth apart, and by this many standard errors of the
difference between two nested estimates. That is about the 5% point for the widest of six pairs."""


class RuleComparison:
    def __init__(
        self, rules: Iterable[str] | str | None, options: Options, execution: Execution = QUIETLY
    ) -> None:
        if options.k_rule != "auto":
            raise UsageError(f"select-k chooses k itself; name rules with {option('rule')}.")
        estimator = ESTIMATORS.get(options.estimator, HILL)
        if estimator.name == ADAPTIVE:
            raise UsageError(
                "The rules for k serve the published estimators; for the adaptive model's path, "
                f"use tail-index {option('estimator', 'adaptive')}."
            )
        rules = [rules] if isinstance(rules, str) else list(rules or ())
        self.options, self.estimations = options, {}
        for rule in rules or estimator.k_rules(options.censoring):
            require_choice("rule", rule, RULES)
            self.estimations[rule] = Estimation(
                INDEX, [Level()], replace(options, k=rule), execution
            )

    def run(self, frame: Frame) -> Results[RuleResult]:
        check_case(frame, self.options, needed=False)
        results = Results[RuleResult]()
        with np.errstate(all="ignore"):
            data = None
            for rule, estimation in self.estimations.items():
                try:
                    # The rules are for published methods, which take a regression as a shift.
                    data = data or prepare(frame, replace(self.options, method="weissman"))
                    results.append(_apply(estimation, data))
                except NoEstimateError as problem:
                    labels = subject_of(frame), Head(k_rule=rule)
                    results.append(
                        RuleResult.of(*labels, warnings=frame.notices, error=problem.notice)
                    )
        if answered := [result for result in results if not result.error]:
            first = answered[0]
            warned = first.but(warnings=[*first.warnings, *_about_disagreement(answered)])
            results = Results(warned if result is first else result for result in results)
        return results


def _apply(estimation: Estimation, data: Prepared) -> RuleResult:
    tail = estimation.fitted(data)
    first, last = tail.region or _within_one_error(tail)
    return RuleResult.recast(
        estimation.on(data)[0], StableRegion(region=Record(first=first, last=last))
    )


def _within_one_error(tail: FittedTail) -> tuple[int, int]:
    """For a rule without a region of its own: the run of k whose index stays that near its own."""
    plan, k = tail.plan, int(tail.k[0])
    ks = path_ks(tail.data.study.largest_k(plan.assumes_heavy), k, Options())
    if plan.estimator.iterative:
        ks = np.union1d(ks[:: 1 + ks.size // MOST_SEARCHED_KS], [k])
    fit, at = tail.at_k(ks).fit, int(ks.searchsorted(k))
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
    variance = abs(1 / a.k - 1 / b.k) * (a.get("variance_inflation") or 1)
    gap = abs(a.gamma - b.gamma)
    return gap if gap > scale * max(_MATERIAL, _NOISE_ERRORS * variance**0.5) else 0.0


def _about_disagreement(results: list[RuleResult]) -> Iterator[Notice]:
    if apart := [pair for pair in combinations(results, 2) if _material_gap(pair)]:
        a, b = max(apart, key=_material_gap)
        yield Notice(
            "rules-disagree",
            f"The rules disagree: {a.k_rule} gives a tail index of {a.gamma:.3f} and {b.k_rule} "
            f"{b.gamma:.3f}. Look at {option('plot')}, and prefer the smaller k, which has less "
            "bias.",
        )
