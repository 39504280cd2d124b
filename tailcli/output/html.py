"""The report: one page with its plots inside, which asks nothing of the network."""

from base64 import b64encode
from collections.abc import Sequence
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from ..analysis.results.kinds import ReportResult
from ..analysis.results.record import JsonObject
from ..messages import Notice
from .document import Document
from .plots.chart import Chart
from .plots.charts import diagnosis_charts, level_charts, path_chart
from .plots.figures import figure_bytes
from .remarks import Remark, remarks
from .text import (
    asked_time,
    figure,
    interval_text,
    noun,
    percent,
    plain,
    question,
    safe,
    sharp,
    subject,
    typed,
    value_name,
)
from .views.amounts import layer_tables
from .views.blocks import Column, Columns, Facts, Table, table
from .views.columns import field
from .views.diagnosis import diagnosis_blocks
from .views.estimates import facts, title
from .views.facts import (
    POWER_LAW_NOTE,
    data_text,
    expected_text,
    long_run_text,
    next_text,
    power_law_figure,
)
from .views.period import counted_text, period_text, rate_text
from .views.predictive import any_apart, is_apart, shared_facts
from .views.run import failure_lines, gates_heading, rows_left_out
from .views.totals import mean_text, total_facts, total_title
from .views.variants import CHECK_NOTE, variants_notes, variants_table

_MOST_PLOTTED, _MOST_COLUMNS = 6, 7
_ON_CARDS = ("predictive", "few years", "power law")
_MEANINGS = {
    "quantile-ci": ("Value-at-Risk", "The {value} that is exceeded once in {period}."),
    "expectile": (
        "Expectile",
        "A coherent measure that weighs how large the extremes are, and how often.",
    ),
    "shortfall": ("Expected shortfall", "The average {value} when the Value-at-Risk is exceeded."),
}


def _picture(chart: Chart) -> dict[str, str]:
    return {"alt": chart.title, "data": b64encode(figure_bytes([chart], "svg")).decode()}


def _value(result: ReportResult) -> str:
    """What was fitted."""
    return "storm peak" if result.has("events") else value_name(result) or noun(result)


def _period_text(result: ReportResult) -> str:
    """A return period, as in "1-in-200-year"; in observations if years were not asked for."""
    if result.get("return_period_unit") == "years":
        return f"1-in-{asked_time(result.return_period_years).removesuffix('s').replace(' ', '-')}"
    return f"1-in-{1 / (1 - (result.tau or 0)):,.0f}"


def _verdict(
    diagnosis: ReportResult, var: ReportResult, totals: list[ReportResult], ci: str
) -> str:
    text = ""
    for total in totals[:1]:
        row: JsonObject = total.selected or {}
        if is_apart(row):
            text = f"For next year's capital, go by {figure(row['predictive_estimate'])}. {text}"
        text = (
            f"That is one claim. The {_period_text(total)} total of a year's claims is "
            f"{figure(total.estimate)} ({interval_text(row)}). {text}"
        ).removeprefix("That is one claim. " * bool(var.error))
    if var.error or var.tau is None:
        return text.strip() or f"There is no figure for the {_period_text(var)} {_value(var)}."
    loss = f"The {_period_text(var)} {_value(var)}"
    if var.get("return_period_unit") != "years" and diagnosis.has("losses_per_year"):
        years = 1 / (1 - var.tau) / diagnosis.losses_per_year
        loss += f", exceeded once in {plain(float(f'{years:.2g}'))} years,"
    interval = interval_text(var.selected or {})
    if period := next_text(var):
        loss = f"For {period}, the {_value(var)} with a {_period_text(var)} chance"
        if var.has("long_run"):
            text = f"In the long run it is {long_run_text(var)}. {text}"
    estimate = sharp(var.selected or {})(var.estimate)
    return f"{loss} is estimated at {estimate} ({ci} interval: {interval}). {text}".strip()


def _once_in(row: JsonObject) -> str:
    period = row["return_period"]
    return f"{typed(period)} {'year' if period == 1 else row['unit']}{' *' * row['far']}"


def _second_reading(row: JsonObject, name: str) -> str:
    return "" if name not in row else "infinite" if row[name] is None else figure(row[name])


def _return_periods(diagnosis: ReportResult, ci: str) -> list[Table]:
    """If one table would be too wide, the shortfall and the year's total get a second."""
    rows = diagnosis.return_periods
    totals = [
        {"estimate": row.get("total"), "predictive_estimate": row.get("predictive_total")}
        for row in rows
    ]
    columns: Columns[JsonObject] = {
        "once in": _once_in,
        f"{_value(diagnosis)}, next {diagnosis.next_period}"
        if diagnosis.has("next_period")
        else _value(diagnosis): field("estimate"),
        f"{ci} interval": interval_text,
        "predictive": lambda row: figure(row.get("predictive_estimate")) * any_apart(rows),
        "power law": lambda row: _second_reading(row, "power_law_estimate"),
        "long run": lambda row: figure(row["long_run"]) if "long_run" in row else "",
        "exceeded by": field("exceedances"),
        "expected": lambda row: expected_text(row["expected_exceedances"]),
    }
    further: Columns[JsonObject] = {
        "once in": _once_in,
        "mean beyond it": field("shortfall")
        if any(row["shortfall"] is not None for row in diagnosis.return_periods)
        else lambda _: "",
        "its power law": lambda row: _second_reading(row, "power_law_shortfall"),
        "year's total": lambda row: figure(row["total"]) if "total" in row else "",
        "its predictive": lambda row: (
            figure(row["predictive_total"])
            if "predictive_total" in row and any_apart(totals)
            else ""
        ),
    }
    if len((whole := table(rows, columns | further)).header) <= _MOST_COLUMNS:
        return [whole] if rows else []
    return [made for made in (table(rows, columns), table(rows, further)) if len(made.header) > 1]


def _without(error: Notice) -> str:
    return "infinite" if error.code == "infinite-mean" else "none"


def _other_readings(result: ReportResult) -> JsonObject:
    """The bare figures. What they mean is said once, under the return periods."""
    row: JsonObject = result.selected or {}
    ahead = sharp(row)(row["predictive_estimate"]) if is_apart(row) else ""
    return {"predictive": ahead, "power_law": power_law_figure(result)}


def _card(result: ReportResult) -> JsonObject:
    name, meaning = _MEANINGS[result.part]
    name = (
        "Return level"
        if result.part == "quantile-ci" and noun(result) != "loss" and result.has("years")
        else name
    )
    lead, asked = question(result)
    how_often = asked if lead == "once in" else f"{1 / (1 - (result.tau or 0)):,.0f} cases"
    meaning = meaning.format(period=how_often, value=_value(result))
    if result.has("long_run"):
        meaning += f" In the long run: {figure(result.long_run)}."
    return {
        "name": f"{name} at {asked}" + f" for {next_text(result)}" * bool(next_text(result)),
        "estimate": _without(result.error)
        if result.error
        else sharp(result.selected or {})(result.estimate),
        "interval": interval_text(result.selected or {}),
        "meaning": meaning,
        **_other_readings(result),
    }


def _total_card(result: ReportResult) -> JsonObject:
    return {
        "name": f"A year's total, exceeded in 1 year of {typed(result.return_period_years)}",
        "estimate": figure(result.estimate),
        "interval": interval_text(result.selected or {}),
        "meaning": f"All claims together, taken as independent. The mean is {mean_text(result)}.",
        **_other_readings(result),
    }


def _track_record(diagnosis: ReportResult, censored: bool) -> JsonObject:
    record = diagnosis.track_record
    years, period = record["years"], record["return_period_years"]
    text = (
        f"The 1-in-{period}-year total was made for each of {len(years)} years, from the years "
        "before it alone. "
        f"Of those years, {record['exceeded']} exceeded the estimate"
    )
    if "predictive_exceeded" in record:
        text += f" and {record['predictive_exceeded']} the predictive figure"
    text += f", against {plain(record['expected'])} expected."
    text += " The totals are as recorded, under their policy limits." * censored

    def against(name: str) -> Column[JsonObject]:
        return lambda row: (
            f"{figure(row[name])}{' (exceeded)' * (row['total'] > row[name])}"
            if name in row
            else ""
        )

    columns: Columns[JsonObject] = {
        "year": lambda row: str(row["year"]),
        "total": field("total"),
        "estimate": against("estimate"),
        "predictive": against("predictive_estimate"),
    }
    return {"text": text, "years": table(years, columns)}


def _said_once(lists: Sequence[Facts]) -> tuple[Facts, list[Facts]]:
    """The lines that all of several lists have, and what is left of each."""
    common = (
        [x for x in lists[0].items if all(x in each.items for each in lists)] if lists[1:] else []
    )
    return Facts(common), [Facts([x for x in each.items if x not in common]) for each in lists]


def _methods(results: Sequence[ReportResult], ci: float) -> JsonObject:
    """How each figure was made. The cards have its other readings."""
    made = [total_facts(r, ci) if r.part == "annual-loss" else facts(r, ci) for r in results]
    lists = [Facts([x for x in each.items if x[0] not in _ON_CARDS]) for each in made]
    # The tail index has a method of its own, and comes last.
    pairs = sorted(zip(results, lists, strict=True), key=lambda pair: pair[0].part == "tail-index")
    shared = sum(result.part != "tail-index" for result in results)
    common, own = _said_once([each for _, each in pairs[:shared]])
    own += [each for _, each in pairs[shared:]]
    return {"common": common, "own": [(_title(r), x) for (r, _), x in zip(pairs, own, strict=True)]}


def _title(result: ReportResult) -> str:
    return total_title(result) if result.part == "annual-loss" else title(result.part, result)


def _sensitivity(results: Sequence[ReportResult]) -> JsonObject | None:
    if not (varied := [r for r in results if r.has("variants") and not r.error]):
        return None
    common, own = _said_once([variants_notes(r.variants) for r in varied])
    tables = [
        {
            "title": _title(r),
            "sentence": r.get("sensitivity"),
            "table": variants_table(r.variants),
            "notes": notes,
        }
        for r, notes in zip(varied, own, strict=True)
    ]
    return {"tables": tables, "notes": common}


def _section(results: list[ReportResult], document: Document, plotted: bool) -> JsonObject:
    diagnosis, estimates, ci = results[0], results[1:], document.settings["ci"]
    shown = remarks(Document(document.command, document.settings, [], results))
    # The table of return periods needs these even if no part is in years.
    codes = {remark.code for remark in shown}
    of_years = diagnosis.working.yearly_warnings or ()
    shown += [Remark("warning", *notice) for notice in of_years if notice.code not in codes]
    section: JsonObject = {
        "title": subject(diagnosis),
        "data": data_text(diagnosis),
        "remarks": shown,
        "verdict": None,
    }
    if diagnosis.error:
        return section
    measures = [result for result in estimates if result.part in _MEANINGS]
    layers = [result for result in estimates if result.part == "layer"]
    totals = [result for result in estimates if result.part == "annual-loss"]
    findings, tests = diagnosis_blocks(diagnosis)
    pictures = [_picture(chart) for chart in diagnosis_charts(diagnosis) if plotted]
    drawn = diagnosis.working.diagnostics
    fitted = drawn is not None and drawn.fitted_loss is not None
    levels = [chart for r in measures for chart in level_charts(r.part, r, ci) if plotted]
    if levels and measures[0].get("method") == "gev":
        pictures, fitted = [], False
    paths = [path_chart(r.part, r, ci) for r in estimates if len(r.path) > 1]
    tail = diagnosis.findings["tail"]
    # The first screen has one picture: the fit against the data, in years if there is such a one.
    first = [_picture(chart) for chart in levels] + pictures[:fitted]
    tabled = any(name.startswith("power_law") for row in diagnosis.return_periods for name in row)
    return section | {
        "verdict": _verdict(diagnosis, estimates[0], totals, percent(ci)),
        "tail": f"The tail is {tail[0].lower()}{tail[1:]}",
        "period": period_text(diagnosis) if diagnosis.has("years") else None,
        "counted": diagnosis.has("suggested_decluster") and counted_text(diagnosis),
        "return_periods": _return_periods(diagnosis, percent(ci)),
        "power_law": POWER_LAW_NOTE * (tabled or any(map(power_law_figure, estimates))),
        "predictive": shared_facts(
            [r for r in estimates if r.selected],
            any_apart([*diagnosis.return_periods, *(r.selected for r in estimates)]),
        ),
        "track_record": _track_record(diagnosis, any(r.get("censored") for r in totals))
        if diagnosis.has("track_record")
        else None,
        "sensitivity": _sensitivity(estimates),
        "far": any(row["far"] for row in diagnosis.return_periods),
        "lead": first[:1],
        "trend": dict(facts(measures[0], ci).items).get("trend") if measures[0].selected else None,
        "year": next_text(measures[0]),
        "fit": first[1:],
        "cards": [_card(r) for r in sorted(measures, key=lambda r: r.tau or 0)]
        + [_total_card(total) for total in totals],
        "rate": diagnosis.has("rate_from") and rate_text(diagnosis),
        "layers": layer_tables(layers) if layers else [],
        "findings": findings,
        "tests": tests,
        "plotted": plotted,
        "diagnostics": pictures[fitted:],
        "paths": [_picture(chart) for chart in paths if plotted],
        "methods": _methods([r for r in estimates if r.selected and r not in layers], ci),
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
        left_out=rows_left_out(document),
        check_note=CHECK_NOTE,
        gates=gates_heading(document),
        failures=failure_lines(document),
        version=__version__,
    )
