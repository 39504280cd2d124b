"""Charts as PNG, SVG or PDF. The same charts give the same bytes."""

import io
import logging
import os
import textwrap
import warnings
from collections.abc import Sequence
from itertools import cycle
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from ..text import safe
from .chart import Chart, Numbers, round_ticks, tick_text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes as Axes

_COLOURS = (
    "#1f5fa8",
    "#d97b13",
    "#2e8b57",
    "#8a4fb0",
    "#b03a48",
    "#1a9aa8",
    "#8c6d31",
    "#c257a5",
    "#555555",
)
_STYLE = {
    "text.parse_math": False,
    "svg.hashsalt": "tailcli",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "legend.fontsize": 8.5,
}
_Look = dict[str, Any]
_BAND: _Look = {"color": _COLOURS[0], "alpha": 0.18, "linewidth": 0}
_BAR: _Look = {"color": _COLOURS[0], "alpha": 0.3, "linewidth": 8}
_SERIES: dict[str, _Look] = {
    "line": {"linewidth": 1.3},
    "guide": {"color": "#777777", "linewidth": 1, "linestyle": "--"},
    "points": {"marker": ".", "linestyle": "", "markersize": 4},
    "estimates": {"marker": "o", "linestyle": "", "markersize": 4.5},
    "observed": {"marker": ".", "linestyle": "", "markersize": 5, "color": "#111111"},
    "cloud": {"marker": ".", "linestyle": "", "markersize": 2.5, "color": "#aaaaaa"},
    "chosen": {
        "marker": "o",
        "linestyle": "",
        "markersize": 4.5,
        "color": "#111111",
        "zorder": 5,
    },
}
_NO_DATE = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}


def _tick(value: float, _: object) -> str:
    return tick_text(value)


def _one_in(frequency: float, _: object) -> str:
    return f"1 in {tick_text(round(1 / frequency))}"


def _within_reach(chart: Chart, lower: Numbers, upper: Numbers) -> Numbers:
    """The two edges, an infinite one brought to just outside the picture."""
    low, high = chart.y_range or (-np.inf, np.inf)
    return np.clip((lower, upper), 2 * low - high, 2 * high - low)


def _draw(axes: "Axes", chart: Chart) -> None:
    colours = cycle(_COLOURS)
    legend: list[tuple[Artist, str]] = []
    if chart.band:
        label, x, lower, upper = chart.band
        lower, upper = _within_reach(chart, lower, upper)
        if len(x) == 1:
            legend.append((axes.vlines(x, lower, upper, **_BAR), label))
        else:
            legend.append((axes.fill_between(x, lower, upper, **_BAND), label))
    if chart.side_band:
        label, y, left, right = chart.side_band
        legend.append((axes.fill_betweenx(y, left, right, **_BAND), label))
    for series in chart.series:
        style = _SERIES[series.style]
        style = style if "color" in style else {**style, "color": next(colours)}
        legend.append((axes.plot(series.x, series.y, **style)[0], series.label))
        if series.limits:
            lower, upper = _within_reach(chart, *series.limits)
            if series.style == "line" and len(series.x) > 1:
                axes.fill_between(
                    series.x, lower, upper, **{**_BAND, "color": style["color"], "alpha": 0.12}
                )
            else:
                axes.vlines(series.x, lower, upper, color=style["color"], alpha=0.6)
    for label, k in chart.marks:
        legend.append((axes.axvline(k, color=next(colours), linewidth=1, linestyle=":"), label))
    axes.set(
        title=textwrap.fill(safe(chart.title), 62, max_lines=3),
        xlabel=safe(chart.x_label)[:60],
        ylabel=safe(chart.y_label)[:45],
        xscale="log" if chart.log_x else "linear",
        yscale="log" if chart.log_y else "linear",
    )
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    axes.xaxis.set_major_formatter("{x:.7g}" if chart.x_label == "year" else _tick)
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_major_formatter(_one_in if chart.log_y else _tick)
    axes.yaxis.set_minor_formatter("")
    if chart.log_x:
        axes.set_xticks(round_ticks(*axes.get_xlim()))
    if not chart.log_x:
        axes.locator_params("x", nbins=6)
    if chart.x_names:
        names = [safe(name)[:20] for name in chart.x_names]
        axes.set_xticks(range(len(names)), names, rotation=40, ha="right", parse_math=False)
        axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(alpha=0.25)
    # matplotlib hides a label that starts with an underscore.
    if named := [(handle, " " + safe(label)[:40]) for handle, label in legend if label]:
        axes.legend(
            *zip(*named, strict=True),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.4 if chart.x_names else -0.17),
            ncols=3,
            frameon=False,
        )


def on_axes(chart: Chart, axes: "Axes | None") -> "Axes":
    """Draw on a user's axes, or on those of a new pyplot figure, in the user's own style."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(6.6, 4.3), layout="constrained")[1]
    _draw(axes, chart)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
        text.set_parse_math(False)
    return axes


def figure_bytes(charts: Sequence[Chart], form: str) -> bytes:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    # matplotlib refuses to load if MPLBACKEND names a backend that is absent, as a notebook's may
    # be. Files need none.
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        from matplotlib import style
        from matplotlib.figure import Figure
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend

    columns = 1 if len(charts) == 1 else 2 if len(charts) <= 4 else 3
    rows, out = ceil(len(charts) / columns), io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Glyphs that the font lacks.
        figure = Figure(figsize=(6.6 * columns, 4.3 * rows), layout="constrained")
        for i, chart in enumerate(charts, 1):
            _draw(figure.add_subplot(rows, columns, i), chart)
        figure.savefig(out, format=form, dpi=120, metadata=_NO_DATE[form])
    return out.getvalue()
