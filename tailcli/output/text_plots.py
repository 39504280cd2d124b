"""Charts drawn with characters, through plotext."""

import textwrap
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import plotext

from .charts import Chart, Series
from .terminal import WIDTH
from .text import figure, safe

_HEIGHT = 20
_MARKERS = {"guide": "-", "points": "o", "cloud": ".", "chosen": "X"}
_FRAME = str.maketrans("─│┌┐└┘┬┴├┤┼", "-|+++++++++")


def _draw(chart: Chart) -> str:
    plotext.clear_figure()
    plotext.limit_size(False, False)
    plotext.plot_size(WIDTH, _HEIGHT)
    series, letters, key, drawn = list(chart.series), cycle("*abcdefghij"), {}, []
    if chart.band:
        label, x, *edges = chart.band
        series = [*(Series(label, x, edge, "cloud") for edge in edges), *series]
    low, high = chart.y_range or (-np.inf, np.inf)
    across = np.log10 if chart.log_x else np.asarray
    for item in series:
        x, y = across(np.asarray(item.x, dtype=float)), np.asarray(item.y, dtype=float)
        keep = np.isfinite(y) & (y >= low) & (y <= high)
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
    for set_ticks, values, logs in ((plotext.xticks, 0, chart.log_x), (plotext.yticks, 1, False)):
        together = np.concatenate([pair[values] for pair in drawn])
        ticks = np.linspace(together.min(), together.max(), 5).tolist()
        set_ticks(ticks, [figure(round(10**tick) if logs else tick) for tick in ticks])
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
