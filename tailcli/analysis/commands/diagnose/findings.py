"""What the model and the tests show, in sentences."""

from typing import NamedTuple

import numpy as np

from ....core.model.verdict import Verdict
from ....data.frame import Frame
from ....data.options import OF_LEVELS
from ....messages import amount
from ....spelling import option
from ...checks.values import distinct_count, tie_window
from ...prepare.drift import Trend
from ...prepare.study import ColumnStudy
from .hypotheses import LEVEL, Tests

NEAR_ONE = 0.9
"""A tail index above this is within its usual error of an infinite mean."""
_NO_SIGN_OF_HEAVY = 0.5
"""A generalized Pareto index under this many standard errors above 0."""
_STRICT_LEVEL = 0.01
"""For mild clustering and for a shifting level. It is the least p-value that KPSS reports."""
_SMALL_SHIFT = 0.2
"""In standard deviations: what Cohen (1988) calls a small effect."""


class Stationarity(NamedTuple):
    holds: bool | None
    text: str
    like_prices: bool = False


def tail_finding(verdict: Verdict | None, tests: Tests) -> tuple[str, str]:
    """The adaptive model's verdict, in words that the tests beneath it do not contradict."""
    if verdict is None:
        return "heavy", "Unknown, so taken as heavy: too few values differ from the smallest."
    index = f"The index among the largest values is about {verdict.index:z.2f}"
    if verdict.index > NEAR_ONE:
        index += ", so the mean may be infinite"
    elif not verdict.finite_mean:
        index += (
            f", but {verdict.hill:.2f} on the top {verdict.hill_k:,}, so the mean may be infinite"
        )
    p_value = tests.get("pareto_tail", {}).get("p_value")
    not_pareto = p_value is not None and p_value < LEVEL
    shape = tests["index_below_zero"]["statistic"]
    kind = verdict.kind
    if not verdict.clear and not_pareto and shape is not None and shape < _NO_SIGN_OF_HEAVY:
        # The model is undecided, and both tests speak against a heavy tail.
        kind = "light"
    if kind == "short":
        text = "Short: the values thin out as if towards an end, but that is no worst case."
    elif kind == "light":
        text = "Light: it falls off roughly exponentially, or faster."
    elif verdict.thins:
        text = (
            f"{'Heavy' if verdict.clear else 'Possibly heavy'}, but it thins outwards: a power law "
            f"fitted to the top {verdict.hill_k:,} values has index {verdict.hill:.2f}, and would "
            "overshoot."
        )
    elif not verdict.clear:
        text = "Possibly heavy: the data cannot rule that out."
    elif verdict.grows:
        text = "Heavy, and it grows heavier outwards."
    elif p_value is None:
        text = "Heavy."
    elif not_pareto:
        text = "Heavy, though not an exact power law."
    else:
        text = "Heavy: a power law fits the large values."
    return kind, f"{text} {index}."


_SORTED = "Not tested: the rows are sorted by size, so their order is not time."


def look_like_claims(study: ColumnStudy, tests: Tests) -> bool:
    """Amounts are never negative, and unlike prices they do not wander."""
    wanders = (tests.get("adf", {}).get("p_value") or 0) > LEVEL and study.clustering.found
    return bool(study.sample.top[-1] >= 0 and study.transform not in OF_LEVELS and not wanders)


def clustering_finding(study: ColumnStudy, filtered: bool, claims: bool, gap: str | None) -> str:
    """`gap` is that between runs, if the large values come in runs."""
    clustering = study.clustering
    if clustering.ordered:
        return _SORTED
    if clustering.found:
        advice = (
            "." if filtered else (f"; for tomorrow's risk, add {option('filter', 'arma-garch')}.")
        )
        advice = (
            f"; to count each burst as one event, add {option('decluster')}." if claims else advice
        )
        advice = (
            f"; to count each run as one event, add {option('decluster', gap)}." if gap else advice
        )
        return (
            f"Clustered: large values follow each other {clustering.ratio:.1f} times as often as "
            f"by chance. Intervals must be wider{advice}"
        )
    if clustering.p_value < _STRICT_LEVEL:
        return (
            f"Significant but small: large values follow each other {clustering.ratio:.1f} times "
            f"as often as by chance. To allow for it, add {option('dependence', 'blocks')}."
        )
    if clustering.p_value < LEVEL:
        return "Weakly significant, at 5% but not at 1%, so it is not allowed for."
    return "None: large values arrive independently."


def transform_for(study: ColumnStudy) -> str:
    """Of a series that wanders. Only positive values can be prices."""
    return "log-loss" if study.sample.top[-1] > 0 else "difference"


def stationarity_finding(study: ColumnStudy, tests: Tests, claims: bool) -> Stationarity:
    if study.clustering.ordered:
        return Stationarity(None, _SORTED)
    if "adf" not in tests or tests["adf"]["p_value"] is None or tests["kpss"]["p_value"] is None:
        return Stationarity(None, "Not tested: the values vary too little.")
    if tests["adf"]["p_value"] > LEVEL and not claims:
        raw = study.transform not in OF_LEVELS
        remedy = (
            f"If these are prices or rates, add {option('transform', transform_for(study))}."
            if raw
            else "Try a shorter period."
        )
        return Stationarity(
            False,
            f"Not stationary: the series wanders (ADF), so the tail verdict means little. {remedy}",
            like_prices=bool(raw and study.clustering.found),
        )
    if tests["kpss"]["p_value"] <= _STRICT_LEVEL:
        return Stationarity(
            False,
            "Doubtful: the level shifts along the file (KPSS), as with inflation or a changing "
            "mix. Compare groups or periods"
            + (
                f", or adjust with {option('inflation')} or {option('price_index')}."
                if claims
                else "."
            ),
        )
    if tests["kpss"]["p_value"] < LEVEL:
        first, second = np.array_split(study.series, 2)
        gap = abs(second.mean() - first.mean()) / study.series.std()
        return Stationarity(
            True,
            f"{'Significant but small' if gap < _SMALL_SHIFT else 'Weakly significant'}: the level "
            f"shifts at 5% but not at 1% (KPSS), and the halves of the file differ by {gap:.2f} "
            "standard deviations. It is taken as steady.",
        )
    if claims:
        return Stationarity(True, "Stationary: the level does not shift along the file (KPSS).")
    return Stationarity(True, "Stationary: ADF rejects a unit root and KPSS finds no shift.")


def without_trend(trend: Trend, fitted: bool) -> Stationarity:
    """For maxima, which are too few for the tests of a long series."""
    if fitted:
        return Stationarity(
            True, "A trend has been fitted, and these findings are of what it leaves."
        )
    return Stationarity(True, f"No clear trend: the values change by {amount(trend.slope)} a year.")


def value_findings(frame: Frame, study: ColumnStudy, k: int, by_model: bool) -> dict[str, str]:
    """What is said of ties and of a cap, unless a warning says more."""
    window = tie_window(study.sample, k, by_model)
    distinct = distinct_count(study.sample, window)
    no_cap = "None: large values pile up neither at the maximum nor at round amounts."
    if frame.censored is not None:
        no_cap = f"Allowed for: {int(frame.censored.sum()):,} losses are censored."
    return {
        "ties": f"Few or none: the top {window:,} values take {distinct:,} distinct values.",
        "cap": dict(frame.notices).get("missing-code", no_cap),
    }
