"""The page of `tail-index`, `expectile`, `quantile-ci` and `shortfall`."""

from collections.abc import Callable, Sequence

from ...analysis.names import ADAPTIVE
from ...analysis.result_types import AmountResult, MarginalResult, RiskResult, TailIndexResult
from ...analysis.results import JsonObject, Record, Result
from ..document import Document
from ..text import (
    figure,
    fitted_subject,
    given,
    interval_text,
    level_text,
    percent,
    plain,
    question,
    sharp,
    typed,
    upper_text,
    value_name,
)
from .blocks import Block, Column, Columns, Facts, Heading, Paragraph, path_table, table
from .columns import field, interval_columns, label_columns
from .facts import (
    LOCAL_INDEX_NOTE,
    Fact,
    background,
    borrows_interval,
    count_text,
    expected_text,
    fits_tail,
    interval_kind,
    largest_fact,
    level_digits,
    local_index,
    long_run_text,
    next_text,
    own_interval_fact,
    power_law_fact,
    power_law_figure,
    shared_background,
)

TITLES = {
    "tail-index": "Tail index",
    "select-k": "Tail index",
    "expectile": "Expectile",
    "quantile-ci": "Quantile",
    "shortfall": "Expected shortfall",
    "exceedance": "Probability",
    "layer": "Expected loss",
    "annual-loss": "A year's total",
}


def title(command: str, result: Result) -> str:
    text = f"{TITLES[command]} of {fitted_subject(result)}"
    if "attachment" in result.details:
        text = f"Layer {question(result)[1]} of {fitted_subject(result)}"
    if "given" in result.details:
        text = f"Marginal shortfall of {fitted_subject(result)} given {result.details['given']}"
    if period := next_text(result):
        text += f" for {period}"
    if matched := result.details.get("match_var"):
        return f"{text} matching the {level_text(matched)} Value-at-Risk"
    lead, asked = question(result)
    if lead == "in layer":
        return text
    if result.details.get("return_period_unit") == "observations":
        lead, asked = "once in", f"{typed(result.details['return_period'])} observations"
    if lead == "once in":
        return f"{text} at a return period of {asked}"
    return f"{text} {lead} {asked}".rstrip()


def period_fact(result: Result) -> list[Fact]:
    """Both ways of counting it, so that neither is taken for the other."""
    count, years = (result.details.get(name) for name in ("return_period", "return_period_years"))
    if count is None:
        return []
    what = "storms" if "events" in result.details else "observations"
    text = f"{plain(count)} {what}"
    if years is None:
        text += "" if "location" in (result.selected or {}) else ", not years"
    elif result.details.get("return_period_unit") == "years":
        text = f"{plain(years)} years, which is {text}"
    else:
        text += f", which is {plain(years)} years"
    text += f" (level {level_text(result.tau)})"
    if years and "trend" in result.details:
        text += f"; that is a chance of 1 in {plain(years)} in {next_text(result)}"
    return [("return period", text)]


def facts(result: RiskResult, ci: float) -> Facts:
    row, local = result.selected, local_index(result)
    assert row is not None
    items = [
        ("estimate", "none" if row.estimate is None else sharp(row)(row.estimate)),
        (f"{percent(ci)} interval", f"{interval_text(row)} ({interval_kind(result)})"),
        *own_interval_fact(result),
        *([] if local is None else [("at the top", f"{figure(local)} is {LOCAL_INDEX_NOTE}")]),
        *power_law_fact(result),
        *([("expectile level", level_text(result.tau))] if "match_var" in result.details else []),
        *(
            [("long run", f"{long_run_text(result)}, without the filter")]
            if "long_run" in result.details
            else []
        ),
        *period_fact(result),
        *largest_fact(result),
    ]
    if "exceedances" in result.details:
        items.append(
            ("exceeded by", count_text(result, result.exceedances, result.expected_exceedances))
        )
    if "observed_mean" in result.details:
        observed, given_column = figure(result.details["observed_mean"]), result.details["given"]
        items.append(
            ("observed", f"{observed} on average in the 10 largest rows of {given_column}")
        )
    return Facts([*items, *background(result)])


def path_blocks(result: TailIndexResult, settings: JsonObject) -> list[Block]:
    if result.selected and result.selected.get("note") == "inside-data":
        return []
    columns: Columns[Record] = {"threshold": lambda row: given(row.threshold, level_digits(result))}
    if "method" in result.details:
        columns["tail index"] = field("gamma")
    of_amount = isinstance(result, AmountResult)  # Its notes need the room.
    if result.estimator != ADAPTIVE and "scale" in (result.selected or {}) and not of_amount:
        columns["scale"] = field("scale")
    columns["estimate"] = field("estimate")
    if not borrows_interval(result):
        columns |= {"lower": field("lower"), "upper": upper_text}
    elif "own_interval" in result.details:
        columns["own lower"] = field("own_lower")
        columns["own upper"] = lambda row: upper_text(row, "own_upper")
    return path_table(result, columns, whole="k_range" in settings)


def asked_paths(document: Document) -> list[Block]:
    """Under a table of several answers, a path is shown only if its k were asked for."""
    blocks: list[Block] = []
    for result in document.of(TailIndexResult) if "k_range" in document.settings else ():
        if result.selected and (path := path_blocks(result, document.settings)):
            blocks += [Heading(title(document.command, result)), *path]
    return blocks


def _level_columns(results: Sequence[RiskResult]) -> Columns[RiskResult]:
    def detail(name: str, show: Callable[[float], str]) -> Column[RiskResult]:
        return lambda result: show(result.details[name]) if name in result.details else ""

    if "match_var" in results[0].details:
        return {"VaR level": detail("match_var", level_text), "level": lambda r: level_text(r.tau)}
    if any("return_period_unit" in result.details for result in results):
        return {
            "years": detail("return_period_years", plain),
            "observations": detail("return_period", plain),
        }
    several = len({result.tau for result in results}) > 1
    return {
        "level": lambda r: level_text(r.tau) * several,
        "years": detail("return_period_years", plain),
    }


def _summary(document: Document) -> list[Block]:
    results = document.of(RiskResult)
    labels: Columns[RiskResult] = {**label_columns(results), **_level_columns(results)}
    figures: Columns[RiskResult] = {**interval_columns()}
    figures["power law"] = lambda r: power_law_figure(r.details)
    figures["at the top"] = lambda r: "" if (x := local_index(r)) is None else figure(x)
    figures["long run"] = lambda r: figure(r.long_run) if "long_run" in r.details else ""
    against: Columns[RiskResult] = {
        "exceeded by": lambda r: figure(r.exceedances) if "exceedances" in r.details else "",
        "expected": lambda r: expected_text(r.details.get("expected_exceedances")),
    }
    first, heading = results[0], TITLES[document.command]
    heading += f" of {value_name(first, plural=True)}" * bool(value_name(first))
    heading += f" of {first.column}" * (not labels["column"](first))
    if periods := {next_text(result) for result in results} - {""}:
        heading += f" for {periods.pop() if len(periods) == 1 else 'the next period'}"
    if "return_period_unit" in first.details:
        heading += " by return period"
    elif first.tau and not labels["level"](first):
        heading += f" at level {level_text(first.tau)}"
    blocks: list[Block] = [Heading(f"{heading}, with {percent(document.settings['ci'])} intervals")]
    words = ["column", "group"]
    if len({(result.column, result.group) for result in results}) == 1:
        return [*blocks, table(results, {**labels, **figures, **against}, words)]
    fit: Columns[RiskResult] = {
        "n": lambda r: f"{r.n:,}",
        "k": lambda r: figure(r.k) if fits_tail(r) and r.k else "",
        "index": lambda r: figure(r.gamma) if fits_tail(r) and "method" in r.details else "",
    }
    if all("return_period_years" in result.details for result in results):
        labels.pop("observations", None)
    blocks.append(table(results, {**labels, **figures, **fit}, words))
    if checked := [result for result in results if "exceedances" in result.details]:
        largest: Columns[RiskResult] = {"largest": lambda r: given(r.largest, level_digits(r))}
        blocks += [
            Paragraph("Against the data:"),
            table(checked, labels | largest | against, words),
        ]
    return blocks


def _parts(document: Document, results: Sequence[MarginalResult]) -> list[Block]:
    def share(name: str) -> Column[MarginalResult]:
        return lambda r: "" if r.details.get(name) is None else f"{r.details[name]:.0%}"

    columns: Columns[MarginalResult] = {
        **label_columns(results),
        **_level_columns(results),
        **interval_columns(),
        "share": share("share"),
        "top 10": lambda r: figure(r.details.get("observed_mean")),
        "its share": share("observed_share"),
    }
    if any("years" in result.details for result in results):
        columns.pop("observations", None)
    first, ci = results[0], percent(document.settings["ci"])
    of = "" if columns["column"](first) else f" of {first.column}"
    asked = " ".join(question(first)) if len({question(r) for r in results}) == 1 else ""
    return [
        Heading(
            f"Marginal shortfall{of} given {first.given} {asked}".rstrip()
            + f", with {ci} intervals"
        ),
        table(results, columns, ["column", "group"]),
        *shared_background(
            results, [("top 10", f"the mean in the 10 largest rows of {first.given}")]
        ),
    ]


def estimate_page(document: Document) -> list[Block]:
    results = document.of(RiskResult)
    if len(results) > 1 and (parts := document.of(MarginalResult)):
        return [*_parts(document, parts), *asked_paths(document)]
    if len(results) > 1:
        return [*_summary(document), *shared_background(results), *asked_paths(document)]
    blocks: list[Block] = []
    for result in (r for r in results if r.selected):
        blocks += [Heading(title(document.command, result)), facts(result, document.settings["ci"])]
        blocks += path_blocks(result, document.settings)
    return blocks
