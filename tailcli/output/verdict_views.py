"""Pages for `multivariate-test`, `backtest`, `diagnose` and `compare`."""

from typing import Any

from ..analysis.results import Result
from .blocks import Block, Column, Command, Facts, Heading, Paragraph, Table, path_table, table
from .document import Document
from .estimate_views import by_series, chosen, data_text, field, k_text
from .text import figure, level_text, p_text, percent, subject, upper_text

_MOST_PAIRS, _LARGEST_MATRIX = 21, 8


def joint_tests(results: list[Result]) -> list[tuple[Result, list[Result]]]:
    """Each joint test that has a verdict, with the margins that follow it."""
    return [
        (test, results[i + 1 : i + 1 + len(test.columns)])
        for i, test in enumerate(results)
        if "verdict" in test.details
    ]


def joint_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    ci = percent(document.settings["ci"])
    for test, margins in joint_tests(document.results):
        level = f" at level {level_text(test.tau)}" if test.tau else ""
        level += " at level 1 - k/n" * (test.level == "intermediate")
        residuals = " of the residuals" * bool({"filter", "regression"} & set(margins[0].details))
        method = f"{test.details.get('method', 'Hill')}, {test.covariance} covariance"
        blocks += [
            Heading(f"Same {test.measure.replace('-', ' ')}{residuals}{level}? {subject(test)}"),
            Facts(
                [
                    ("verdict", test.verdict),
                    (
                        "test",
                        f"p {p_text(test.p_value)} (chi-square {figure(test.statistic)}, "
                        f"{test.df} df)",
                    ),
                    ("k", k_text(test)),
                    ("method", method + ", allowing for clusters" * (test.dependence == "blocks")),
                    ("data", data_text(test).replace("values", "rows")),
                ]
            ),
            Paragraph(f"Each column, with {ci} intervals that hold for all columns at once:"),
            table(
                margins,
                {
                    "column": lambda r: r.column,
                    "estimate": chosen(field("estimate")),
                    "lower": chosen(field("simultaneous_lower")),
                    "upper": chosen(lambda row: upper_text(row, "simultaneous_upper")),
                    "tail index": chosen(field("gamma")),
                },
                ["column"],
            ),
            *_pairs(test, ci),
        ]
        if len(margins) <= _LARGEST_MATRIX:
            rows = [
                [name, *(f"{x:.2f}" for x in row)]
                for name, row in zip(test.columns, test.tail_dependence, strict=True)
            ]
            blocks += [
                Paragraph("Tail dependence (the share of extreme rows in common):"),
                Table(["column", *test.columns], rows, [0]),
            ]
        columns = {"statistic": field("statistic"), "p": lambda row: p_text(row.p_value)}
        if path := path_table(test, columns, whole="k_range" in document.settings):
            blocks += [Paragraph("The test for each k:"), *path]
    return blocks


def _pairs(test: Result, ci: str) -> list[Block]:
    pairs = sorted(test.pairs, key=lambda pair: pair["p_value"])[:_MOST_PAIRS]
    name, sign = ("ratio", " / ") if "ratio" in pairs[0] else ("difference", " - ")
    columns: dict[str, Column] = {
        "pair": lambda pair: sign.join(pair["columns"]),
        name: field(name),
        "lower": field("lower"),
        "upper": field("upper"),
        "Holm p": lambda pair: p_text(pair["p_holm"]),
        "verdict": lambda pair: "differ" * pair["differ"],
    }
    which = "Each pair" if len(pairs) == len(test.pairs) else f"The {len(pairs)} clearest pairs"
    return [
        Paragraph(f"{which}, with its own {ci} interval:"),
        table(pairs, columns, ["pair", "verdict"]),
    ]


def _p_of(name: str) -> Column:
    return lambda r: p_text(r.tests[name]["p_value"]) if name in r.tests else ""


def backtest_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    for results in by_series(document.results):
        best = results[0]
        if not best.details.get("forecasts"):
            continue
        ranking: dict[str, Column] = {
            "rank": lambda r: figure(r.rank),
            "forecaster": lambda r: r.forecaster,
            "score": lambda r: figure(r.score),
            "k": lambda r: figure(r.k) if r.selected and r.k else "",
            "missing": lambda r: f"{r.missing:,}" * bool(r.missing),
            "p vs best": _p_of("diebold_mariano"),
            "worse": lambda r: "yes" * r.worse_than_best,
        }
        calibration: dict[str, Column] = {
            "forecaster": lambda r: r.forecaster,
            "exceeded": lambda r: figure(r.exceedances),
            "gain-loss": lambda r: (
                figure(r.gain_loss_ratio) if "gain_loss_ratio" in r.details else ""
            ),
            "p": _p_of("identification"),
            "Kupiec": _p_of("kupiec"),
            "indep.": _p_of("independence"),
            "both": _p_of("conditional_coverage"),
            "Basel": lambda r: r.details.get("traffic_light", ""),
            "verdict": lambda r: "rejected" if r.rejected else "passes" if r.tests else "-",
        }
        if best.measure == "quantile":
            expected = f"{best.expected_exceedances:.1f} exceedances are expected; p-values"
        else:
            expected = f"the gain-loss ratio should be {figure(best.expected_gain_loss_ratio)}"
        blocks += [
            Heading(f"Backtest of the {level_text(best.tau)} {best.measure} of {subject(best)}"),
            Facts(_backtest_facts(results)),
            table(results, ranking, ["forecaster", "worse"]),
            Paragraph(f"Calibration ({expected}):"),
            table(results, calibration, ["forecaster", "Basel", "verdict"]),
        ]
        for result in results if "k_range" in document.settings else ():
            columns = {name: field(name) for name in ("score", "exceedances")}
            if path := path_table(result, columns, whole=True):
                blocks += [Paragraph(f"Score of {result.forecaster} for each k:"), *path]
    return blocks


def _backtest_facts(results: list[Result]) -> list[tuple[str, str]]:
    best, ranked = results[0], [result for result in results if result.rank]
    facts = []
    if len(ranked) > 1:
        tied = [result.forecaster for result in ranked[1:] if not result.worse_than_best]
        rest = "any other" if len(tied) == len(ranked) - 1 else ", ".join(tied)
        lead = f"but not clearly better than {rest}" if tied else "clearly better than the rest"
        facts.append(("best score", f"{best.forecaster}, {lead}"))
    facts.append(("rejected", ", ".join(r.forecaster for r in results if r.rejected) or "none"))
    cases = f"{best.forecasts:,} one-step forecasts"
    if best.window:
        cases += f", {'expanding' if best.expanding else 'rolling'} window of {best.window:,}"
    facts.append(("cases", cases))
    rules = {
        "hindsight": "the best with hindsight (uses the future)",
        "fixed": "as given",
        "threshold": "the count above the threshold in each window (median shown)",
    }
    if rule := next((result.k_rule for result in results if result.k_rule), None):
        facts.append(("k", rules.get(rule, f"by the {rule} rule in each window (median shown)")))
    return facts


_TEST_NAMES = {
    "pareto_tail": "exactly Pareto above the threshold",
    "index_below_zero": "tail index of 0 or more",
    "shapiro_wilk": "normal (Shapiro-Wilk)",
    "kolmogorov_smirnov": "normal (Kolmogorov-Smirnov)",
    "clustering": "no clustering",
    "adf": "unit root (ADF)",
    "kpss": "steady level (KPSS, p within 0.01-0.1)",
}


def diagnosis_blocks(result: Result) -> list[Block]:
    rows = [
        (_TEST_NAMES[name], figure(test["statistic"]), p_text(test["p_value"]))
        for name, test in result.tests.items()
    ]
    return [
        Facts(list(result.findings.items())),
        Table(["hypothesis", "statistic", "p"], rows, [0]),
    ]


def diagnose_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    for result in (r for r in document.results if not r.error):
        blocks += [Heading(f"Diagnosis of {subject(result)} ({data_text(result)})")]
        blocks += [*diagnosis_blocks(result), Paragraph("Run next:"), Command(result.next_command)]
    return blocks


def _compared(result: Result) -> str:
    labels = [result.details.get(name) for name in ("part", "forecaster", "rule")]
    level = result.details.get("match_var") or result.tau
    return " ".join(
        [subject(result), *filter(None, labels), *([level_text(level)] if level else [])]
    )


def _change_text(changes: dict[str, Any]) -> str:
    return "; ".join(
        f"{name} from {'unset' if c['baseline'] is None else c['baseline']} to "
        f"{'unset' if c['current'] is None else c['current']}"
        for name, c in changes.items()
    )


def compare_page(document: Document) -> list[Block]:
    results = document.results
    tolerance = percent(document.settings["tolerance"])
    reasons = {
        "beyond-tolerance": f"differ by more than {tolerance}",
        "verdict-changed": "have another verdict",
        "vanished": "are gone",
        "no-estimate": "have no estimate on either side",
    }
    seen = [text for status, text in reasons.items() if any(r.status == status for r in results)]
    verdict = f"Passed: no result differs by more than {tolerance}"
    if failed := sum(result.failed for result in results):
        verdict = f"Failed: {failed} of {len(results)} results {' or '.join(seen)}"
    columns: dict[str, Column] = {
        "result": _compared,
        "baseline": lambda r: figure(r.baseline),
        "current": lambda r: figure(r.current),
        "change": lambda r: "-" if r.change is None else f"{r.change:+.1%}",
        "in interval": lambda r: {None: "", True: "no", False: "yes"}[r.outside_interval],
        "status": lambda r: r.status,
    }
    changes = [(_compared(r), _change_text(r.changes)) for r in results if r.changes]
    if results and results[0].settings_changes:
        changes.insert(0, ("settings", _change_text(results[0].settings_changes)))
    blocks: list[Block] = [
        Heading(verdict),
        table(
            sorted(results, key=lambda r: not r.failed),
            columns,
            ["result", "in interval", "status"],
        ),
    ]
    return [*blocks, Paragraph("Also changed:"), Facts(changes)] if changes else blocks
