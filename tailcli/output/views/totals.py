"""The page of `annual-loss`."""

from collections.abc import Sequence

from ...analysis.results.kinds import TotalResult
from ...analysis.results.record import JsonObject
from ..document import Document
from ..text import by_whom, figure, interval_text, level_text, percent, subject, treaty_text, typed
from .blocks import Block, Columns, Facts, Heading, Paragraph, Table, table
from .columns import LABELS, chosen, field, interval_columns, label_columns, predictive_column
from .estimates import path_blocks
from .facts import (
    Fact,
    background,
    frequency_text,
    interval_kind,
    largest_fact,
    power_law_fact,
    power_law_figure,
    shared_background,
)
from .predictive import predictive_facts

INDEPENDENT = "Claims are independent of each other and of their count."
_NAMES = {"quantile": "total", "shortfall": "total's shortfall", "expectile": "total's expectile"}
_WHOLE_YEAR = 0.9
"""A year counts as whole if this share of it was observed."""
_MOST_YEARS = 15


def total_name(result: TotalResult) -> str:
    side = f"{result.side} " if result.has("side") else ""
    return f"year's {side}{_NAMES[result.measure]}"


def _once_in(result: TotalResult) -> str:
    return (
        f"level {level_text(result.tau)} (1 year in {typed(round(result.return_period_years, 1))})"
    )


def total_title(result: TotalResult) -> str:
    return f"A {total_name(result)} of {subject(result)} at {_once_in(result)}"


def whole_years(result: TotalResult) -> list[float]:
    years = result.get("observed_totals") or ()
    return [year["total"] for year in years if year["share_observed"] >= _WHOLE_YEAR]


def mean_text(result: TotalResult) -> str:
    if not result.has("mean"):
        return "infinite" if result.estimator else "unknown"
    return f"{figure(result.mean)} ({interval_text(result.selected or {}, 'mean')})"


def single_text(result: TotalResult) -> str:
    share = ""
    if result.estimate and result.single_claim is not None:
        share = f", or {result.single_claim / result.estimate:.0%} of it,"
    return f"{figure(result.single_claim)}{share} from the year's largest claim alone"


def _of_series(result: TotalResult) -> bool:
    return bool(result.get("frequency") == "fixed")


def total_facts(result: TotalResult, ci: float) -> Facts:
    row = result.selected
    assert row is not None
    items = [
        ("estimate", "none" if row.estimate is None else figure(row.estimate)),
        (f"{percent(ci)} interval", f"{interval_text(row)} ({interval_kind(result)})"),
        *predictive_facts(result),
        *power_law_fact(result),
        *([("treaty", treaty_text(result))] if result.has("side") else []),
        ("mean", mean_text(result)),
        *[("one claim", single_text(result))] * (not _of_series(result)),
    ]
    if totals := whole_years(result):
        text = f"{figure(min(totals))} to {figure(max(totals))} in {len(totals):,} whole years"
        items.append(("observed", text + " as recorded" * bool(result.get("censored"))))
    # A total counts every value, whether or not they come in runs.
    made = [fact for fact in background(result) if fact[0] != "counted"]
    return Facts([*items, *_assumed([result]), *largest_fact(result), *made])


def _assumed(results: Sequence[TotalResult]) -> list[Fact]:
    one_fit = len({(result.column, result.group) for result in results}) == 1
    text = INDEPENDENT
    if ratios := [result.persistence for result in results if result.has("persistence")]:
        text = (
            "The values depend on each other, and their sum has "
            f"{'up to ' * (not one_fit)}{max(ratios):.1f} times the variance of independent ones."
        )
    if any(result.get("censored") and not result.has("policy_limits") for result in results):
        text += " They count in full, before any policy limit."
    return [*[("count", frequency_text(results[0]))] * one_fit, ("assumed", text)]


def observed_table(result: TotalResult) -> Table:
    columns: Columns[JsonObject] = {
        "year": lambda year: str(year["year"]),
        "values" if _of_series(result) else "claims": field("count"),
        "total": field("total"),
        "observed": lambda year: (
            f"{year['share_observed']:.0%}" * (year["share_observed"] < _WHOLE_YEAR)
        ),
    }
    return table(result.observed_totals[-_MOST_YEARS:], columns)


def _observed(result: TotalResult) -> list[Block]:
    if not result.has("observed_totals"):
        return []
    which = f"The last {_MOST_YEARS}" if len(result.observed_totals) > _MOST_YEARS else "The"
    return [Paragraph(f"{which} years as they were:"), observed_table(result)]


def _of_sum(result: TotalResult) -> list[Block]:
    """What goes with the total of several layers or groups."""
    if not result.has("undiversified"):
        return []
    which = "groups" if result.has("groups") else "layers"
    years = typed(round(result.return_period_years, 1))
    text = f"At 1 year in {years}, the total is {figure(result.estimate)}"
    text += " if the groups are independent" * result.has("groups")
    blocks: list[Block] = [
        Paragraph(f"{text}, and {figure(result.undiversified)} if the {which} moved as one.")
    ]
    if shares := result.get("shares"):
        columns: Columns[JsonObject] = {
            "group": lambda row: row["group"],
            "shortfall": field("shortfall"),
            "share": lambda row: f"{row['share']:.1%}",
        }
        caption = f"Each group's part of the total's shortfall of {figure(result.shortfall)}:"
        blocks += [Paragraph(caption), table(shares, columns, ["group"])]
    return blocks


def totals_page(document: Document) -> list[Block]:
    results, settings = document.of(TotalResult), document.settings
    answered = [result for result in results if result.selected and not result.has("groups")]
    if not answered:
        return []
    paths = [(r, path_blocks(r, settings)) for r in answered] if "k_range" in settings else []
    if len(results) == 1:
        blocks: list[Block] = [
            Heading(total_title(answered[0])),
            total_facts(answered[0], settings["ci"]),
        ]
        return [*blocks, *_observed(answered[0]), *(block for _, path in paths for block in path)]
    one_fit = len({(result.column, result.group) for result in results}) == 1
    treaties = {treaty_text(result) for result in results}
    levels = {result.tau for result in results}
    labels: Columns[TotalResult] = {
        **label_columns(results),
        "treaty": lambda r: treaty_text(r, short=True) * (len(treaties) > 1),
        "1 year in": lambda r: typed(round(r.return_period_years, 1)) * (len(levels) > 1),
    }
    figures: Columns[TotalResult] = {
        **interval_columns(),
        **predictive_column(results),
        "power law": power_law_figure,
        "mean": chosen(field("mean")),
        "one claim": lambda r: figure(r.single_claim) if r.has("single_claim") else "",
    }
    of = "" if labels["column"](results[0]) else f" of {results[0].column}"
    of += f" at {_once_in(results[0])}" * (len(levels) == 1)
    words = [*LABELS, "treaty", "count"]
    blocks = [
        Heading(f"A {total_name(results[0])}{of}, with {percent(settings['ci'])} intervals"),
        table(results, labels | figures, words),
    ]
    blocks += [block for result in results for block in _of_sum(result)]
    if not (one_fit and len(treaties) == 1):
        record: Columns[TotalResult] = {
            **{name: cell for name, cell in labels.items() if name not in ("1 year in", "by")},
            "count": lambda r: frequency_text(r) * (not one_fit),
            "worst year": lambda r: figure(max(years)) if (years := whole_years(r)) else "",
        }
        each = {(r.column, r.group, treaty_text(r)): r for r in answered}
        blocks.append(table(list(each.values()), record, words))
    more = [("one claim", "the largest claim alone, at the same chance"), *_assumed(answered)]
    if results[0].has("side") and len(treaties) == 1:
        more.insert(0, ("treaty", treaty_text(results[0])))
    blocks += shared_background(answered, more)
    blocks += _observed(answered[0]) if one_fit and len(treaties) == 1 else []
    for result, path in paths:
        blocks += [Heading(total_title(result) + by_whom(result)), *path] if path else []
    return blocks
