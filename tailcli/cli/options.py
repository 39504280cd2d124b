"""The shared options, declared once. A command lists the groups it takes."""

import os
from collections.abc import Sequence
from typing import Any

import click

from ..analysis import names
from .params import (
    NUMBER,
    Assignment,
    KRange,
    Limit,
    Name,
    Names,
    Numbers,
    ParamType,
    Rate,
    ReturnPeriod,
    ShareOf,
    WordOrNumber,
    Words,
)

FORMATS = ("table", "json", "csv", "markdown", "junit")


class Option(click.Option):
    """An option that the environment can set too."""

    shares_variable = True
    """Whether TAILCLI_OPTION sets it too, and not TAILCLI_COMMAND_OPTION alone."""
    variables: Sequence[tuple[str, bool]] = ()
    """Its environment variables, the strongest first, and whether each names its --no form."""

    @property
    def word(self) -> str:
        """The long name, without its dashes."""
        return max(self.opts, key=len).lstrip("-")

    def resolve_envvar_value(self, ctx: click.Context) -> str | None:
        for name, negated in self.variables:
            value = os.environ.get(name)
            if value and not negated:
                return value
            if value and click.BOOL.convert(value, self, ctx):
                return "false"
        return None


Group = list[Option]


def option(
    flags: str, text: str, kind: ParamType | type | Sequence[str] | None = None, **more: Any
) -> Option:
    """A sequence of words as `kind` makes a choice among them."""
    kind = click.Choice(kind) if isinstance(kind, Sequence) else kind
    return Option(
        flags.split(), help=text, type=kind, show_default=more.get("default") is not None, **more
    )


def flag(flags: str, text: str) -> Option:
    return Option(flags.split(), help=text, is_flag=True)


def only(options: Group, *wanted: str) -> Group:
    return [item for item in options if item.name in wanted]


def without(options: Group, *wanted: str) -> Group:
    return [item for item in options if item.name not in wanted]


def tau(default: float | str = names.DEFAULT_TAU) -> Option:
    text = f"Risk level; repeat for several.  [default: {default}]"
    return option("--tau", text, NUMBER, multiple=True, metavar="LEVEL")


def listed(flags: str, text: str, choices: Sequence[str]) -> Option:
    """A choice that also takes several, for one result each."""
    text += " A,B gives several side by side."
    return option(flags, text, Names(choices), metavar=f"[{'|'.join(choices)}]")


def method(measure: str) -> Option:
    text = "Default: adaptive, unless --k or another option asks for a published method."
    if measure in ("exceedance", "layer"):
        text = "Default: adaptive, unless another option asks for a published method."
    if measure == "report":
        return option("--method", text, names.REPORT_METHODS)
    return listed("--method", text, names.method_names(measure))


def estimator(
    default: str = "the method's own",
    leave_out: Sequence[str] = (),
    gev: bool = False,
    several: bool = True,
) -> Option:
    choices = [name for name in names.ESTIMATORS if name not in leave_out]
    text = f"Tail-index estimator. Default: {default}."
    if gev:
        choices, text = [*choices, *names.GEV_ESTIMATORS], f"{text} The last three are for gev."
    return (listed if several else option)("--estimator", text, choices)


def k(*more: str) -> Group:
    """The two ways to say where the tail starts."""
    rules = (*names.RULES, *more)
    text = "How many of the largest values form the tail: a number or a rule."
    made = option(
        "--k", text, WordOrNumber(rules, int), default="auto", metavar="|".join([*rules, "N"])
    )
    amount = option(
        "--threshold", "In place of --k: the tail is the values above X.", NUMBER, metavar="X"
    )
    return [made, amount]


_DAY = click.DateTime(["%Y-%m-%d"])

P = option(
    "--p",
    "Power of the Lp-quantile, above 1.  [default: auto]",
    WordOrNumber(("auto",), float),
    metavar="auto|P",
)
TAIL = option(
    "--tail",
    "heavy or short asks for the published methods of that tail.",
    names.TAILS,
    default="auto",
)

RETURN_PERIOD = option(
    "--return-period",
    "In place of --tau: the level that is exceeded once in N observations, or in a time such as "
    "200y, 30d or 12h.",
    ReturnPeriod(),
    multiple=True,
    metavar="N|Ny",
)
YEARS = [
    option(
        "--years",
        "How long the data cover. Default: the time that the dates show as observed.",
        NUMBER,
        metavar="N",
    ),
    option(
        "--per-year",
        "The expected number of losses in the year asked about. Default: the average observed.",
        NUMBER,
        metavar="N",
    ),
    option(
        "--exposure",
        "Two columns, year and exposure. The answer is for its last row.",
        click.Path(readable=False),
        metavar="FILE",
    ),
]
PREDICTIVE = flag(
    "--predictive",
    "Make the figure for the losses to come the estimate. It allows for the doubt in the fit, and "
    "for years that differ.",
)
SENSITIVITY = flag(
    "--sensitivity",
    "Also give the figure under other choices: of the data, of k, of the method and of the law.",
)
AFTER_LIMITS = [flag("--after-limits", "With --policy-limit: answer for what the policies pay.")][0]
NO_PREDICTIVE = Option(["--predictive"], is_flag=True, hidden=True)
"""For a command that has no such figure, so that its refusal can say why."""
NO_PREDICTIVE.shares_variable = False
TERMS = [
    option(
        "--annual-deductible",
        "The layer pays its yearly sum above X. Give each term once, or once for each layer.",
        NUMBER,
        multiple=True,
        metavar="X",
    ),
    option(
        "--annual-limit",
        "It pays at most X a year.",
        WordOrNumber(("unlimited",), float),
        multiple=True,
        metavar="X",
    ),
    option(
        "--reinstatements",
        "An annual limit of N + 1 times --limit.",
        WordOrNumber(("unlimited",), int),
        multiple=True,
        metavar="N",
    ),
    option(
        "--frequency",
        "The law of a year's count. auto takes the last where the yearly counts vary more.",
        names.FREQUENCIES,
    ),
]
REINSTATEMENT_RATE = option(
    "--reinstatement-rate",
    "A reinstatement costs this share of the premium, such as 100%, pro rata to the amount.",
    ShareOf(),
    multiple=True,
    metavar="RATE",
)
LAYERS = [
    option(
        "--attachment",
        "The layer pays the part of a loss above R; repeat for a programme.",
        NUMBER,
        multiple=True,
        metavar="R",
    ),
    option(
        "--limit",
        "It pays at most L a claim; one for each --attachment.  [default: unlimited]",
        WordOrNumber(("unlimited",), float),
        multiple=True,
        metavar="L",
    ),
]
ONE_CASE = ("at", "in_year")
"""The options that say which case of a regression is asked about."""
ONE_COLUMN_ONLY = (
    "reported_above",
    "censored",
    "policy_limit",
    "decluster",
    "trend",
    "in_year",
    "spread",
)
"""The options that neither a joint test nor a backtest can allow for."""

INPUT = [
    option(
        "-c --column columns",
        "Column of losses; repeat for several. Default: the only numeric one.",
        Name(),
        multiple=True,
    ),
    option(
        "--where",
        "Keep only the rows that match, as in 'currency=EUR' or 'loss>1000'; repeatable. It takes "
        "=, !=, <, <=, > and >=.",
        Words(),
        multiple=True,
        metavar="CONDITION",
    ),
    option("--by", "Analyse each group of this column apart.", metavar="COLUMN"),
    option(
        "--sum-by",
        "Rows with the same label here are one loss: their sum, on the earliest date.",
        metavar="COLUMN",
    ),
    option("--missing", "What to do with empty cells.", ("drop", "error"), default="drop"),
    option(
        "--na-value na_values",
        "A further mark of a missing value, such as -99.99; repeatable.",
        multiple=True,
        metavar="TEXT",
    ),
    option("--censored", "1 where the loss is at least the value given, else 0.", metavar="COLUMN"),
    option(
        "--policy-limit",
        "A loss that reaches this limit is censored. An empty cell is no limit.",
        metavar="COLUMN|X",
    ),
    option(
        "--reported-above",
        "The file lists only losses above X, as written. The early years are made whole.",
        NUMBER,
        metavar="X",
    ),
    option("--delimiter", "One character, tab or space. Default: detected.", metavar="CHAR"),
    option("--decimal", "Decimal mark. Default: decided from the whole column.", (".", ",")),
    option("--encoding", "Text encoding, such as cp1250. Default: detected.", metavar="NAME"),
    flag("--no-header", "The first line is data; columns are named 1, 2, ..."),
    option("--sheet", "Worksheet, by name or number.", metavar="NAME"),
]
SERIES = [
    option("--date-column", "Put rows in the order of these dates.", metavar="COLUMN"),
    option(
        "--date-format",
        "dmy, mdy, ymd, excel, unix, unix-ms or a strptime pattern, where dates are ambiguous.",
        metavar="FORMAT",
    ),
    option("--from start", "First day to keep.", _DAY, metavar="YYYY-MM-DD"),
    option("--to end", "Last day to keep.", _DAY, metavar="YYYY-MM-DD"),
    option(
        "--period",
        "With --by: a list of events covers the time of all the file, or each group's own.  "
        "[default: all]",
        ("all", "each"),
    ),
    option(
        "--inflation",
        "Bring losses to the money of the last date, at this yearly rate: 0.03 or 3%.",
        Rate(),
        metavar="RATE",
    ),
    option("--price-index", "The same, by the index in this column.", metavar="COLUMN"),
    option(
        "--money-of",
        "With either: the date whose money the answer is in.",
        _DAY,
        metavar="YYYY-MM-DD",
    ),
    option("--resample", "One value for each such calendar period.", names.UNITS),
    option(
        "--year-start",
        "Years begin in this month, such as 10 for water years.  [default: 1]",
        click.IntRange(1, 12),
        metavar="MONTH",
    ),
    option(
        "--aggregate",
        "That value. A sum or a maximum is taken after --transform.  [default: mean]",
        names.AGGREGATES,
    ),
    option(
        "--transform",
        "negate turns gains into losses, log-loss prices into negative log-returns, and difference "
        "rates into their rises.",
        ("none", "negate", "log-loss", "difference"),
        default="none",
    ),
    option(
        "--weights",
        "Make one loss of the columns: their weighted sum. With log-loss these are the amounts "
        "held, negative if short, and the loss is in money.",
        Numbers(),
        metavar="A,B",
    ),
    option(
        "--horizon",
        "The loss is the sum over this span, such as 3d or 10 rows. With --filter it is that of "
        "the span to come.",
        metavar="SPAN",
    ),
    option(
        "--decluster",
        "Keep each storm's peak. A storm ends after a longer gap than this, such as 3d, 36h or a "
        "number of rows.",
        metavar="GAP",
    ),
    option(
        "--filter",
        "Estimate on ARMA(1,1)-GARCH(1,1) residuals, for the next period's risk.",
        names.FILTERS,
        default="none",
    ),
    flag("--trend", "The values drift linearly with the date, and the answer is for one year."),
    option("--in-year", "That year.  [default: the last observed]", int, metavar="YEAR"),
    option(
        "--covariate covariates",
        "The values depend on this column, of numbers or of categories; repeatable.",
        Name(),
        multiple=True,
    ),
    option(
        "--at",
        "The value of a covariate to condition on; one for each.",
        Assignment(),
        multiple=True,
        metavar="NAME=VALUE",
    ),
    option(
        "--spread",
        "Whether a trend or a covariate scales the values too. auto tests that, but is constant "
        "for a named method.  [default: auto]",
        names.SPREADS,
    ),
    option(
        "--dependence",
        "blocks widens intervals for clustered extremes. Default: auto, but iid for the "
        "published intervals.",
        names.DEPENDENCE,
    ),
]
PATH = [
    option("--k-range", "Show exactly these k in the path.", KRange(), metavar="A:B[:STEP]"),
    flag("--no-path", "Give the chosen k only."),
]
THRESHOLD = [*k(), *PATH]
INFERENCE = [
    option(
        "--ci", "Confidence level; tests use 1 minus it.", NUMBER, default=0.95, metavar="LEVEL"
    ),
    option(
        "--interval",
        "calibrated is the adaptive model's; the others are a named method's own.",
        names.INTERVALS,
        default="calibrated",
    ),
    Option(
        ["--bias-reduction/--no-bias-reduction"],
        default=None,
        help="Second-order bias reduction. Default: on, where the method has one.",
    ),
    option(
        "--seed",
        "Seed of simulated years, paths and p-values. Nothing else is random.",
        click.IntRange(0),
        default=0,
        metavar="N",
    ),
]
OUTPUT = [
    option("--format", "Default: by the ending of --output, else table.", FORMATS),
    option(
        "-o --output",
        "Write here instead of to standard output. An .xlsx or .parquet file gets the CSV's table.",
        click.Path(readable=False),
        metavar="FILE",
    ),
    option(
        "--plot",
        "Draw to a .png, .svg or .pdf file, or in the terminal with -.",
        click.Path(readable=False),
        metavar="FILE",
    ),
    flag("--quiet", "Print no warnings and no progress."),
]
GATES = [
    option(
        "--fail-above",
        "Fail if a result is above X. NAME=X is for one group or column; repeat for others, and a "
        "bare X serves the rest.",
        Limit(),
        multiple=True,
        metavar="[NAME=]X",
    ),
    option(
        "--gate",
        "The figure that --fail-above looks at, by its name in the JSON row, such as upper or "
        "per_year.  [default: estimate]",
        metavar="FIELD",
    ),
    option(
        "--fail-before",
        "Fail if the last value is dated before this day.",
        _DAY,
        metavar="YYYY-MM-DD",
    ),
    flag("--fail-on-reject", "Fail if the test rejects."),
    flag("--strict", "Fail if there is any warning."),
]
SHARED = [*INPUT, *SERIES, *THRESHOLD, *INFERENCE, *OUTPUT, *without(GATES, "fail_on_reject")]

FILES = click.Argument(
    ["files"], nargs=-1, required=True, type=click.Path(readable=False), metavar="FILE..."
)
