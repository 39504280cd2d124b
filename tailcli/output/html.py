"""The report: one page with its plots inside, which asks nothing of the network."""

from base64 import b64encode
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from ..analysis.result_types import ReportResult
from ..analysis.results import JsonObject
from .document import Document
from .plots.chart import Chart
from .plots.charts import diagnosis_charts, path_chart
from .plots.figures import figure_bytes
from .remarks import remarks
from .text import figure, interval_text, level_text, percent, safe, subject
from .views.diagnosis import diagnosis_blocks
from .views.estimates import TITLES, data_text, facts, title

_MOST_PLOTTED = 6
_MEANINGS = {
    "quantile-ci": ("Value-at-Risk", "The loss that is exceeded once in {period} cases."),
    "expectile": (
        "Expectile",
        "A coherent measure that weighs how large losses are, and how often.",
    ),
    "shortfall": ("Expected shortfall", "The average loss when the Value-at-Risk is exceeded."),
}


def _picture(chart: Chart) -> dict[str, str]:
    return {"alt": chart.title, "data": b64encode(figure_bytes([chart], "svg")).decode()}


def _verdict(diagnosis: ReportResult, var: ReportResult, ci: str) -> str:
    finding = diagnosis.findings["tail"]
    text = f"The tail is {finding[0].lower()}{finding[1:]}"
    if var.error:
        return text
    return (
        f"The 1-in-{1 / (1 - (var.tau or 0)):,.0f} loss is estimated at {figure(var.estimate)} "
        f"({ci} interval: {interval_text(var.selected or {})}). {text}"
    )


def _section(results: list[ReportResult], document: Document, plotted: bool) -> JsonObject:
    diagnosis, estimates, ci = results[0], results[1:], document.settings["ci"]
    own = Document(document.command, document.settings, [], results)
    section: JsonObject = {
        "title": subject(diagnosis),
        "data": data_text(diagnosis),
        "remarks": remarks(own),
        "verdict": None,
    }
    if diagnosis.error:
        return section
    cards = [
        {
            "name": _MEANINGS[r.part][0],
            "level": level_text(r.tau),
            "estimate": "none" if r.error else figure(r.estimate),
            "interval": interval_text(r.selected or {}),
            "meaning": _MEANINGS[r.part][1].format(period=f"{1 / (1 - r.tau):,.0f}"),
        }
        for r in sorted((r for r in estimates if r.tau), key=lambda r: r.tau or 0)
        if r.tau
    ]
    findings, tests = diagnosis_blocks(diagnosis)
    paths = [path_chart(r.part, r, ci) for r in estimates if len(r.path) > 1]
    return section | {
        "verdict": _verdict(diagnosis, estimates[0], percent(ci)),
        "cards": cards,
        "findings": findings,
        "tests": tests,
        "diagnostics": [_picture(chart) for chart in diagnosis_charts(diagnosis) if plotted],
        "paths": [_picture(chart) for chart in paths if plotted],
        "methods": [(title(r.part, r), facts(r, ci)) for r in estimates if r.part in TITLES],
    }


def to_html(document: Document) -> str:
    runs = [
        list(run) for _, run in groupby(document.of(ReportResult), lambda r: (r.column, r.group))
    ]
    environment = Environment(
        loader=PackageLoader("tailcli.output", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else safe(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        sections=[_section(run, document, i < _MOST_PLOTTED) for i, run in enumerate(runs)],
        most_plotted=_MOST_PLOTTED,
        ci=percent(document.settings["ci"]),
        document=document,
        version=__version__,
    )
