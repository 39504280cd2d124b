"""Which model suits these data? Tail type, clustering, stationarity, ties and caps."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.confidence import normal_tail
from ..core.fit import Tuning
from ..core.gp_fit import gpml
from ..core.tail_type import pareto_test
from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError
from . import notices
from .conditioning import Conditioning, check_covariates
from .estimate import Estimation, blank_result, open_study
from .measures import checked, twin_input
from .options import Options
from .results import Result, Results, number
from .rows import Level
from .study import Study

_FEWEST = 30
_STATIONARITY_VALUES, _NORMALITY_VALUES, _PLOT_POINTS = 50_000, 5000, 400
_LEVEL = 0.05


def _test(statistic: float, p_value: float, **more: Any) -> dict[str, Any]:
    return {"statistic": number(statistic), "p_value": number(p_value), **more}


class Diagnosis:
    """`findings` are sentences by topic; `suggestion` is a command and its options."""

    def __init__(self, options: Options) -> None:
        self.options = options
        if replace(options, k="auto", ci=0.95, filter="none", seed=0, progress=None) != Options():
            raise UsageError(
                "diagnose picks the model itself; it takes only k, ci, filter and seed."
            )

    def run(self, frame: Frame) -> Results:
        check_covariates(frame.covariates, {}, needed=False)
        try:
            with np.errstate(all="ignore"):
                return Results([self.on_study(frame, *open_study(frame, self.options, _FEWEST))])
        except NoEstimateError as problem:
            return Results([blank_result(frame, error=problem.notice)])

    def on_study(self, frame: Frame, study: Study, state: Conditioning) -> Result:
        tests: dict[str, Any] = {}
        kind, why = self._tail(study, tests)
        rule = "auto" if kind != "heavy" and self.options.k == "amse" else self.options.k
        options = replace(
            self.options, k=rule, estimator="hill" if kind == "heavy" else "gpml", path=False
        )
        result = Estimation("index", [Level()], options).on_study(frame, study, state)[0]
        # The verdict stands even where ties leave no index to estimate.
        result.tail, result.error = kind, None
        result.warnings = [*frame.notices, *state.warnings]
        k, suggestion = result.k, ["expectile"]
        if kind == "heavy" and result.gamma is not None:
            why += f" Its index is about {result.gamma:.2f}"
            why += ", so the mean may be infinite." if result.gamma > 0.9 else "."
            suggestion = ["quantile-ci" if result.gamma > 0.9 else "expectile"]
        elif kind != "heavy":
            suggestion += ["--tail", "short"]
        findings = {"tail": why, **_time_findings(study, tests, result)}
        if study.blocks:
            suggestion += ["--dependence", "blocks"]
        if result.details.pop("prices", False) and self.options.filter == "none":
            suggestion = ["diagnose", "--transform", "log-loss"]
        values = {notice.code: notice for notice in notices.about_values(study.sample, k)}
        distinct = notices.distinct_count(study.sample, k)
        findings["ties"] = f"Few or none: the top {k:,} values take {distinct:,} distinct values."
        findings["cap"] = "None: values do not pile up at the maximum."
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
        result.series = _plot_data(study, k)
        return result

    def _tail(self, study: Study, tests: dict[str, Any]) -> tuple[str, str]:
        """The tests of Daouia, Padoan and Stupfler, section 4, and the verdict they give."""
        sample, k = study.sample, study.auto_k(pareto=False)
        shape = float(gpml(sample, np.array([k]), Tuning()).gamma[0])
        z = shape * (k / study.inflation) ** 0.5
        tests["index_below_zero"] = _test(z, normal_tail(-z), k=k, gamma=number(shape))
        not_pareto = False
        if sample.top[k] > 0 and sample.top[0] > sample.top[k]:
            statistic, p_value = pareto_test(
                sample, k, np.random.default_rng(self.options.seed), study.inflation
            )
            tests["pareto_tail"], not_pareto = _test(statistic, p_value, k=k), p_value < _LEVEL
        tests |= _normality(study.series)
        kind = study.tail_check.kind if study.can_be_heavy else "light"
        if kind == "heavy" and not_pareto and z < 0.5:
            kind = "light"
        if kind == "light" and normal_tail(-z) < _LEVEL / 5:
            kind = "short"
        fitted = f"A generalized Pareto fit to the top {k:,} values has index {shape:z.2f}"
        fitted = fitted if np.isfinite(shape) else "The top values are too tied to fit"
        return kind, {
            "short": f"Short: losses have an upper limit. {fitted}.",
            "light": f"Light: a Pareto tail does not fit. {fitted}, and the tail falls off roughly "
            "exponentially or faster.",
            "heavy": "Heavy: large losses follow a power law."
            if normal_tail(z) < _LEVEL
            else "Heavy, as the prudent choice: the data neither confirm nor reject it.",
        }[kind]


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

    recent = series[-_STATIONARITY_VALUES:]
    recent = (recent - recent.mean()) / np.ptp(recent)
    with warnings.catch_warnings():
        # KPSS warns whenever its p-value is clipped to the table's range of 0.01 to 0.1.
        warnings.simplefilter("ignore")
        try:
            adf, level = adfuller(recent, maxlag=min(12, recent.size // 5)), kpss(recent)
        except (ValueError, OverflowError, np.linalg.LinAlgError):
            return {}
    return {"adf": _test(adf[0], adf[1]), "kpss": _test(level[0], level[1])}


def _time_findings(study: Study, tests: dict[str, Any], result: Result) -> dict[str, str]:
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
            "by chance. Intervals must be wider; for tomorrow's risk, add --filter arma-garch."
        )
        result.warn("clustered", "Large values come in clusters; use --dependence blocks.")
    tests |= _stationarity(study.series)
    if "adf" not in tests or tests["adf"]["p_value"] is None or tests["kpss"]["p_value"] is None:
        return found | {"stationarity": "Not tested: the values vary too little."}
    wanders, shifts = tests["adf"]["p_value"] > _LEVEL, tests["kpss"]["p_value"] <= 0.01
    result.details["stationary"] = not (wanders or shifts)
    if wanders:
        result.details["prices"] = bool(study.sample.top[-1] > 0 and clustering.found)
        text = (
            "Not stationary: the series wanders (ADF), so the tail verdict means little. If these "
            "are prices, add --transform log-loss."
        )
    elif shifts:
        text = (
            "Doubtful: the level shifts along the file (KPSS), as with inflation or a changing "
            "mix. Adjust for it, or compare parts with --by or --from."
        )
    else:
        return found | {
            "stationarity": "Stationary: ADF rejects a unit root and KPSS finds no shift."
        }
    result.warn("not-stationary", text)
    return found | {"stationarity": text}


def _ranks(last: int) -> Any:
    return np.unique(np.geomspace(1, max(last, 1), _PLOT_POINTS).astype(np.int64))


def _plot_data(study: Study, k: int) -> dict[str, Any]:
    """The exponential QQ-plot of log-spacings above the threshold, and the mean-excess plot."""
    sample, deep = study.sample, _ranks(study.largest_k(pareto=False))[2:]
    data = {
        "threshold": sample.top[deep],
        "mean_excess": sample.excess_sum(sample.top[deep], deep) / deep,
    }
    if (k := min(k, sample.positives - 1)) > 1:
        ranks = _ranks(k)
        data |= {
            "exponential": np.log((k + 1) / ranks),
            "log_spacing": np.log(sample.top[ranks - 1] / sample.top[k]),
            "slope": sample.log_moment(np.array(k)),
        }
    return data


def diagnose(values: Any, **options: Any) -> Result:
    """A verdict on the tail type (`tail`), with `findings`, `tests` and a `suggestion`.

    `values` is as for `tail_index`; the options are ``k``, ``ci``, ``transform``, ``filter``,
    ``covariates`` and ``seed``.
    """
    frame = twin_input(values, options)
    return checked(Diagnosis(Options(**options)).run(frame))[0]
