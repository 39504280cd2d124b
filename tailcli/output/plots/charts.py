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
from ...analysis.results.working import Diagnostics, OverTime, ReturnLevels, Totals
from ..document import Document
from ..text import by_whom, fitted_subject, noun, percent
from ..views.columns import by_series
from ..views.estimates import TITLES, title
from ..views.facts import next_text, on_residuals
from ..views.joint import joint_tests, margin_name
from ..views.totals import total_name, whole_years
from .backtest_charts import backtest_charts
from .chart import Band, Chart, Series
from .rows import chosen_rows, column, drawn_interval, path_of, ranged_columns, span
from .side_by_side import estimate_charts, paths_chart, side_by_side_paths, variant_charts

MOST_CHARTS = 24
_MOST_ELLIPSES = 10


def path_chart(command: str, result: TailIndexResult, ci: float) -> Chart:
    rows, chosen = path_of(result), chosen_rows(result)
    k, chosen_k = column(rows, "k"), chosen[0].k
    prefix, whose = drawn_interval(result)
    estimate, lower, upper = ranged_columns(rows, prefix)
    # The smallest k are wild, so the scale is set by the rest and by the chosen interval.
    steady = np.array([estimate, lower, upper])[:, k >= min(chosen_k, k[-1]) / 3]
    ends = np.concatenate(ranged_columns(chosen, prefix))
    return Chart(
        title(command, result),
        "k (number of tail values)",
        TITLES[command].lower(),
        [Series("estimate", k, estimate), Series("", column(chosen, "k"), ends[:1], "chosen")],
        Band(f"{percent(ci)} {whose}", k, lower, upper),
        [(f"{result.k_rule} k = {chosen_k:,}", chosen_k)],
        log_x=k[-1] > 20 * k[0] > 0,
        y_range=span(steady, ends),
    )


def _rules_chart(results: list[RuleResult], ci: float) -> Chart:
    chart = path_chart("select-k", results[0], ci)
    chart.marks = [(f"{result.k_rule} k = {result.k:,}", result.k or 0) for result in results]
    rows = chosen_rows(*results)
    chart.series[1] = Series("", column(rows, "k"), column(rows, "estimate"), "chosen")
    return chart


def _joint_charts(test: JointResult, margins: Sequence[JointResult], ci: float) -> list[Chart]:
    # Imported here: it brings in scipy, which no other plot needs.
    from ...analysis.commands.joint.summary import FROM_SCALE

    k = column(path_of(test), "k")
    series = [
        Series("p-value", k, column(path_of(test), "p_value")),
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
    if test.has("across"):
        charts = [*estimate_charts(test.measure, margins, ci), *charts[: k.size > 1]]
    if len(margins) <= _MOST_ELLIPSES and all(len(path_of(margin)) > 1 for margin in margins):
        named = {margin_name(test, margin): margin for margin in margins}
        charts.append(paths_chart(f"Each {test.measure} along k", test.measure, named, ci))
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
    estimate, lower, upper = ranged_columns(data.rows)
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
        y_range=span(np.empty(0), np.append(shown, ceiling)),
    )


def over_time_chart(command: str, result: TailIndexResult, data: OverTime, ci: float) -> Chart:
    estimate, lower, upper = ranged_columns(data.rows)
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
        y_range=span(np.empty(0), np.append(shown, ceiling)),
    )


def level_charts(command: str, result: TailIndexResult, ci: float) -> list[Chart]:
    """The charts of levels that the result has kept the figures for."""
    over_time, levels = result.working.over_time, result.working.return_levels
    found = [over_time_chart(command, result, over_time, ci)] if over_time else []
    return found + ([return_level_chart(result, levels, ci)] if levels else [])


def totals_chart(result: TotalResult, data: Totals, ci: float) -> Chart:
    period, rows = data
    estimate, lower, upper = ranged_columns(rows)
    series = [
        Series(total_name(result), period, estimate),
        Series("largest claim alone", period, column(rows, "single_claim"), "guide"),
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
    drawn = replace(document, results=[r for r in document.leading.results if r.selected])
    if command == "select-k":
        return [_rules_chart(run, ci) for run in by_series(drawn.of(RuleResult))]
    if command == "multivariate-test":
        tests = joint_tests(document.of(JointResult))
        return [chart for test, margins in tests for chart in _joint_charts(test, margins, ci)]
    if command == "backtest":
        return [
            chart for run in by_series(drawn.of(BacktestResult)) for chart in backtest_charts(run)
        ]
    if command == "diagnose":
        return [chart for result in drawn.of(DiagnosisResult) for chart in diagnosis_charts(result)]
    estimates, what = drawn.of(TailIndexResult), TITLES.get(command, "").lower()
    found = [*variant_charts(document, what)] if document.settings.get("sensitivity") else []
    has_paths = command not in ("annual-loss", "curve") or "k_range" in document.settings
    if command != "curve" and any(result.group is not None for result in estimates):
        found += estimate_charts(what, estimates, ci)
    if estimates and estimates[0].working.member and command != "curve":
        if has_paths and any(result.has("k") for result in estimates):
            return found + side_by_side_paths(command, estimates, ci)
        return found or estimate_charts(what, estimates, ci)
    found += [
        totals_chart(r, r.working.totals, ci) for r in drawn.of(TotalResult) if r.working.totals
    ]
    for result in estimates:
        found += [
            replace(c, title=c.title + by_whom(result)) for c in level_charts(command, result, ci)
        ]
        found += [path_chart(command, result, ci)] if result.has("k") and has_paths else []
    return found
