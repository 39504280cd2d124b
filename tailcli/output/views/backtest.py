"""The page of `backtest`."""

from ...analysis.results.kinds import BacktestResult
from ...analysis.results.record import Record
from ..document import Document
from ..text import figure, fitted_subject, level_text, p_text
from .blocks import Block, Column, Columns, Facts, Heading, Paragraph, path_table, table
from .columns import by_series, field


def _name(result: BacktestResult) -> str:
    return result.forecaster or ""


def _p_of(name: str) -> Column[BacktestResult]:
    return lambda r: p_text(r.tests[name]["p_value"]) if name in r.tests else ""


def _verdict(result: BacktestResult) -> str:
    return "rejected" if result.rejected else "passes" if result.tests else "-"


def _calibration(results: list[BacktestResult]) -> list[Block]:
    best = results[0]
    columns: Columns[BacktestResult] = {
        "forecaster": _name,
        "exceeded": lambda r: figure(r.exceedances),
    }
    if best.measure == "expectile":
        caption = f"the gain-loss ratio should be {figure(best.expected_gain_loss_ratio)}"
        columns["gain-loss"] = lambda r: figure(r.gain_loss_ratio) if r.tests else ""
        columns["p"] = _p_of("identification")
    elif best.measure == "quantile":
        caption = f"{best.expected_exceedances:.1f} exceedances are expected; p-values"
        columns |= {"Kupiec": _p_of("kupiec"), "indep.": _p_of("independence")}
        columns["both"] = _p_of("conditional_coverage")
        columns["whole period"] = lambda r: r.get("traffic_light") or ""
    else:
        caption = (
            f"{best.expected_exceedances:.1f} exceedances and a Z2 of 0 are expected; p decides"
        )
        columns["Z2"] = lambda r: (
            f"{r.tests['acerbi_szekely']['statistic']:z.2f}" if r.tests else ""
        )
        columns |= {"p": _p_of("count_and_size"), "Wald p": _p_of("conditional_calibration")}
        columns |= {"Z2 p": _p_of("acerbi_szekely"), "resid. p": _p_of("exceedance_residuals")}
    columns["verdict"] = _verdict
    words = ["forecaster", "whole period", "verdict"]
    return [Paragraph(f"Calibration ({caption}):"), table(results, columns, words)]


def _basel(results: list[BacktestResult]) -> list[Block]:
    if not (lit := [result for result in results if result.has("basel_light")]):
        return []
    last = {f"{r.basel_first} to {r.basel_last}" for r in lit}
    columns: Columns[BacktestResult] = {
        "forecaster": _name,
        "exceptions": lambda r: str(r.basel_exceptions),
        "no VaR": lambda r: str(r.basel_missing) * any(x.basel_missing for x in lit),
        "Basel": lambda r: r.basel_light,
        "up to": lambda r: str(r.basel_last) * (len(last) > 1),
        "worst 250 days": lambda r: (
            f"{r.worst_exceptions}, {r.worst_light}, {r.worst_first} to {r.worst_last}"
        ),
    }
    dates = f", {next(iter(last))}" if len(last) == 1 else ""
    caption = Paragraph(f"The Basel light, on the last 250 days{dates}:")
    unmet = [
        Paragraph(
            f"The exceptions of {_name(r)} include the days with a Value-at-Risk and no loss: "
            f"{'rows ' * isinstance(r.basel_no_loss[0], int)}{', '.join(map(str, r.basel_no_loss))}"
            ". If one is a holiday, empty its forecast."
        )
        for r in lit
        if r.has("basel_no_loss")
    ]
    return [caption, table(lit, columns, ["forecaster", "Basel", "worst 250 days"]), *unmet]


def backtest_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    for results in by_series(document.of(BacktestResult)):
        best = results[0]
        if not best.get("forecasts"):
            continue
        ranking: Columns[BacktestResult] = {
            "rank": lambda r: figure(r.rank),
            "forecaster": _name,
            "score": lambda r: figure(r.score),
            "k": lambda r: figure(r.k) if r.selected and r.k else "",
            "missing": lambda r: f"{r.missing:,}" * bool(r.missing),
            "p vs best": _p_of("diebold_mariano"),
            "worse": lambda r: "yes" * r.worse_than_best,
        }
        blocks += [
            Heading(
                f"Backtest of the {level_text(best.tau)} {best.measure} of {fitted_subject(best)}"
            ),
            Facts(_backtest_facts(results)),
            table(results, ranking, ["forecaster", "worse"]),
            *_calibration(results),
            *_basel(results),
        ]
        for result in results if "k_range" in document.settings else ():
            columns: Columns[Record] = {name: field(name) for name in ("score", "exceedances")}
            if path := path_table(result, columns, whole=True):
                blocks += [Paragraph(f"Score of {result.forecaster} for each k:"), *path]
    return blocks


def _backtest_facts(results: list[BacktestResult]) -> list[tuple[str, str]]:
    best, ranked = results[0], [result for result in results if result.rank]
    facts = []
    if len(ranked) > 1:
        tied = [_name(result) for result in ranked[1:] if not result.worse_than_best]
        rest = "any other" if len(tied) == len(ranked) - 1 else ", ".join(tied)
        lead = f"but not clearly better than {rest}" if tied else "clearly better than the rest"
        facts.append(("best score", f"{best.forecaster}, {lead}"))
    facts.append(("rejected", ", ".join(_name(r) for r in results if r.rejected) or "none"))
    cases = f"{best.forecasts:,} one-step forecasts"
    if best.has("horizon"):
        cases = (
            f"{best.forecasts:,} overlapping sums of {best.horizon}, which every test allows for"
        )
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
