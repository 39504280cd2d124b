"""`-h`: one screen, with the question, the commonest options and two examples."""

from collections.abc import Sequence

_OPTIONS = {
    "columns": ("-c, --column NAME", "The column of values; by default the only numeric one."),
    "by": ("--by COLUMN", "Analyse each group of this column apart."),
    "tau": ("--tau LEVEL", "The level, such as 0.995."),
    "return_period": ("--return-period Ny", "Or a return period, such as 200y."),
    "years": ("--years N", "How long the data cover, if they have no dates."),
    "per_year": ("--per-year N", "Next year's expected number of losses."),
    "predictive": ("--predictive", "Answer for the losses to come, as for capital."),
    "method": ("--method NAME", "Another method, or A,B side by side."),
    "estimator": ("--estimator NAME", "Another estimator than Hill's."),
    "threshold": ("--threshold X", "Fit the tail above this amount."),
    "ci": ("--ci LEVEL", "The confidence level; by default 0.95."),
    "above": ("--above X", "An amount; repeat for several."),
    "attachment": ("--attachment R", "A layer pays the part of a loss above R..."),
    "limit": ("--limit L", "...and at most L."),
    "reinstatements": ("--reinstatements N", "It pays at most N + 1 limits a year."),
    "total": ("--total", "Add up the groups, or the layers."),
    "inflation": ("--inflation RATE", "Bring old losses to today's money, as with 3%."),
    "policy_limit": ("--policy-limit COLUMN", "A loss that reaches this limit was really larger."),
    "transform": ("--transform NAME", "negate for returns; log-loss for prices."),
    "decluster": ("--decluster GAP", "Count each storm once, as with 3d."),
    "across": ("--across COLUMN", "Compare this column's groups instead."),
    "sensitivity": ("--sensitivity", "Show what moves the figure."),
    "horizon": ("--horizon SPAN", "The sum over so many days, such as 10."),
    "weights": ("--weights A,B", "The amounts held of each -c column."),
    "given": ("--given COLUMN", "Each column's part when this one is extreme."),
    "measure": ("--measure NAME", "Which risk measure."),
    "rule": ("--rule NAME", "Show only this rule."),
    "window": ("--window N", "Past values behind each forecast."),
    "forecasts": ("--forecast-column NAME", "Your own forecasts, to be tested."),
    "tolerance": ("--tolerance X|noise", "The relative change that passes, or sampling noise."),
    "fail_above": ("--fail-above X", "Exit with 1 if the estimate is above X."),
    "fail_on_reject": ("--fail-on-reject", "Exit with 1 if the test rejects."),
    "plot": ("--plot FILE", "Draw to a .png, .svg or .pdf file."),
    "output": ("-o, --output FILE", "Write a file, such as .json, .csv, .xlsx or .md."),
}
_OF_REPORT = "-o, --output FILE", "The page to write, such as report.html."
_LEVELS = "columns tau return_period years by"
COMMON = {
    "expectile": f"{_LEVELS} method ci transform fail_above output",
    "quantile-ci": f"{_LEVELS} predictive inflation decluster sensitivity output",
    "shortfall": f"{_LEVELS} transform weights horizon given output",
    "annual-loss": f"{_LEVELS} total predictive inflation policy_limit output",
    "exceedance": "columns above years by predictive inflation policy_limit decluster output",
    "layer": (
        "columns attachment limit reinstatements years predictive inflation policy_limit output"
    ),
    "curve": "columns above years by method inflation policy_limit output",
    "tail-index": "columns by estimator threshold ci transform plot output",
    "select-k": "columns by rule estimator transform plot output",
    "diagnose": "columns by transform inflation policy_limit plot output",
    "multivariate-test": "columns across tau measure method fail_on_reject plot output",
    "backtest": "columns forecasts measure tau window transform horizon fail_on_reject output",
    "report": f"{_LEVELS} attachment limit inflation policy_limit output",
    "compare": "tolerance output",
}


def brief_help(name: str, usage: str, question: str, examples: Sequence[str]) -> str:
    """`examples` are laid out already."""
    rows = [
        _OF_REPORT if (name, key) == ("report", "output") else _OPTIONS[key]
        for key in COMMON[name].split()
    ]
    width = max(len(flag) for flag, _ in rows)
    options = (f"  {flag:{width}}  {text}" for flag, text in rows)
    more = f"For every option: tailcli {name} --help"
    return "\n".join([usage, f"  {question}", "", *options, "", "Examples:", *examples, "", more])
