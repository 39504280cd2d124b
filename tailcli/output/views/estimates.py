"""Pages for `tail-index`, `expectile`, `quantile-ci`, `shortfall` and `select-k`."""

from collections.abc import Sequence
from itertools import groupby

from ...analysis.names import ADAPTIVE, ESTIMATORS
from ...analysis.result_types import RiskResult, RuleResult, TailIndexResult
from ...analysis.results import JsonObject, Record, Result, SomeResult
from ..document import Document
from ..text import figure, interval_text, level_text, p_text, percent, subject, upper_text
from .blocks import Block, Column, Columns, Facts, Heading, Paragraph, path_table, table

TITLES = {
    "tail-index": "Tail index",
    "select-k": "Tail index",
    "expectile": "Expectile",
    "quantile-ci": "Quantile",
    "shortfall": "Expected shortfall",
}
_MOST_IN_FULL = 6
_RULES = {
    "auto": "chosen automatically",
    "fixed": "as given",
    "threshold": "counted",
    "level": "the values beyond the level",
}


def title(command: str, result: TailIndexResult) -> str:
    text = f"{TITLES[command]} of {subject(result)}"
    if "filter" in result.details and result.tau:
        text += " next period"
    if matched := result.details.get("match_var"):
        return f"{text} matching the {level_text(matched)} Value-at-Risk"
    return text + (f" at level {level_text(result.tau)}" if result.tau else "")


def data_text(result: Result) -> str:
    return f"{result.n:,} values" + (
        f", {result.dropped:,} missing dropped" if result.dropped else ""
    )


def k_text(result: TailIndexResult) -> str:
    return f"{result.k:,} ({_RULES.get(result.k_rule or '', f'by the {result.k_rule} rule')})"


def method_text(result: TailIndexResult) -> str:
    details = result.details
    if result.selected and result.selected.get("note") == "inside-data":
        return "the sample's own quantile, as the level is well inside the data"
    if details["estimator"] == ADAPTIVE:
        return "adaptive tail model"
    parts = [details["method"]] if "method" in details else []
    if details["estimator"]:
        parts.append(f"{ESTIMATORS[details['estimator']]} index")
        parts += [f"p = {details['p']:.4g}"] if "p" in details else []
        parts += ["bias-reduced"] if details["bias_reduction"] else []
    return ", ".join(parts)


def _conditioning(result: TailIndexResult) -> list[tuple[str, str]]:
    facts = []
    if model := result.details.get("filter"):
        checks = [p_text(test["p_value"]) for test in model["ljung_box"].values()]
        parameters = ", ".join(f"{name} {x:.3g}" for name, x in model["parameters"].items())
        facts += [
            ("ARMA-GARCH", parameters + ("" if model["converged"] else " (not converged)")),
            (
                "next period",
                f"mean {figure(model['next_mean'])}, deviation {figure(model['next_sd'])}",
            ),
            ("Ljung-Box", f"p {checks[0]} for the residuals, {checks[1]} for their squares"),
        ]
    if line := result.details.get("regression"):
        terms = " ".join(f"{x:+.4g} {name}" for name, x in line["coefficients"].items())
        facts.append(("regression", f"{line['intercept']:.4g} {terms}"))
        facts += [("given", f"{name} = {x:g}") for name, x in line["at"].items()]
    return facts


def _expected_text(count: float | None) -> str:
    if count is None:
        return ""
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def _against_data(result: TailIndexResult, residual: str) -> list[tuple[str, str]]:
    details = result.details
    items = [("largest loss", figure(details["largest"]))] if "largest" in details else []
    if "exceedances" in details:
        text = f"{details['exceedances']:,} of the {'residuals' if residual else 'losses'}"
        expected = _expected_text(details["expected_exceedances"])
        items.append(("exceeded by", text + f", against {expected} expected" * bool(expected)))
    return items


def facts(result: TailIndexResult, ci: float) -> Facts:
    row = result.selected
    assert row is not None
    kind = result.interval + (", allowing for clusters" if result.dependence == "blocks" else "")
    residual = "residual " * bool(_conditioning(result))
    items = [
        ("estimate", "none" if row.estimate is None else figure(row.estimate)),
        (f"{percent(ci)} interval", f"{interval_text(row)} ({kind})"),
        *([("expectile level", level_text(result.tau))] if "match_var" in result.details else []),
        *_against_data(result, residual),
        ("k", f"{k_text(result)}, above the {residual}threshold {figure(row.threshold)}"),
    ]
    if result.tau and row.gamma is not None:
        where = " among the largest losses" * (result.estimator == ADAPTIVE)
        items.append(("tail index", figure(row.gamma) + where))
    if row.get("scale") is not None and result.estimator != ADAPTIVE:
        items.append(("scale", f"{figure(row.scale)} (generalized Pareto)"))
    if row.get("endpoint") is not None:
        items.append(("endpoint", figure(row.endpoint)))
    items += [("method", method_text(result)), *_conditioning(result), ("data", data_text(result))]
    return Facts(items)


def field(name: str) -> Column[JsonObject]:
    return lambda row: figure(row.get(name))


def _path(result: TailIndexResult, settings: JsonObject) -> list[Block]:
    columns: Columns[Record] = {"threshold": field("threshold")}
    if result.tau or "match_var" in result.details:
        columns["tail index"] = field("gamma")
    if result.estimator != ADAPTIVE and "scale" in (result.selected or {}):
        columns["scale"] = field("scale")
    columns |= {"estimate": field("estimate"), "lower": field("lower"), "upper": upper_text}
    return path_table(result, columns, whole="k_range" in settings)


def chosen(cell: Column[JsonObject]) -> Column[Result]:
    """A column about rows, applied to results."""
    return lambda result: cell(result.selected or {})


def label_columns(results: Sequence[Result]) -> Columns[Result]:
    several = len({result.column for result in results}) > 1
    return {"column": lambda r: (r.column or "") * several, "group": lambda r: r.group or ""}


def _summary(document: Document) -> list[Block]:
    results = document.of(RiskResult)
    several = len({r.details.get("match_var") or r.tau for r in results}) > 1
    columns: Columns[RiskResult] = {
        **label_columns(results),
        "VaR level": lambda r: (
            level_text(r.match_var) * several if "match_var" in r.details else ""
        ),
        "level": lambda r: level_text(r.tau) * (several or "match_var" in r.details),
        "estimate": chosen(field("estimate")),
        "lower": chosen(field("lower")),
        "upper": chosen(upper_text),
        "n": lambda r: f"{r.n:,}",
        "k": chosen(field("k")),
        "index": chosen(field("gamma")) if document.command != "tail-index" else lambda r: "",
    }
    first, heading = results[0], TITLES[document.command]
    heading += f" of {first.column}" * (not columns["column"](first))
    if first.tau and not columns["level"](first):
        heading += f" at level {level_text(first.tau)}"
    heading += f", with {percent(document.settings['ci'])} intervals"
    return [Heading(heading), table(results, columns, ["column", "group"])]


def _checks(results: Sequence[RiskResult]) -> list[Block]:
    """In brief what each answer's own page says of the data."""
    if not (checked := [result for result in results if "exceedances" in result.details]):
        return []
    several = len({result.tau for result in results}) > 1
    columns: Columns[RiskResult] = {
        **label_columns(results),
        "level": lambda r: level_text(r.tau) * several,
        "largest loss": lambda r: figure(r.largest),
        "exceeded by": lambda r: figure(r.exceedances),
        "expected": lambda r: _expected_text(r.expected_exceedances),
    }
    return [Paragraph("Against the data:"), table(checked, columns, ["column", "group"])]


def estimate_page(document: Document) -> list[Block]:
    results = document.of(RiskResult)
    blocks = _summary(document) if len(results) > 1 else []
    if len(results) > _MOST_IN_FULL and "k_range" not in document.settings:
        methods = dict.fromkeys(method_text(r) for r in results if r.selected)
        text = f"Method: {'; '.join(methods)}. For each path, add --format csv or --plot."
        return [*blocks, *_checks(results), Paragraph(text)] if methods else blocks
    for result in (r for r in results if r.selected):
        blocks += [Heading(title(document.command, result)), facts(result, document.settings["ci"])]
        blocks += _path(result, document.settings)
    return blocks


def by_series(results: Sequence[SomeResult]) -> list[list[SomeResult]]:
    """Consecutive results about the same column, group and level."""
    return [list(run) for _, run in groupby(results, lambda r: (r.column, r.group, r.tau))]


def select_k_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    series = by_series(document.of(RuleResult))
    for results in series:
        if not (found := [result for result in results if not result.error]):
            continue
        columns: Columns[RuleResult] = {
            "rule": lambda r: r.k_rule or "",
            "k": chosen(field("k")),
            "threshold": chosen(field("threshold")),
            "tail index": chosen(field("estimate")),
            "lower": chosen(field("lower")),
            "upper": chosen(upper_text),
            "stable region": lambda r: "-" if r.error else "{first:,}-{last:,}".format(**r.region),
        }
        heading = (
            f"Rules for k on {subject(found[0])} ({data_text(found[0])}; {method_text(found[0])})"
        )
        blocks += [Heading(heading), table(results, columns, ["rule"])]
        if len(series) <= _MOST_IN_FULL:
            blocks += _path(found[0], document.settings)
    return blocks
