"""Which k is chosen, and which k the path shows."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.heavy import k_rules
from ...core.heavy.k_rules import Choice
from ...core.pareto.gp_fit import FEWEST_EXCESSES
from ...messages import NoEstimateError
from ...sizes import SIZES
from ...spelling import option
from ..options import Options
from ..prepare.study import SMALLEST_K, ColumnStudy, sign_advice
from .plan import Plan

PATH_ROWS = 2000
"""More would not show in a plot."""
MODEL_PATH_ROWS = 10
"""Each row of the adaptive path is a fit of its own, and neighbouring k hardly differ."""
_FIRST_MODEL_K = 20
"""On fewer values the model's answer is mostly its prior."""
_MOST_KS, MOST_SEARCHED_KS = 50_000, 200
"""How many k a rule looks at, and how many if each costs a search. They only bound the time."""
_PATH_RULES = {"stability": k_rules.stability, "slices": k_rules.slices}


def choose_k(study: ColumnStudy, plan: Plan, options: Options, p: float) -> Choice:
    n, rule = study.sample.n, options.k
    if not plan.estimator.has_k:
        return Choice(0)
    if plan.assumes_heavy and not study.can_be_heavy:
        raise NoEstimateError(
            "too-few-positive",
            f"Only {study.sample.positives} values are positive, too few for a heavy tail. "
            f"{sign_advice(study.transform)} If that is right, use {option('estimator', 'gpml')}.",
        )
    if options.threshold is not None:
        return Choice(_count_above(study, plan, options.threshold))
    if not isinstance(rule, str):
        if rule >= n:
            raise NoEstimateError(
                "k-too-large",
                f"k = {rule} needs more than the {n} values; try {option('k', 'auto')}.",
            )
        return Choice(int(rule))
    if rule == "auto":
        return Choice(plan.auto_k(study))
    choice = _amse(study, plan, p) if rule == "amse" else _from_path(study, plan, rule, p)
    if choice is None:
        raise NoEstimateError(
            "no-k", f"The {rule} rule finds no k on these data; use {option('k', 'auto')}."
        )
    return choice


def _count_above(study: ColumnStudy, plan: Plan, threshold: float) -> int:
    sample = study.sample
    if (k := int(sample.count_above(threshold))) < FEWEST_EXCESSES:
        raise NoEstimateError(
            "threshold-too-high",
            f"A tail needs at least {FEWEST_EXCESSES} values above the threshold "
            f"{threshold:,.10g}, and the largest is {sample.top[0]:,.10g}; lower the threshold.",
        )
    if k == sample.n and plan.starts_from_body:
        raise NoEstimateError(
            "k-too-large",
            f"Every value is above {threshold:,.10g}, and this method needs some below the tail; "
            "raise the threshold.",
        )
    return k


def _amse(study: ColumnStudy, plan: Plan, p: float) -> Choice | None:
    if (second := study.second) is None:
        return None
    variance, bias = plan.estimator.errors(p, study.pilot, second.rho)
    k = k_rules.amse(study.sample.n, second, variance, bias)
    return None if np.isnan(k) else Choice(int(min(max(k, SMALLEST_K), study.largest_k(True))))


def _from_path(study: ColumnStudy, plan: Plan, rule: str, p: float) -> Choice | None:
    size = study.pool(plan.assumes_heavy)
    plain_hill = rule == "slices" and plan.assumes_heavy

    def index(k: Ints) -> Floats:
        return study.sample.hill(k) if plain_hill else plan.fit(study, k, p).gamma

    iterative = plan.estimator.iterative and not plain_hill
    first = max(size // 20, SMALLEST_K) if rule == "slices" else SMALLEST_K
    if size // 2 < first:
        return None
    most = MOST_SEARCHED_KS if iterative else _MOST_KS
    return _PATH_RULES[rule](index, first, size // 2, most)


def path_ks(largest: int, chosen: int, options: Options, sparse: bool = False) -> Ints:
    """The k of the path that a result shows."""
    if not options.path:
        return np.array([], dtype=np.int64)
    if options.k_is_given and options.path != "whole" and options.k_range is None:
        return np.array([chosen])
    return whole_path_ks(largest, chosen, options, sparse)


def whole_path_ks(largest: int, chosen: int, options: Options, sparse: bool = False) -> Ints:
    """The k asked for, or all up to `largest`, or log-spaced ones that include `chosen`."""
    if options.k_range is not None:
        return np.array(options.k_range, dtype=np.int64)
    first, last = min(SMALLEST_K, chosen), max(largest, chosen)
    if sparse and chosen:
        last = max(min(largest, SIZES.last_model_k), chosen)
        goals = np.geomspace(min(_FIRST_MODEL_K, chosen), last, MODEL_PATH_ROWS)
        goals[np.argmin(np.abs(np.log(goals / chosen)))] = chosen
        return np.array(sorted(set(np.rint(goals).astype(int).tolist())))
    if last - first < PATH_ROWS:
        return np.arange(first, last + 1)
    k = _log_spaced(first, last)
    k[np.argmin(np.abs(k - chosen))] = chosen
    return k


def _log_spaced(first: int, last: int) -> Ints:
    """Consecutive at first, where log-spaced values would repeat, and geometric from there on."""
    run = np.arange(PATH_ROWS - 1)
    ratio_for_the_rest = (last / (first + run)) ** (1 / (PATH_ROWS - 1 - run))
    start = int(np.argmax((first + run) * (ratio_for_the_rest - 1) >= 1))
    spaced = np.rint(np.geomspace(first + start, last, PATH_ROWS - start)).astype(np.int64)
    return np.concatenate([first + run[:start], spaced])
