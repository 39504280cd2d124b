"""The rules for k side by side."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError
from .catalog import ADAPTIVE, ESTIMATORS, RULES
from .choose_k import path_ks
from .conditioning import Conditioning, check_covariates
from .estimate import Estimation, blank_result, open_study, pick_tail
from .measures import checked, twin_input
from .options import Options, require_choice
from .results import Record, Result, Results
from .rows import Level
from .study import Study

_MATERIAL = 0.1


class RuleComparison:
    def __init__(self, rules: Iterable[str] | str | None, options: Options) -> None:
        if options.k_rule != "auto":
            raise UsageError("select-k chooses k itself; name rules with --rule.")
        if options.estimator == ADAPTIVE:
            raise UsageError(
                "The rules for k serve the published estimators; for the adaptive model's path, "
                "use tail-index --estimator adaptive."
            )
        pareto = ESTIMATORS[options.estimator or "hill"].pareto
        rules = [rules] if isinstance(rules, str) else list(rules or ())
        self.options, self.estimations = options, {}
        for rule in rules or [rule for rule in RULES if pareto or rule != "amse"]:
            require_choice("rule", rule, RULES)
            self.estimations[rule] = Estimation("index", [Level()], replace(options, k=rule))

    def run(self, frame: Frame) -> Results:
        check_covariates(frame.covariates, self.options.at, needed=False)
        results = Results()
        with np.errstate(all="ignore"):
            opened = None
            for rule, estimation in self.estimations.items():
                try:
                    opened = opened or open_study(frame, self.options)
                    results.append(_apply(estimation, frame, *opened))
                except NoEstimateError as problem:
                    results.append(blank_result(frame, k_rule=rule, error=problem.notice))
        _warn_of_disagreement([r for r in results if not r.error])
        return results


def _apply(estimation: Estimation, frame: Frame, study: Study, state: Conditioning) -> Result:
    result = estimation.on_study(frame, study, state)[0]
    plan, p = estimation.allowed[pick_tail(study, estimation.allowed)], result.details.get("p", 2.0)
    k, region = result.k, result.series["region"]
    if region is None:
        # This rule has no region of its own: take the run of k within one standard error of it.
        ks = path_ks(study.largest_k(plan.pareto), k, Options())
        if ESTIMATORS[plan.estimator or "hill"].iterative:
            ks = np.union1d(ks[:: 1 + ks.size // 200], [k])
        fit, at = study.fit(plan, ks, p), int(ks.searchsorted(k))
        error = np.sqrt(np.fmin(fit.variance[at], (1 + fit.gamma[at]) ** 2) / k)
        away = np.flatnonzero(~(np.abs(fit.gamma - fit.gamma[at]) <= error))
        first, last = away[away < at].max(initial=-1) + 1, away[away > at].min(initial=ks.size) - 1
        region = int(ks[first]), int(ks[last])
    result.details["region"] = Record(first=region[0], last=region[1])
    return result


def _warn_of_disagreement(results: list[Result]) -> None:
    """Material: more than a tenth apart, and more than the noise between two nested estimates."""
    apart = []
    for a, b in combinations(results, 2):
        scale = max(a.gamma, b.gamma) if a.second_order else 1 + max(a.gamma, b.gamma, 0)
        noise = scale * (abs(1 / a.k - 1 / b.k) * a.details.get("variance_inflation", 1)) ** 0.5
        if abs(a.gamma - b.gamma) > max(_MATERIAL * scale, 2.5 * noise):
            apart.append((abs(a.gamma - b.gamma), a, b))
    if apart:
        _, a, b = max(apart, key=lambda pair: pair[0])
        results[0].warn(
            "rules-disagree",
            f"The rules disagree: {a.k_rule} gives a tail index of {a.gamma:.3f} and {b.k_rule} "
            f"{b.gamma:.3f}. Look at --plot, and prefer the smaller k, which has less bias.",
        )


def select_k(values: Any, rule: Iterable[str] | str | None = None, **options: Any) -> Results:
    """Each rule's k, threshold, tail index and stable `region`; all rules unless some are named.

    `values` and `options` are as for `tail_index`.
    """
    frame = twin_input(values, options)
    return checked(RuleComparison(rule, Options(**options)).run(frame))
