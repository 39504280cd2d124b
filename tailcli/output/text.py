"""Numbers and users' text, fit to print."""

import re
from collections.abc import Callable
from math import floor, log10

from ..analysis.results.record import JsonObject
from ..analysis.results.result import Result
from ..messages import amount

_CONTROL = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
"""With all that XML forbids."""
_LOSSES = re.compile("(?i)loss|claim|paid|incurred|damage|schad|sinist")
_SECONDS_A_YEAR = 31_556_952.0
_TIME_UNITS = {
    name: _SECONDS_A_YEAR / x for name, x in (("days", 86_400), ("hours", 3600), ("minutes", 60))
}
_SHORT_YEARS = 0.25
_AGGREGATES = {"mean": ("mean", "means"), "sum": ("total", "totals"), "max": ("maximum", "maxima")}


def safe(text: object) -> str:
    """Control characters spelt out, so that a name cannot move the cursor or break a line."""
    whole = str(text)
    return whole if whole.isprintable() else re.sub(_CONTROL, lambda x: ascii(x[0])[1:-1], whole)


def figure(value: float | None) -> str:
    return "-" if value is None else amount(value)


def sharp(row: JsonObject, name: str = "") -> Callable[[float | None], str]:
    """A format for figures with the decimals that show the width of the row's interval to two
    digits."""
    lower, upper = (row.get(f"{name}_{end}" if name else end) for end in ("lower", "upper"))
    if lower is None or upper is None or not upper - lower > 1e-9 * abs(upper):
        return figure
    decimals = 1 - floor(log10(upper - lower))

    def show(value: float | None) -> str:
        if not value or decimals <= 3 - floor(log10(abs(value))) or not 1e-4 <= abs(value) < 1e18:
            return figure(value)
        digits = max(decimals, 0)
        return f"{round(value, decimals if abs(value) >= 1e6 else digits):,.{digits}f}"

    return show


def given(value: float | None, show: Callable[[float | None], str] = figure) -> str:
    """A value of the data or of an option, which keeps every digit before the point."""
    if value is not None and 1e6 <= abs(value) < 1e18:
        return f"{value:,.0f}"
    return show(value)


def plain(value: float) -> str:
    """An estimate without trailing zeros, for a count or a length of time."""
    text = figure(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def typed(value: float) -> str:
    """A number that the user chose, without padding."""
    return f"{value:,.15g}"


def time_unit(years: float) -> tuple[str, float]:
    """The unit in which a time reads well, and how many of it make a year."""
    fitting = (unit for unit in _TIME_UNITS.items() if years * unit[1] >= 2)
    return ("years", 1.0) if years >= _SHORT_YEARS else next(fitting, ("seconds", _SECONDS_A_YEAR))


def time_text(years: float) -> str:
    name, size = time_unit(years)
    return f"{plain(years * size)} {name}"


def asked_time(years: float) -> str:
    """A return period in the unit in which it was given."""
    for name in ("days", "hours") if float(f"{years:.10g}") != years else ():
        if (
            abs((count := years * _TIME_UNITS[name]) / float(f"{count:.6g}") - 1) < 1e-12
            and count >= 1
        ):
            return f"{count:,.6g} {name.removesuffix('s' * (round(count, 9) == 1))}"
    return f"{typed(years)} years"


def chance(value: float | None) -> str:
    if value is None:
        return "-"
    if value >= 9.995:  # A rate on line can be so high.
        return f"{value:,.0%}"
    return f"{100 * value:.3g}%" if value >= 1e-6 else f"{100 * value:.1g}%"


def p_text(value: float | None) -> str:
    return "-" if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def level_text(tau: float | None) -> str:
    """With enough decimals for four digits of 1 - tau."""
    if tau is None:
        return "-"
    exponent = int(f"{1 - tau:e}".partition("e")[2])
    return f"{tau:.{3 - exponent}f}".rstrip("0")


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def upper_text(row: JsonObject, key: str = "upper") -> str:
    """A missing upper end beside a lower one is infinite."""
    unbounded = row.get(key) is None and row.get(key.replace("upper", "lower")) is not None
    return (
        "unbounded"
        if unbounded
        else sharp(row, key.removesuffix("upper").rstrip("_"))(row.get(key))
    )


def interval_text(row: JsonObject, name: str = "", show: Callable[[float], str] = figure) -> str:
    """The interval of the estimate, or of the figure of this name."""
    lower, upper = (row.get(f"{name}_{end}" if name else end) for end in ("lower", "upper"))
    show = sharp(row, name) if show is figure else show
    if lower is None:
        return "none" if upper is None else f"at most {show(upper)}"
    if upper is None:
        return f"at least {show(lower)}, no upper end"
    return f"{show(lower)} to {show(upper)}"


def layer_text(attachment: float, limit: float | None) -> str:
    return f"{'unlimited' if limit is None else typed(limit)} xs {typed(attachment)}"


def treaty_text(result: Result, short: bool = False) -> str:
    """Empty if the result is about the whole of every claim."""
    if layers := result.get("layers"):
        each = (layer_text(layer["attachment"], layer["limit"]) for layer in layers)
        termed = any("annual_deductible" in x or "annual_limit" in x for x in layers)
        return (
            f"all {len(layers)} layers"
            if short
            else " and ".join(each) + ", with their annual terms" * termed
        )
    if not result.has("attachment"):
        return ""
    layer = layer_text(result.attachment, result.get("limit"))
    terms = annual_terms_text(result)
    if short or not terms:
        return layer
    return terms if layer == "unlimited xs 0" else f"{layer}, with {terms}"


def annual_terms_text(result: Result) -> str:
    terms = {"deductible": result.get("annual_deductible"), "limit": result.get("annual_limit")}
    return " and ".join(f"an annual {name} of {typed(x)}" for name, x in terms.items() if x)


def question(result: Result) -> tuple[str, str]:
    """What was asked, as the words that lead to it and the thing itself; empty for a tail index."""
    if result.has("side") and result.tau:
        return (
            "at level",
            f"{level_text(result.tau)} ({result.side}, {treaty_text(result, True)})",
        )
    if result.has("attachment"):
        return "in layer", layer_text(result.attachment, result.get("limit"))
    if result.has("above"):
        return "above", typed(result.above)
    if result.get("return_period_unit") == "years":
        return "once in", asked_time(result.return_period_years)
    return ("at level", level_text(result.tau)) if result.tau else ("", "")


def noun(result: Result, plural: bool = False) -> str:
    """What the values are called: losses only where their name or their options say so."""
    marks = (
        result.get("censored"),
        result.get("summed_by"),
        result.get("in_money_of"),
        result.get("attachment"),
    )
    if (
        any(mark is not None for mark in marks)
        or result.get("transform") == "log-loss"
        or _LOSSES.search(result.column or "")
    ):
        return "losses" if plural else "loss"
    return "values" if plural else "value"


def subject(result: Result) -> str:
    """The column, and the group if there is one."""
    return f"{result.column}" + ("" if result.group is None else f" [{result.group}]")


def by_member(result: Result) -> str:
    """The subject, and the method or estimator if there are several."""
    return subject(result) + by_whom(result)


def by_whom(result: Result) -> str:
    return f" by {result.working.member}" if result.working.member else ""


def described(result: Result) -> str:
    """Which result this is, among all of a run: its subject, its labels and its question."""
    labels = [result.get(name) for name in ("part", "forecaster", "rule")]
    if result.has("columns"):
        labels.append(result.get("measure"))
    lead, asked = question(result)
    if matched := result.get("match_var"):
        asked = level_text(matched)
    return " ".join(filter(None, [by_member(result), *labels, lead.removesuffix(" level"), asked]))


def value_name(result: Result, plural: bool = False) -> str:
    """What one value is, as in "monthly total"; empty if it is a row of the input."""
    if not result.has("resample"):
        return ""
    adjective = "daily" if result.resample == "day" else f"{result.resample}ly"
    return f"{adjective} {_AGGREGATES[result.aggregate][plural]}"


def fitted_subject(result: Result) -> str:
    """The subject of a heading, with what was made of it."""
    return made_of(result) + subject(result)


def made_of(result: Result) -> str:
    """The words that go before a column's name, as in "sums of 10 log-losses of "."""
    moves = {"log-loss": "log-losses", "difference": "changes"}.get(result.get("transform"), "")
    moves = "losses" if moves == "log-losses" and result.has("weights") else moves
    if result.has("horizon") and not result.has("next_period"):
        moves = f"sums of {result.horizon} {moves or 'values'}"
    return "".join(f"{name} of " for name in (value_name(result, plural=True), moves) if name)
