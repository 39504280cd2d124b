"""Which model suits these data? Tail type, clustering, stationarity, ties and caps."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.confidence import normal_tail
from ..core.fit import Tuning
from ..core.gp_fit import gpml
from ..core.model.verdict import Verdict
from ..core.tail_type import pareto_test
from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError
from .catalog import ADAPTIVE
from .conditioning import Conditioning, check_covariates
from .diagnosis_plots import plot_data
from .estimate import Estimation, blank_result, open_study
from .measures import checked, twin_input
from .options import Options
from .results import Result, Results, number
from .rows import Level
from .study import Study
from .value_notices import about_values, distinct_count, tie_window

_FEWEST = 30
_STATIONARITY_VALUES, _NORMALITY_VALUES = 50_000, 5000
_LEVEL = 0.05
_NEAR_ONE = 0.9
_NO_SIGN_OF_HEAVY = 0.5
"""A generalized Pareto index under this many standard errors above 0."""


def _test(statistic: float, p_value: float, **more: Any) -> dict[str, Any]:
    return {"statistic": number(statistic), "p_value": number(p_value), **more}


class Diagnosis:
    """`findings` are sentences by topic; `suggestion` is a command and its options."""

    def __init__(self, options: Options) -> None:
        self.options = options
        rest = replace(options, k="auto", threshold=None, ci=0.95, filter="none", seed=0)
        if replace(rest, progress=None) != Options():
            raise UsageError(
                "diagnose picks the model itself; it takes only k, threshold, ci, filter and seed."
            )

    def run(self, frame: Frame) -> Results:
        check_covariates(frame.covariates, {}, needed=False)
        try:
            with np.errstate(all="ignore"):
                return Results([self.on_study(frame, *open_study(frame, self.options, _FEWEST))])
        except NoEstimateError as problem:
            return Results([blank_result(frame, error=problem.notice)])

    def on_study(self, frame: Frame, study: Study, state: Conditioning) -> Result:
        tests = self._tail_tests(study)
        kind, why = _tail_finding(study.verdict, tests)
        adaptive, filtered = self.options.k == "auto", self.options.filter != "none"
        rule = "auto" if kind != "heavy" and self.options.k == "amse" else self.options.k
        estimator = ADAPTIVE if adaptive else "hill" if kind == "heavy" else "gpml"
        options = replace(self.options, k=rule, estimator=estimator, path=False)
        result = Estimation("index", [Level()], options).on_study(frame, study, state)[0]
        # The verdict stands even where ties leave no index to estimate.
        result.tail, result.error = kind, None
        result.warnings = [*frame.notices, *state.warnings]
        k, verdict = result.k, study.verdict
        suggestion = ["quantile-ci" if verdict and verdict.index > _NEAR_ONE else "expectile"]
        result.details["thins"] = bool(verdict and kind == "heavy" and verdict.thins)
        findings = {"tail": why, **_time_findings(study, tests, result, filtered)}
        if study.blocks:
            suggestion += ["--dependence", "blocks"]
        if result.details.pop("prices", False) and not filtered:
            suggestion = ["diagnose", "--transform", "log-loss"]
        values = {notice.code: notice for notice in about_values(study.sample, k, adaptive)}
        window = tie_window(study.sample, k, adaptive)
        distinct = distinct_count(study.sample, window)
        findings["ties"] = (
            f"Few or none: the top {window:,} values take {distinct:,} distinct values."
        )
        findings["cap"] = "None: values do not pile up at the maximum."
        findings["cap"] = dict(frame.notices).get("missing-code", findings["cap"])
        findings |= {code: notice.message for code, notice in values.items()}
        result.warnings += values.values()
        result.details |= {
            "clustered": study.blocks,
            "sorted": study.clustering.ordered,
            "capped": "cap" in values,
            "findings": findings,
            "tests": tests,
            "suggestion": suggestion,
        }
        result.series = plot_data(study, k, self.options.ci, adaptive)
        return result

    def _tail_tests(self, study: Study) -> dict[str, Any]:
        """The tests of Daouia, Padoan and Stupfler, section 4."""
        sample, k = study.sample, study.gp_k
        shape = float(gpml(sample, np.array([k]), Tuning()).gamma[0])
        z = shape * (k / study.inflation) ** 0.5
        tests = {"index_below_zero": _test(z, normal_tail(-z), k=k, gamma=number(shape))}
        if sample.top[k] > 0 and sample.top[0] > sample.top[k]:
            rng = np.random.default_rng(self.options.seed)
            tests["pareto_tail"] = _test(*pareto_test(sample, k, rng, study.inflation), k=k)
        return tests | _normality(study.series)


def _tail_finding(verdict: Verdict | None, tests: dict[str, Any]) -> tuple[str, str]:
    """The adaptive model's verdict, in words that the tests beneath it do not contradict."""
    if verdict is None:
        return "heavy", "Unknown, so taken as heavy: too few values differ from the smallest."
    index = f"The index among the largest losses is about {verdict.index:z.2f}"
    index += ", so the mean may be infinite." if verdict.index > _NEAR_ONE else "."
    p_value = tests.get("pareto_tail", {}).get("p_value")
    not_pareto = p_value is not None and p_value < _LEVEL
    shape = tests["index_below_zero"]["statistic"]
    kind = verdict.kind
    if not verdict.clear and not_pareto and shape is not None and shape < _NO_SIGN_OF_HEAVY:
        # The model is undecided, and both tests speak against a heavy tail.
        kind = "light"
    if kind == "short":
        text = "Short: losses have an upper limit."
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
    elif p_value is None or not_pareto:
        text = "Heavy, though not an exact power law."
    else:
        text = "Heavy: a power law fits the large losses."
    return kind, f"{text} {index}"


def _normality(series: Floats) -> dict[str, Any]:
    from scipy.stats import shapiro
    from statsmodels.stats.diagnostic import lilliefors

    thinned = series[:: -(-series.size // _NORMALITY_VALUES)]
    if not np.ptp(thinned):
        return {}
    thinned = (thinned - thinned.mean()) / np.ptp(thinned)
    return {
        "shapiro_wilk": _test(*shapiro(thinned)),
        "kolmogorov_smirnov": _test(*lilliefors(thinned)),
    }


def _stationarity(series: Floats) -> dict[str, Any]:
    from statsmodels.tsa.stattools import adfuller, kpss

    # A long series is thinned for ADF and averaged for KPSS, so that both see its whole length.
    step = -(-series.size // _STATIONARITY_VALUES)
    means = series[: series.size - series.size % step].reshape(-1, step).mean(axis=1)
    thinned, means = ((x - x.mean()) / np.ptp(x) for x in (series[::step], means))
    with warnings.catch_warnings():
        # KPSS warns whenever its p-value is clipped to the table's range of 0.01 to 0.1.
        warnings.simplefilter("ignore")
        try:
            adf, level = adfuller(thinned, maxlag=min(12, thinned.size // 5)), kpss(means)
        except (ValueError, OverflowError, np.linalg.LinAlgError):
            return {}
    return {"adf": _test(adf[0], adf[1]), "kpss": _test(level[0], level[1])}


def _time_findings(
    study: Study, tests: dict[str, Any], result: Result, filtered: bool
) -> dict[str, str]:
    clustering = study.clustering
    tests["clustering"] = _test(clustering.ratio, clustering.p_value)
    result.details["stationary"] = None
    if clustering.ordered:
        untested = "Not tested: the rows are sorted by size, so their order is not time."
        return {"clustering": untested, "stationarity": untested}
    found = {"clustering": "None: large values arrive independently."}
    if clustering.p_value < _LEVEL / 5:
        found["clustering"] = "Mild, and not allowed for; to be safe, add --dependence blocks."
    if clustering.found:
        found["clustering"] = (
            f"Clustered: large values follow each other {clustering.ratio:.1f} times as often as "
            "by chance. Intervals must be wider"
        ) + ("." if filtered else "; for tomorrow's risk, add --filter arma-garch.")
        result.warn("clustered", "Large values come in clusters; use --dependence blocks.")
    tests |= _stationarity(study.series)
    if "adf" not in tests or tests["adf"]["p_value"] is None or tests["kpss"]["p_value"] is None:
        return found | {"stationarity": "Not tested: the values vary too little."}
    wanders, shifts = tests["adf"]["p_value"] > _LEVEL, tests["kpss"]["p_value"] <= 0.01
    result.details["stationary"] = not (wanders or shifts)
    if wanders:
        raw = study.transform != "log-loss"
        result.details["prices"] = bool(raw and study.sample.top[-1] > 0 and clustering.found)
        remedy = (
            "If these are prices, add --transform log-loss." if raw else "Try a shorter period."
        )
        text = (
            f"Not stationary: the series wanders (ADF), so the tail verdict means little. {remedy}"
        )
    elif shifts:
        text = (
            "Doubtful: the level shifts along the file (KPSS), as with inflation or a changing "
            "mix. Adjust for it, or compare groups or periods."
        )
    else:
        return found | {
            "stationarity": "Stationary: ADF rejects a unit root and KPSS finds no shift."
        }
    result.warn("not-stationary", text)
    return found | {"stationarity": text}


def diagnose(values: Any, **options: Any) -> Result:
    """A verdict on the tail type (`tail`), with `findings`, `tests` and a `suggestion`.

    `values` is as for `tail_index`; the options are ``k``, ``threshold``, ``ci``,
    ``transform``, ``filter``, ``covariates`` and ``seed``.
    """
    frame = twin_input(values, options)
    return checked(Diagnosis(Options(**options)).run(frame))[0]
