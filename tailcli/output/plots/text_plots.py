"""Charts drawn with characters, through plotext."""

import textwrap
from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
import plotext

from ..terminal import WIDTH
from ..text import safe
from .chart import Chart, Numbers, Series, round_ticks, tick_text

_HEIGHT = 20
_MARKERS = {"guide": "-", "points": "o", "observed": "o", "cloud": ".", "chosen": "X"}
_FRAME = str.maketrans("─│┌┐└┘┬┴├┤┼", "-|+++++++++")


def _ticks(
    drawn: Numbers, logs: bool, log_label: Callable[[float], str]
) -> tuple[list[float], list[str]]:
    """The places and the labels for one axis."""
    if logs:
        values = round_ticks(10 ** drawn.min(), 10 ** drawn.max())
        return np.log10(values).tolist(), [log_label(value) for value in values]
    places = np.linspace(drawn.min(), drawn.max(), 5).tolist()
    return places, [tick_text(float(f"{place:.4g}")) for place in places]


def _draw(chart: Chart) -> str:
    plotext.clear_figure()
    plotext.limit_size(False, False)
    plotext.plot_size(WIDTH, _HEIGHT)
    series, letters, key, drawn = list(chart.series), cycle("*abcdefghij"), {}, []
    if chart.band:
        label, x, *edges = chart.band
        series = [*(Series(label, x, edge, "cloud") for edge in edges), *series]
    if chart.side_band:
        label, y, *edges = chart.side_band
        series = [*(Series(label, edge, y, "cloud") for edge in edges), *series]
    edges_of = ((item.x, edge) for item in chart.series for edge in item.limits or ())
    series = [*(Series("limits", x, edge, "cloud") for x, edge in edges_of), *series]
    low, high = chart.y_range or (-np.inf, np.inf)
    across = np.log10 if chart.log_x else np.asarray
    for item in series:
        x, y = across(np.asarray(item.x, dtype=float)), np.asarray(item.y, dtype=float)
        y = np.log10(y) if chart.log_y else y
        keep = np.isfinite(x) & np.isfinite(y) & (y >= low) & (y <= high)
        if keep.any():
            marker = _MARKERS.get(item.style) or next(letters)
            joined = item.style in ("line", "guide")
            (plotext.plot if joined else plotext.scatter)(
                x[keep].tolist(), y[keep].tolist(), marker=marker
            )
            key[marker] = item.label or ("chosen" if item.style == "chosen" else "")
            drawn.append((x[keep], y[keep]))
    if not drawn:
        return f"{safe(chart.title)}: nothing to draw\n"
    xs, ys = (np.concatenate(values) for values in zip(*drawn, strict=True))
    places, labels = _ticks(xs, chart.log_x, tick_text)
    if chart.x_names:
        places = list(map(float, range(len(chart.x_names))))
        labels = [safe(name)[:12] for name in chart.x_names]
    plotext.xticks(places, [f"{x:.1f}" for x in places] if chart.x_label == "year" else labels)
    plotext.yticks(*_ticks(ys, chart.log_y, lambda y: f"1 in {1 / y:,.0f}"))
    plotext.xlabel(safe(chart.x_label)[:60])
    legend = [f"{marker} {safe(label)}" for marker, label in key.items() if label]
    legend += [safe(label) for label, _ in chart.marks]
    picture = plotext.uncolorize(plotext.build()).translate(_FRAME)
    lines = [
        safe(chart.title),
        *picture.rstrip().splitlines(),
        *textwrap.wrap(",  ".join(legend), WIDTH),
    ]
    return "".join(line.rstrip() + "\n" for line in lines)


def text_plots(charts: Sequence[Chart]) -> str:
    return "".join("\n" + _draw(chart) for chart in charts)
