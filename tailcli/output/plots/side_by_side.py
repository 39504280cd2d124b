"""Several results in one chart: methods along k, groups, and the variants of one figure."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...analysis.results.kinds import TailIndexResult
from ...analysis.results.record import Record
from ...analysis.results.variants import in_short
from ..document import Document
from ..text import described, percent, question
from ..views.estimates import TITLES, title
from ..views.variants import variant_tables
from .chart import Chart, Numbers, Series
from .rows import chosen_rows, column, drawn_interval, path_of, ranged_columns, span

_MOST_NAMES = 40
"""More would overlap on the axis."""


def paths_chart(
    heading: str, what: str, results: Mapping[str, TailIndexResult], ci: float
) -> Chart:
    """Each result's path with its own interval. One without a k is a level line."""
    with_k = [result for result in results.values() if result.has("k")]
    every_k = np.concatenate([column(path_of(result), "k") for result in with_k])
    ends, series, steady = np.array([every_k.min(), every_k.max()]), [], []
    for name, result in results.items():
        rows, k = chosen_rows(result) * 2, ends
        if result.has("k") and result.get("estimator"):
            rows = path_of(result)
            k = column(rows, "k")
        estimate, lower, upper = ranged_columns(rows, drawn_interval(result)[0])
        series.append(Series(name, k, estimate, limits=(lower, upper)))
        # The smallest k are wild, so the scale is set by the rest.
        steady += [x[k >= min(result.k or 0, k[-1]) / 3] for x in (estimate, lower)]
    fitted = chosen_rows(*(result for result in with_k if result.get("estimator")))
    chosen = Series("chosen k", column(fitted, "k"), column(fitted, "estimate"), "chosen")
    limits = [np.concatenate(ranged_columns(chosen_rows(r), drawn_interval(r)[0])) for r in with_k]
    return Chart(
        f"{heading}, with each one's own {percent(ci)} interval",
        "k (number of tail values)",
        what,
        [*series, chosen],
        log_x=ends[1] > 20 * ends[0] > 0,
        y_range=span(np.concatenate(steady), np.concatenate(limits)),
    )


def side_by_side_paths(command: str, results: Sequence[TailIndexResult], ci: float) -> list[Chart]:
    """A chart for each series and question."""
    asked: dict[object, dict[str, TailIndexResult]] = {}
    for result in results:
        key = result.column, result.group, result.get("match_var") or question(result)
        asked.setdefault(key, {})[result.working.member] = result
    return [
        paths_chart(title(command, next(iter(own.values()))), TITLES[command].lower(), own, ci)
        for own in asked.values()
        if any(result.has("k") for result in own.values())
    ]


def _points(label: str, x: Numbers, rows: Sequence[Record]) -> Series:
    estimate, lower, upper = ranged_columns(rows)
    return Series(label, x, estimate, "estimates", (lower, upper))


def _of_points(heading: str, what: str, series: list[Series], names: Sequence[str]) -> Chart:
    estimates = np.concatenate([each.y for each in series])
    limits = np.concatenate([edge for each in series for edge in each.limits or ()])
    named = len(names) <= _MOST_NAMES
    # A limit that runs away is cut off, so that the estimates stay readable.
    reach = 4 * np.abs(estimates[np.isfinite(estimates)]).max(initial=0)
    shown = span(np.empty(0), np.append(estimates, np.clip(limits, -reach, reach)))
    x_label = "" if named else "group, in the order of the table"
    return Chart(heading, x_label, what, series, y_range=shown, x_names=names if named else ())


def estimate_charts(what: str, results: Sequence[TailIndexResult], ci: float) -> list[Chart]:
    """The groups' estimates and limits: a chart for each column and question."""
    asked: dict[tuple[str | None, str], list[TailIndexResult]] = {}
    for result in results:
        level = (
            f"matching {result.match_var}"
            if result.has("match_var")
            else " ".join(question(result))
        )
        asked.setdefault((result.column, level), []).append(result)
    charts = []
    for (name, level), own in asked.items():
        names = [result.working.member if result.group is None else result.group for result in own]
        members = [result.working.member * (result.group is not None) for result in own]
        places = {label: place for place, label in enumerate(dict.fromkeys(names))}
        distinct, series = list(dict.fromkeys(members)), []
        for i, member in enumerate(distinct):
            those = [j for j, each in enumerate(members) if each == member]
            shift = 0.5 * ((i + 0.5) / len(distinct) - 0.5)
            x = np.array([places[names[j]] + shift for j in those])
            series.append(_points(member, x, chosen_rows(*(own[j] for j in those))))
        heading = f"{what.capitalize()} of {name} {level}".rstrip()
        charts.append(
            _of_points(f"{heading}, with {percent(ci)} intervals", what, series, [*places])
        )
    return charts


def variant_charts(document: Document, what: str) -> Iterator[Chart]:
    for results in variant_tables(document.results):
        rows = [Record(row) for row in in_short(results) if row["estimate"] is not None]
        if rows and rows[0]["variant"] == "default":
            x, names = np.arange(len(rows), dtype=float), [row["variant"] for row in rows]
            default = Series("default", x[[0, -1]], np.full(2, rows[0].estimate), "guide")
            heading = f"Sensitivity of {described(results[0])}"
            yield _of_points(heading, what, [_points("", x, rows), default], names)
