"""The page of `tail-index`, `expectile`, `quantile-ci` and `shortfall`."""

from collections.abc import Sequence
from math import expm1

from ...analysis.names import ADAPTIVE
from ...analysis.results.kinds import AmountResult, MarginalResult, RiskResult, TailIndexResult
from ...analysis.results.record import JsonObject, Record
from ..document import Document
from ..text import (
    asked_time,
    by_whom,
    chance,
    figure,
    fitted_subject,
    given,
    interval_text,
    level_text,
    made_of,
    percent,
    plain,
    question,
    sharp,
    time_text,
    typed,
    upper_text,
)
from .blocks import Block, Columns, Facts, Heading, Paragraph, path_table, table
from .columns import LABELS, field, interval_columns, label_columns, own_columns, predictive_column
from .facts import (
    LOCAL_INDEX_NOTE,
    Fact,
    background,
    borrows_interval,
    comes_from_fit,
    count_text,
    expected_text,
    interval_kind,
    largest_fact,
    level_digits,
    local_index,
    long_run_text,
    next_text,
    one_fit,
    own_interval_fact,
    power_law_fact,
    power_law_figure,
    shared_background,
)
from .predictive import predictive_facts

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


def title(command: str, result: TailIndexResult) -> str:
    text = f"{TITLES[command]} of {fitted_subject(result)}"
    if result.has("attachment"):
        text = f"Layer {question(result)[1]} of {fitted_subject(result)}"
    if result.has("given"):
        text = f"Marginal shortfall of {fitted_subject(result)} given {result.given}"
    if period := next_text(result):
        text += f" for {period}"
    if matched := result.get("match_var"):
        return f"{text} matching the {level_text(matched)} Value-at-Risk"
    lead, asked = question(result)
    if lead == "in layer":
        return text
    if isinstance(result, RiskResult) and result.get("return_period_unit") == "observations":
        lead, asked = "once in", f"{typed(result.return_period)} observations"
    if lead == "once in":
        return f"{text} at a return period of {asked}"
    return f"{text} {lead} {asked}".rstrip()


def period_fact(result: RiskResult) -> list[Fact]:
    """The return period in years and in observations, so that neither is taken for the other."""
    count, years = result.get("return_period"), result.get("return_period_years")
    if count is None:
        return []
    what = "storms" if result.has("events") else "observations"
    text = f"{plain(count)} {what}"
    if years is None:
        text += "" if "location" in (result.selected or {}) else ", not years"
    elif result.get("return_period_unit") == "years":
        text = f"{asked_time(years)}, which is {text}"
    else:
        text += f", which is {time_text(years)}"
    text += f" (level {level_text(result.tau)})"
    if years and result.has("trend"):
        text += f"; that is a chance of 1 in {plain(years)} in {next_text(result)}"
    return [("return period", text)]


def in_own_sign(result: RiskResult, limits: bool = True) -> str:
    """After `--transform negate`: the figure as the file would hold it, such as a frost."""
    if result.get("transform") != "negate" or not (result.tau and result.has("estimate")):
        return ""
    ends = {"lower": result.upper and -result.upper, "upper": result.lower and -result.lower}
    return sharp(ends)(-(result.estimate or 0)) + f" ({interval_text(ends)})" * limits


def as_fall(result: RiskResult, limits: bool = True) -> str:
    """A log-loss as the share by which the price falls."""
    in_logs = result.get("transform") == "log-loss" and not result.has("weights")
    if not (in_logs and result.tau and result.has("estimate")):
        return ""

    def show(loss: float) -> str:
        return chance(-expm1(-loss)) if loss > 0 else f"{-expm1(min(-loss, 20)):.1%}"

    return (
        show(result.estimate or 0) + f" ({interval_text(result.selected or {}, '', show)})" * limits
    )


def _root_rule(result: RiskResult) -> list[Fact]:
    if not result.has("square_root_rule"):
        return []
    how = f"one {result.next_period}'s figure times the square root of {result.horizon}"
    return [("root rule", f"{figure(result.square_root_rule)}, {how}")]


def facts(result: RiskResult, ci: float) -> Facts:
    row, local = result.selected, local_index(result)
    assert row is not None
    items = [
        ("estimate", "none" if row.estimate is None else sharp(row)(row.estimate)),
        (f"{percent(ci)} interval", f"{interval_text(row)} ({interval_kind(result)})"),
        *predictive_facts(
            result,
            "next year's capital" if result.has("predictive_years") else "the losses to come",
        ),
        *own_interval_fact(result),
        *([("as a fall", text)] if (text := as_fall(result)) else []),
        *_root_rule(result),
        *([("file's sign", text)] if (text := in_own_sign(result)) else []),
        *([] if local is None else [("at the top", f"{figure(local)} is {LOCAL_INDEX_NOTE}")]),
        *power_law_fact(result),
        *([("expectile level", level_text(result.tau))] if result.has("match_var") else []),
        *(
            [("long run", f"{long_run_text(result)}, without the filter")]
            if result.has("long_run")
            else []
        ),
        *largest_fact(result),
    ]
    if result.has("exceedances"):
        items.append(
            ("exceeded by", count_text(result, result.exceedances, result.expected_exceedances))
        )
    if isinstance(result, MarginalResult) and result.has("observed_mean"):
        observed, given_column = figure(result.observed_mean), result.given
        items.append(
            ("observed", f"{observed} on average in the 10 largest rows of {given_column}")
        )
    return Facts([*items, *period_fact(result), *background(result)])


def path_blocks(result: TailIndexResult, settings: JsonObject) -> list[Block]:
    if result.selected and result.selected.get("note") == "inside-data":
        return []
    columns: Columns[Record] = {"threshold": lambda row: given(row.threshold, level_digits(result))}
    if result.has("method"):
        columns["tail index"] = field("gamma")
    of_amount = isinstance(result, AmountResult)  # Its notes need the room.
    if result.estimator != ADAPTIVE and "scale" in (result.selected or {}) and not of_amount:
        columns["scale"] = field("scale")
    columns["estimate"] = field("estimate")
    if not borrows_interval(result):
        columns |= {"lower": field("lower"), "upper": upper_text}
    elif result.has("own_interval"):
        columns["own lower"] = field("own_lower")
        columns["own upper"] = lambda row: upper_text(row, "own_upper")
    return path_table(result, columns, whole="k_range" in settings)


def asked_paths(document: Document) -> list[Block]:
    """Under a table of several answers, a path is shown only if its k were asked for."""
    blocks: list[Block] = []
    for result in document.of(TailIndexResult) if "k_range" in document.settings else ():
        if result.selected and (path := path_blocks(result, document.settings)):
            blocks += [Heading(title(document.command, result) + by_whom(result)), *path]
    return blocks


def _level_columns(results: Sequence[RiskResult]) -> Columns[RiskResult]:
    in_years = all((r.get("return_period_years") or 1) >= 0.5 for r in results)
    when = "years" if in_years else "once in"

    def years(result: RiskResult) -> str:
        if not (period := result.get("return_period_years")):
            return ""
        asked = result.get("return_period_unit") == "years"
        return plain(period) if in_years else asked_time(period) if asked else time_text(period)

    if results[0].has("match_var"):
        return {
            "VaR level": lambda r: level_text(r.match_var),
            "level": lambda r: level_text(r.tau),
        }
    if any(result.has("return_period_unit") for result in results):
        return {
            when: years,
            "observations": lambda r: plain(r.return_period) if r.get("return_period") else "",
        }
    several = len({result.tau for result in results}) > 1
    return {
        "level": lambda r: level_text(r.tau) * several,
        when: years,
    }


def _summary(document: Document) -> list[Block]:
    results = document.of(RiskResult)
    labels: Columns[RiskResult] = {**label_columns(results), **_level_columns(results)}
    figures: Columns[RiskResult] = {
        **interval_columns(),
        **own_columns(results),
        **predictive_column(results),
    }
    figures["file's sign"] = lambda r: in_own_sign(r, limits=False)
    figures["fall"] = lambda r: as_fall(r, limits=False)
    figures["root rule"] = lambda r: figure(r.square_root_rule) if r.has("square_root_rule") else ""
    figures["power law"] = power_law_figure
    figures["at the top"] = lambda r: "" if (x := local_index(r)) is None else figure(x)
    figures["long run"] = lambda r: figure(r.long_run) if r.has("long_run") else ""
    against: Columns[RiskResult] = {
        "exceeded by": lambda r: figure(r.exceedances) if r.has("exceedances") else "",
        "expected": lambda r: expected_text(r.get("expected_exceedances")),
    }
    first, heading = results[0], TITLES[document.command]
    heading += f" of {made_of(first).removesuffix(' of ')}" * bool(made_of(first))
    heading += f" of {first.column}" * (not labels["column"](first))
    if periods := {next_text(result) for result in results} - {""}:
        heading += f" for {periods.pop() if len(periods) == 1 else 'the next period'}"
    if first.has("return_period_unit"):
        heading += " by return period"
    elif first.tau and not labels["level"](first):
        heading += f" at level {level_text(first.tau)}"
    blocks: list[Block] = [Heading(f"{heading}, with {percent(document.settings['ci'])} intervals")]
    words = LABELS
    if all(result.get("return_period_unit") == "years" for result in results):
        labels.pop("observations", None)
    if one_fit(results):
        return [*blocks, table(results, {**labels, **figures, **against}, words)]
    several = len({(result.column, result.group) for result in results}) > 1
    if first.working.member:
        # The own limits need the room, so the other readings join the second table.
        aside = [
            name
            for name in ("predictive", "file's sign", "fall", "root rule", "power law", "long run")
            if name in figures
        ]
        against |= {name: figures.pop(name) for name in aside}
    fit: Columns[RiskResult] = {
        "n": lambda r: f"{r.n:,}" * several,
        "k": lambda r: figure(r.k) if comes_from_fit(r) and r.k else "",
        "index": lambda r: figure(r.gamma) if comes_from_fit(r) and r.has("method") else "",
    }
    if all(result.has("return_period_years") for result in results):
        labels.pop("observations", None)
    blocks.append(table(results, {**labels, **figures, **fit}, words))
    if checked := [result for result in results if result.has("exceedances")]:
        largest: Columns[RiskResult] = {
            "largest": lambda r: given(r.largest, level_digits(r)) * several
        }
        blocks += [
            Paragraph("Against the data:"),
            table(checked, labels | largest | against, words),
        ]
    return blocks


def _parts(document: Document, results: Sequence[MarginalResult]) -> list[Block]:
    def share(value: float | None) -> str:
        return "" if value is None else f"{value:.0%}"

    columns: Columns[MarginalResult] = {
        **label_columns(results),
        **_level_columns(results),
        **interval_columns(),
        "share": lambda r: share(r.get("share")),
        "top 10": lambda r: figure(r.get("observed_mean")),
        "its share": lambda r: share(r.get("observed_share")),
    }
    if any(result.has("years") for result in results):
        columns.pop("observations", None)
    first, ci = results[0], percent(document.settings["ci"])
    of = "" if columns["column"](first) else f" of {first.column}"
    asked = " ".join(question(first)) if len({question(r) for r in results}) == 1 else ""
    return [
        Heading(
            f"Marginal shortfall{of} given {first.given} {asked}".rstrip()
            + f", with {ci} intervals"
        ),
        table(results, columns, LABELS),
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
