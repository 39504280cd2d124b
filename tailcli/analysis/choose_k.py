"""Which k is chosen, and which k the path shows."""

import numpy as np

from ..core import k_rules
from ..core.arrays import Floats, Ints
from ..core.gp_fit import FEWEST_EXCESSES
from ..core.k_rules import Choice
from ..messages import NoEstimateError
from .catalog import ESTIMATORS, load
from .notices import sign_advice
from .options import Options
from .plan import Plan
from .study import SMALLEST_K, Study

PATH_ROWS = 2000
MODEL_PATH_ROWS = 10
"""Each row of the adaptive path is a fit of its own, and neighbouring k hardly differ."""
_FIRST_MODEL_K = 20


def choose_k(study: Study, plan: Plan, options: Options, p: float) -> Choice:
    n, rule = study.sample.n, options.k
    if plan.pareto and not study.can_be_heavy:
        raise NoEstimateError(
            "too-few-positive",
            f"Only {study.sample.positives} values are positive, too few for a heavy tail. "
            f"{sign_advice(study.transform)} If that is right, use --estimator gpml.",
        )
    if options.threshold is not None:
        return Choice(_count_above(study, plan, options.threshold))
    if not isinstance(rule, str):
        if rule >= n:
            raise NoEstimateError(
                "k-too-large", f"k = {rule} needs more than the {n} values; try --k auto."
            )
        return Choice(int(rule))
    if rule == "auto":
        return Choice(study.auto_k(plan))
    choice = _amse(study, plan, p) if rule == "amse" else _from_path(study, plan, rule, p)
    if choice is None:
        raise NoEstimateError("no-k", f"The {rule} rule finds no k on these data; use --k auto.")
    return choice


def _count_above(study: Study, plan: Plan, threshold: float) -> int:
    sample = study.sample
    if (k := int(sample.count_above(threshold))) < FEWEST_EXCESSES:
        raise NoEstimateError(
            "threshold-too-high",
            f"A tail needs at least {FEWEST_EXCESSES} values above the threshold "
            f"{threshold:,.10g}, and the largest is {sample.top[0]:,.10g}; lower the threshold.",
        )
    if k == sample.n and plan.needs_body:
        raise NoEstimateError(
            "k-too-large",
            f"Every value is above {threshold:,.10g}, and this method needs some below the tail; "
            "raise the threshold.",
        )
    return k


def _amse(study: Study, plan: Plan, p: float) -> Choice | None:
    if (second := study.second) is None:
        return None
    variance, bias = 1.0, 1 / (1 - second.rho)
    if plan.estimator == "lp":
        variance = float(load("lp.index_variance")(p, study.pilot))
        bias = study.pilot * float(load("lp.index_bias")(p, study.pilot, second.rho))
    k = k_rules.amse(study.sample.n, second, variance, bias)
    return None if np.isnan(k) else Choice(int(min(max(k, SMALLEST_K), study.largest_k(True))))


def _from_path(study: Study, plan: Plan, rule: str, p: float) -> Choice | None:
    size = study.pool(plan.pareto)
    plain_hill = rule == "slices" and plan.pareto

    def index(k: Ints) -> Floats:
        return study.sample.log_moment(k) if plain_hill else study.fit(plan, k, p).gamma

    iterative = ESTIMATORS[plan.estimator or "hill"].iterative and not plain_hill
    first = max(size // 20, SMALLEST_K) if rule == "slices" else SMALLEST_K
    if size // 2 < first:
        return None
    return getattr(k_rules, rule)(index, first, size // 2, 200 if iterative else 50_000)


def path_ks(largest: int, chosen: int, options: Options, sparse: bool = False) -> Ints:
    """The k of the path: as asked, or all up to `largest`, or log-spaced ones."""
    if options.k_range is not None:
        return np.array(options.k_range, dtype=np.int64)
    if not options.path:
        return np.array([], dtype=np.int64)
    if options.k_is_given and options.path != "whole":
        return np.array([chosen])
    first, last = min(SMALLEST_K, chosen), max(largest, chosen)
    if sparse and chosen:
        goals = np.geomspace(min(_FIRST_MODEL_K, chosen), last, MODEL_PATH_ROWS)
        goals[np.argmin(np.abs(np.log(goals / chosen)))] = chosen
        return np.array(sorted(set(np.rint(goals).astype(int).tolist())))
    if last - first < PATH_ROWS:
        return np.arange(first, last + 1)
    # Consecutive at first, where log-spaced values would repeat, and geometric from there on.
    run = np.arange(PATH_ROWS - 1)
    steps = (last / (first + run)) ** (1 / (PATH_ROWS - 1 - run))
    start = int(np.argmax((first + run) * (steps - 1) >= 1))
    spaced = np.rint(np.geomspace(first + start, last, PATH_ROWS - start)).astype(np.int64)
    k = np.concatenate([first + run[:start], spaced])
    k[np.argmin(np.abs(k - chosen))] = chosen
    return k
