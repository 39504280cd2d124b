"""The tests that a diagnosis lists, each as a statistic and a p-value."""

import warnings

import numpy as np

from ....core.arrays import Floats
from ....core.confidence import normal_tail
from ....core.heavy.tail_type import pareto_test
from ....core.pareto.gp_fit import gpml
from ....core.tail_fit import Tuning
from ...prepare.study import ColumnStudy
from ...results.record import JsonObject, number

LEVEL = 0.05
_STATIONARITY_VALUES, _NORMALITY_VALUES = 50_000, 5000
"""A longer series is thinned. The first bounds the time; Shapiro-Wilk is valid up to the second."""
_MOST_LAGS = 12
"""The lags of the ADF test: a year of monthly data, or over two weeks of daily ones."""

Tests = dict[str, JsonObject]


def _test(statistic: float, p_value: float, **more: float | None) -> JsonObject:
    return {"statistic": number(statistic), "p_value": number(p_value), **more}


def tail_tests(study: ColumnStudy, seed: int) -> Tests:
    """The tests of Daouia, Padoan and Stupfler, section 4."""
    sample, k = study.sample, study.gp_k
    shape = float(gpml(sample, np.array([k]), Tuning()).gamma[0])
    z = shape * (int(sample.uncensored(np.array(k))) / study.inflation) ** 0.5
    tests = {"index_below_zero": _test(z, normal_tail(-z), k=k, gamma=number(shape))}
    if sample.censored is None and sample.top[0] > sample.top[k] > 0:
        rng = np.random.default_rng(seed)
        tests["pareto_tail"] = _test(*pareto_test(sample, k, rng, study.inflation), k=k)
    return tests | _normality(study.series)


def time_tests(study: ColumnStudy) -> Tests:
    clustering = study.clustering
    tests = {"clustering": _test(clustering.ratio, clustering.p_value)}
    return tests if clustering.ordered else tests | _stationarity(study.series)


def _normality(series: Floats) -> Tests:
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


def _stationarity(series: Floats) -> Tests:
    from statsmodels.tsa.stattools import adfuller, kpss

    # A long series is thinned for ADF and averaged for KPSS, so that both see its whole length.
    step = -(-series.size // _STATIONARITY_VALUES)
    means = series[: series.size - series.size % step].reshape(-1, step).mean(axis=1)
    thinned, means = ((x - x.mean()) / np.ptp(x) for x in (series[::step], means))
    with warnings.catch_warnings():
        # KPSS warns whenever its p-value is clipped to the table's range of 0.01 to 0.1.
        warnings.simplefilter("ignore")
        try:
            adf, level = adfuller(thinned, maxlag=min(_MOST_LAGS, thinned.size // 5)), kpss(means)
        except (ValueError, OverflowError, np.linalg.LinAlgError):
            return {}
    return {"adf": _test(adf[0], adf[1]), "kpss": _test(level[0], level[1])}
