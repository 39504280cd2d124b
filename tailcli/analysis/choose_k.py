"""Which k is chosen, and which k the path shows."""

import numpy as np

from ..core import k_rules
from ..core.arrays import Floats, Ints
from ..core.confidence import Confidence
from ..core.k_rules import Choice
from ..core.pareto_limits import ParetoLimits
from ..messages import NoEstimateError
from .catalog import ESTIMATORS, load
from .options import Options
from .plan import Plan
from .study import SMALLEST_K, Study

PATH_ROWS = 2000


def choose_k(study: Study, plan: Plan, rule: int | str, p: float) -> Choice:
    n = study.sample.n
    if plan.pareto and not study.can_be_heavy:
        raise NoEstimateError(
            "too-few-positive",
            f"Only {study.sample.positives} values are positive, too few for a heavy tail. If "
            "losses are written as negative numbers, add --transform negate; otherwise use "
            "--estimator gpml.",
        )
    if not isinstance(rule, str):
        if rule >= n:
            raise NoEstimateError(
                "k-too-large", f"k = {rule} needs more than the {n} values; try --k auto."
            )
        return Choice(int(rule))
    if rule == "auto":
        return Choice(study.auto_k(plan.pareto))
    choice = _amse(study, plan, p) if rule == "amse" else _from_path(study, plan, rule, p)
    if choice is None:
        raise NoEstimateError("no-k", f"The {rule} rule finds no k on these data; use --k auto.")
    return choice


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


def below_the_pole(study: Study, plan: Plan, k: int, p: float) -> int:
    """The nearest k with an index clear of 1, when chance or bias may have put it at 1 or more.

    That is so when the 50% interval of the drift-corrected index reaches below 1; else k stays.
    """
    limits = ParetoLimits(study.sample, np.array([k]), study.curvature, Confidence(0.5))
    if not np.isfinite(limits.mean_excess()[0, 0]):
        return k
    near = np.unique(np.geomspace(max(k / 2, SMALLEST_K), 2 * k, 31).astype(np.int64))
    near = near[near <= study.largest_k(True)]
    near = near[study.fit(plan, near, p).gamma < 0.95] if near.size else near
    return int(near[np.argmin(np.abs(np.log(near / k)))]) if near.size else k


def path_ks(largest: int, chosen: int, options: Options) -> Ints:
    """The k of the path: as asked, or all up to `largest`, or 2,000 log-spaced ones."""
    if options.k_range is not None:
        return np.array(options.k_range, dtype=np.int64)
    if not options.path:
        return np.array([], dtype=np.int64)
    if options.k_rule == "fixed" and options.path != "whole":
        return np.array([chosen])
    first, last = min(SMALLEST_K, chosen), max(largest, chosen)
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
