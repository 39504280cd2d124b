"""The pages of `exceedance` and `layer`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ...analysis.results.kinds import AmountResult, ExceedanceResult, LayerResult
from ...analysis.results.record import JsonObject
from ...analysis.results.result import Result
from ...spelling import option
from ..document import Document
from ..text import (
    annual_terms_text,
    chance,
    figure,
    interval_text,
    layer_text,
    noun,
    percent,
    time_unit,
    typed,
    value_name,
)
from .blocks import Block, Column, Columns, Facts, Heading, Paragraph, Table, table
from .columns import LABELS, interval_columns, label_columns, own_columns, predictive_column
from .estimates import asked_paths, path_blocks, title
from .facts import (
    Fact,
    background,
    count_text,
    expected_text,
    frequency_text,
    interval_kind,
    largest_fact,
    on_residuals,
    own_interval_fact,
    power_law_fact,
    power_law_figure,
    shared_background,
)
from .predictive import predictive_facts
from .totals import INDEPENDENT

_WORDS = (*LABELS, "layer")
_UNDER_TERMS = {"pays": "pays_yearly_chance", "used up": "used_up_yearly_chance"}
A = TypeVar("A", bound=AmountResult)


def _ranged(
    result: Result, name: str, show: Callable[[float], str] = figure, unit: str = ""
) -> str:
    """A figure of the chosen row, with its interval in brackets."""
    row: JsonObject = result.selected or {}
    value = row.get(name or "estimate")
    return f"{'none' if value is None else show(value) + unit} ({interval_text(row, name, show)})"


def _in_unit(result: Result, size: float) -> str:
    return _ranged(result, "return_period_years", lambda years: figure(years * size))


def _has(result: Result, name: str) -> bool:
    return name in (result.selected or {})


def _each(result: AmountResult, usual: str) -> str:
    """What one value stands for."""
    return "storm" if result.has("events") else str(result.get("resample") or usual)


def _years_unknown(result: AmountResult) -> list[Fact]:
    advice = f"unknown; give {option('years')}, {option('per_year')} or {option('date_column')}"
    return [] if result.has("losses_per_year") or on_residuals(result) else [("per year", advice)]


def _in_full(document: Document, result: AmountResult, items: list[Fact]) -> list[Block]:
    if not result.selected:
        return []
    (name, first), ci = items[0], percent(document.settings["ci"])
    items = [
        (name, first.replace(" (", f" ({ci} interval ", 1)),
        *items[1:],
        *own_interval_fact(result),
        *largest_fact(result),
        ("intervals", interval_kind(result)),
        *background(result),
    ]
    heading = Heading(title(document.command, result))
    return [heading, Facts(items), *path_blocks(result, document.settings)]


def _heading(document: Document, what: str) -> Heading:
    results = document.results
    column = f" of {results[0].column}" * (len({result.column for result in results}) == 1)
    column = f" of {name}{column}" if (name := value_name(results[0], plural=True)) else column
    return Heading(f"{what}{column}, with {percent(document.settings['ci'])} intervals")


def _other_readings(results: Sequence[A], labels: Columns[A]) -> list[tuple[str, Table]]:
    """The predictive and power-law figures, for which the estimates' own table has no room."""
    ahead = predictive_column(results)
    shown = [result for result in results if ahead or power_law_figure(result)]
    columns: Columns[A] = {**labels, **ahead, "power law": power_law_figure}
    caption = "The same, read in other ways:" if ahead else "As a power law:"
    return [(caption, table(shown, columns, _WORDS))] if shown else []


def _exceedance_facts(result: ExceedanceResult) -> list[Fact]:
    each = _each(result, noun(result))
    label = f"per {each}" if each != "year" else "chance"
    per_value, ahead = (label, _ranged(result, "")), predictive_facts(result, "pricing")
    if _has(result, "per_year"):
        items = [("per year", _ranged(result, "per_year")), *ahead]
        name, size = time_unit(result.get("return_period_years") or 1)
        period = _ranged(
            result,
            "return_period_years",
            figure if size == 1 else lambda x: figure(x * size),
            f" {name}",
        )
        items += [("return period", period), per_value, *power_law_fact(result, f" a {each}")]
    else:
        items = [per_value, *ahead, *power_law_fact(result), *_years_unknown(result)]
        items.append(("return period", _ranged(result, "return_period", unit=" observations")))
    expected = result.get("expected_exceedances")
    return [*items, ("exceeded by", count_text(result, result.observed, expected))]


def exceedance_page(document: Document) -> list[Block]:
    results = document.of(ExceedanceResult)
    if len(results) == 1:
        items = _exceedance_facts(results[0]) if results[0].selected else []
        return _in_full(document, results[0], items)
    labels: Columns[ExceedanceResult] = {
        **label_columns(results),
        "above": lambda r: typed(r.above),
    }
    counts: Columns[ExceedanceResult] = {
        "observed": lambda r: figure(r.get("observed")),
        "expected": lambda r: expected_text(r.get("expected_exceedances")),
    }
    blocks: list[Block] = [
        _heading(document, "Exceedances"),
        Paragraph(f"Probability per {_each(results[0], noun(results[0]))}:"),
        table(results, {**labels, **interval_columns(), **own_columns(results), **counts}, _WORDS),
    ]
    for caption, readings in _other_readings(results, labels):
        blocks += [Paragraph(caption), readings]
    parts = {"Return period, in observations:": "return_period"}
    if any(_has(result, "per_year") for result in results):
        parts = {"Rate per year:": "per_year", "Return period, in years:": "return_period_years"}
    unit, size = time_unit(max(r.get("return_period_years") or 0 for r in results) or 1)
    for text, name in parts.items():
        if name == "return_period_years" and size > 1:
            shown: Columns[ExceedanceResult] = {"estimate": partial(_in_unit, size=size)}
            blocks += [
                Paragraph(f"Return period, in {unit}:"),
                table(results, labels | shown, _WORDS),
            ]
            continue
        ahead = predictive_column(results, "predictive_per_year") if name == "per_year" else {}
        blocks += [
            Paragraph(text),
            table(results, {**labels, **interval_columns(name), **ahead}, _WORDS),
        ]
    return [*blocks, *shared_background(results), *asked_paths(document)]


def _layer_facts(result: LayerResult) -> list[Fact]:
    each = _each(result, "claim")
    label = f"per {each}" if each != "year" else "expected"
    terms, items = annual_terms_text(result), [(label, _ranged(result, ""))]
    if _has(result, "per_year"):
        items.insert(
            0, ("per year", _ranged(result, "per_year") + ", after the terms" * bool(terms))
        )
    ahead = predictive_facts(result, "pricing")
    items[1:1] = [*ahead, *[("terms", terms)] * bool(terms)]
    items += [
        *power_law_fact(result, f" a {each}" * _has(result, "per_year")),
        *_years_unknown(result),
    ]
    if result.get("reinstatement_rate") and _has(result, "premium"):
        rate = f", with reinstatements at {percent(result.reinstatement_rate)}"
        items.insert(1 + bool(ahead), ("premium", _ranged(result, "premium") + rate))
    if _has(result, "per_year_sd"):
        items.append(("deviation", _ranged(result, "per_year_sd", unit=" a year")))
    items += [
        (verb, _ranged(result, name, chance, " of years"))
        for verb, name in _UNDER_TERMS.items()
        if result.get(f"{name}_upper")
    ]
    burning = f"{figure(result.burning_cost)} a {each}"
    if _has(result, "per_year"):
        burning += f", {figure(result.burning_cost_per_year)} a year"
        burning += " before the annual terms" * bool(terms)
        if result.has("burning_cost_after_terms"):
            burning += f" and {figure(result.burning_cost_after_terms)} after them"
    if _has(result, "rate_on_line"):
        items.append(("rate on line", _ranged(result, "rate_on_line", chance)))
    items.append(("burning cost", burning + " as recorded" * bool(result.get("censored"))))
    for verb, name, count in (
        ("attaches", "attach", result.observed),
        ("exhausts", "exhaust", result.exhausted),
    ):
        if _has(result, f"{name}_probability"):
            text = _ranged(result, f"{name}_probability", chance, f" of {each}s")
            if _has(result, f"{name}_yearly_chance"):
                text += "; " + _ranged(result, f"{name}_yearly_chance", chance, " of years")
            items.append((verb, f"{text}; {count:,} observed"))
    if result.has("frequency"):
        items += [("count", frequency_text(result)), ("assumed", INDEPENDENT)]
    return items


def layer_tables(results: Sequence[LayerResult]) -> list[tuple[str, Table]]:
    """A programme, each table with its caption."""
    labels: Columns[LayerResult] = {
        **label_columns(results),
        "layer": lambda r: layer_text(r.attachment, r.limit),
    }

    def chances(name: str) -> Column[LayerResult]:
        return lambda result: _ranged(result, name, chance) if _has(result, name) else "-"

    each = _each(results[0], "claim")
    tables: dict[str, Columns[LayerResult]] = {
        f"Expected loss per {each}:": {
            **interval_columns(),
            **own_columns(results),
            "burning cost": lambda r: figure(r.get("burning_cost")),
        }
    }
    caption, ending = f"Chance per {each}:", "probability"
    if any(_has(result, "per_year") for result in results):
        terms = any(annual_terms_text(result) for result in results)
        tables[f"Expected loss per year{', after the annual terms' * terms}:"] = {
            **interval_columns("per_year"),
            **predictive_column(results, "predictive_per_year"),
            "burning cost": lambda r: figure(
                r.get("burning_cost_after_terms") if terms else r.get("burning_cost_per_year")
            ),
            "deductible": lambda r: figure(r.get("annual_deductible")).strip("-"),
            "annual limit": lambda r: figure(r.get("annual_limit")).strip("-"),
        }
        tables = dict(reversed(tables.items()))
        tables["For the quote:"] = {
            "premium": lambda r: (
                figure(r.premium) if r.get("reinstatement_rate") and r.has("premium") else ""
            ),
            "deviation": lambda r: figure(r.per_year_sd) if r.has("per_year_sd") else "",
            "rate on line": chances("rate_on_line"),
        }
        if terms:
            tables["Chance that the treaty, after its terms:"] = {
                verb: chances(name) for verb, name in _UNDER_TERMS.items()
            }
        caption, ending = "Chance in a year:", "yearly_chance"
    tables[caption] = {
        "attaches": chances(f"attach_{ending}"),
        "exhausts": chances(f"exhaust_{ending}"),
    }
    made = [(text, table(results, labels | own, _WORDS)) for text, own in tables.items()]
    at = 2 if any(_has(result, "per_year") for result in results) else 1
    return [*made[:at], *_other_readings(results, labels), *made[at:]]


def layer_page(document: Document) -> list[Block]:
    results = document.of(LayerResult)
    if len(results) == 1:
        return _in_full(
            document, results[0], _layer_facts(results[0]) if results[0].selected else []
        )
    blocks: list[Block] = [_heading(document, "Layers")]
    for caption, figures in layer_tables(results):
        blocks += [Paragraph(caption), figures]
    counts = dict.fromkeys(frequency_text(r) for r in results if r.has("frequency"))
    more = [("count", "; ".join(counts)), ("assumed", INDEPENDENT)] if counts else []
    return [*blocks, *shared_background(results, more), *asked_paths(document)]
