"""What each command plots."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from ...analysis.results.kinds import (
    BacktestResult,
    DiagnosisResult,
    JointResult,
    RuleResult,
    TailIndexResult,
    TotalResult,
)
from ...analysis.results.record import Record
from ...analysis.results.result import Result
from ...analysis.results.working import Diagnostics, OverTime, ReturnLevels, Totals
from ..document import Document
from ..text import fitted_subject, noun, percent
from ..views.columns import by_series
from ..views.estimates import TITLES, title
from ..views.facts import borrows_interval, next_text, on_residuals
from ..views.joint import joint_tests
from ..views.totals import total_name, whole_years
from .backtest_charts import backtest_charts
from .chart import Band, Chart, Numbers, Series

MOST_CHARTS = 24
_MOST_ELLIPSES = 10


def _column(rows: Sequence[Record], name: str) -> Numbers:
    return np.array([row[name] for row in rows], dtype=float)


def _chosen(*results: Result) -> list[Record]:
    return [result.selected for result in results if result.selected]


def _rows(result: Result) -> list[Record]:
    """The whole path, if it has been kept for a plot."""
    return sorted(result.working.path or result.path, key=lambda row: row.k) or _chosen(result)


def _ranged_columns(rows: Sequence[Record], prefix: str = "") -> tuple[Numbers, Numbers, Numbers]:
    """The estimates and their ends. An end that is missing beside the other is infinite."""
    names = "estimate", f"{prefix}lower", f"{prefix}upper"
    estimate, lower, upper = (_column(rows, name) for name in names)
    upper = np.where(np.isnan(upper) & ~np.isnan(lower), np.inf, upper)
    return estimate, np.where(np.isnan(lower) & ~np.isnan(upper), -np.inf, lower), upper


def _span(most: Numbers, every: Numbers) -> tuple[float, float] | None:
    """A range with some margin that shows `most` but for its outliers, and `every` one of these."""
    ordered = np.sort(most[np.isfinite(most)])
    trimmed = ordered[ordered.size // 50 : ordered.size - ordered.size // 12]
    values = np.append(trimmed, every[np.isfinite(every)])
    margin = 0.15 * np.ptp(values) if values.size else 0.0
    return (values.min() - margin, values.max() + margin) if margin else None


def path_chart(command: str, result: TailIndexResult, ci: float) -> Chart:
    rows, chosen = _rows(result), _chosen(result)
    k, chosen_k = _column(rows, "k"), chosen[0].k
    prefix, whose = "", "interval"
    if result.has("interval") and borrows_interval(result):
        whose = "interval of the adaptive model"
        if result.has("own_interval") and "own_lower" in chosen[0]:
            prefix, whose = "own_", f"{result.own_interval} interval"
    estimate, lower, upper = _ranged_columns(rows, prefix)
    # The smallest k are wild, so the scale is set by the rest and by the chosen interval.
    steady = np.array([estimate, lower, upper])[:, k >= min(chosen_k, k[-1]) / 3]
    ends = np.concatenate(_ranged_columns(chosen, prefix))
    return Chart(
        title(command, result),
        "k (number of tail values)",
        TITLES[command].lower(),
        [Series("estimate", k, estimate), Series("", _column(chosen, "k"), ends[:1], "chosen")],
        Band(f"{percent(ci)} {whose}", k, lower, upper),
        [(f"{result.k_rule} k = {chosen_k:,}", chosen_k)],
        log_x=k[-1] > 20 * k[0] > 0,
        y_range=_span(steady, ends),
    )


def _rules_chart(results: list[RuleResult], ci: float) -> Chart:
    chart = path_chart("select-k", results[0], ci)
    chart.marks = [(f"{result.k_rule} k = {result.k:,}", result.k or 0) for result in results]
    rows = _chosen(*results)
    chart.series[1] = Series("", _column(rows, "k"), _column(rows, "estimate"), "chosen")
    return chart


def _joint_charts(test: JointResult, ci: float) -> list[Chart]:
    # Imported here: it brings in scipy, which no other plot needs.
    from ...analysis.commands.joint.summary import FROM_SCALE

    k = _column(_rows(test), "k")
    series = [
        Series("p-value", k, _column(_rows(test), "p_value")),
        Series(f"{percent(1 - ci)} level", k[[0, -1]], np.full(2, 1 - ci), "guide"),
    ]
    marks = [(f"k = {test.k:,}", test.k or 0)]
    heading = f"Test of equality: {fitted_subject(test)}"
    charts = [
        Chart(
            heading,
            "k",
            "p-value",
            series,
            marks=marks,
            log_x=k[-1] > 20 * k[0],
            y_range=(-0.02, 1.02),
        )
    ]
    region, angle = test.region, np.linspace(0, 2 * np.pi, 121)
    natural = FROM_SCALE[region["scale"]]
    for pair in islice(map(list, combinations(range(len(test.columns)), 2)), _MOST_ELLIPSES):
        centre = np.array(region["centre"])[pair, None]
        root = np.linalg.cholesky(np.array(region["covariance"])[np.ix_(pair, pair)])
        outline = natural(
            centre + region["radius"] * root @ np.array([np.cos(angle), np.sin(angle)])
        )
        ends = np.array([outline.min(), outline[np.isfinite(outline)].max()])
        series = [
            Series(f"{percent(ci)} joint region", *outline),
            Series("equal", ends, ends, "guide"),
            Series("", natural(centre[0]), natural(centre[1]), "chosen"),
        ]
        names = [test.columns[j] for j in pair]
        charts.append(
            Chart(f"{test.measure}: {names[0]} and {names[1]}", names[0], names[1], series)
        )
    return charts


def fit_chart(result: DiagnosisResult, data: Diagnostics) -> Chart:
    """How often each loss is exceeded. It is log-log unless some losses are not positive."""
    assert data.fitted_loss is not None and data.fitted_frequency is not None
    assert data.observed_loss is not None and data.observed_frequency is not None
    (lower, fitted, upper), tails = data.fitted_loss, data.fitted_frequency
    band = f"{percent(data.ci)} interval"
    return Chart(
        f"Fit against the data: {fitted_subject(result)}",
        "residual" if on_residuals(result) else noun(result),
        "frequency of exceedance",
        [
            Series("adaptive model", fitted, tails),
            Series("observed", data.observed_loss, data.observed_frequency, "observed"),
        ],
        side_band=Band(band, tails, lower, upper),
        log_x=bool(lower.min() > 0),
        log_y=True,
    )


def return_level_chart(result: TailIndexResult, data: ReturnLevels, ci: float) -> Chart:
    estimate, lower, upper = _ranged_columns(data.rows)
    series = [
        Series(f"{result.method} estimate", data.period, estimate),
        Series("observed", data.observed_period, data.observed, "observed"),
    ]
    # The band is cut off where it runs away, so that the losses stay readable.
    shown = np.concatenate([estimate, lower, data.observed])
    shown = shown[np.isfinite(shown)]
    ceiling = np.minimum(upper[np.isfinite(upper)], shown.max() + np.ptp(shown) / 2)
    return Chart(
        f"Return levels of {fitted_subject(result)}"
        + f" for {next_text(result)}" * (result.has("trend")),
        f"return period ({data.unit})",
        noun(result),
        series,
        Band(f"{percent(ci)} interval", data.period, lower, upper),
        log_x=True,
        y_range=_span(np.empty(0), np.append(shown, ceiling)),
    )


def over_time_chart(command: str, result: TailIndexResult, data: OverTime, ci: float) -> Chart:
    estimate, lower, upper = _ranged_columns(data.rows)
    series = [
        Series("estimate", data.years, estimate),
        Series("observed", data.observed_years, data.observed, "observed"),
    ]
    shown = np.concatenate([estimate, lower, data.observed])
    shown = shown[np.isfinite(shown)]
    ceiling = np.minimum(upper[np.isfinite(upper)], shown.max() + np.ptp(shown))
    return Chart(
        title(command, result).replace(f" for {next_text(result)}", "") + ", over time",
        "year",
        noun(result),
        series,
        Band(f"{percent(ci)} interval", data.years, lower, upper),
        y_range=_span(np.empty(0), np.append(shown, ceiling)),
    )


def level_charts(command: str, result: TailIndexResult, ci: float) -> list[Chart]:
    """The charts of levels that the result has kept the figures for."""
    over_time, levels = result.working.over_time, result.working.return_levels
    found = [over_time_chart(command, result, over_time, ci)] if over_time else []
    return found + ([return_level_chart(result, levels, ci)] if levels else [])


def totals_chart(result: TotalResult, data: Totals, ci: float) -> Chart:
    period, rows = data
    estimate, lower, upper = _ranged_columns(rows)
    series = [
        Series(total_name(result), period, estimate),
        Series("largest claim alone", period, _column(rows, "single_claim"), "guide"),
    ]
    observed = np.sort(whole_years(result))[::-1]
    observed = observed[: (observed.size + 1) // 2]
    if observed.size and result.measure == "quantile":
        periods = (len(whole_years(result)) + 1) / np.arange(1, observed.size + 1)
        series.append(Series("observed years", periods, observed, "observed"))
    top = np.nanmax(np.concatenate([estimate, observed]))
    return Chart(
        f"A {total_name(result)} of {fitted_subject(result)}",
        "one year in",
        "total",
        series,
        Band(f"{percent(ci)} interval", period, lower, upper),
        log_x=True,
        y_range=(0.0, float(np.fmin(np.nanmax(upper), 1.5 * top)) * 1.05) if top > 0 else None,
    )


def diagnosis_charts(result: DiagnosisResult) -> list[Chart]:
    data = result.working.diagnostics or Diagnostics()
    charts = [] if data.fitted_loss is None else [fit_chart(result, data)]
    if (x := data.exponential) is not None and data.log_spacing is not None:
        series = [
            Series("top values", x, data.log_spacing, "points"),
            Series("Pareto tail", x, x * data.slope, "guide"),
        ]
        charts.append(
            Chart(
                f"Exponential QQ-plot of {fitted_subject(result)}",
                "exponential quantile",
                "log(value / threshold)",
                series,
            )
        )
    if data.threshold is None or data.mean_excess is None:
        return charts
    series = [Series("", data.threshold, data.mean_excess, "points")]
    return [
        *charts,
        Chart(f"Mean excess of {fitted_subject(result)}", "threshold", "mean excess", series),
    ]


def charts(document: Document) -> list[Chart]:
    command, ci = document.command, document.settings["ci"]
    drawn = replace(document, results=[result for result in document.results if result.selected])
    if command == "select-k":
        return [_rules_chart(run, ci) for run in by_series(drawn.of(RuleResult))]
    if command == "multivariate-test":
        tests = joint_tests(document.of(JointResult))
        return [chart for test, _ in tests for chart in _joint_charts(test, ci)]
    if command == "backtest":
        return [
            chart for run in by_series(drawn.of(BacktestResult)) for chart in backtest_charts(run)
        ]
    if command == "diagnose":
        return [chart for result in drawn.of(DiagnosisResult) for chart in diagnosis_charts(result)]
    found = [
        totals_chart(r, r.working.totals, ci) for r in drawn.of(TotalResult) if r.working.totals
    ]
    for result in drawn.of(TailIndexResult):
        found += level_charts(command, result, ci)
        has_path = command not in ("annual-loss", "curve") or result.working.path
        found += [path_chart(command, result, ci)] if result.has("k") and has_path else []
    return found
