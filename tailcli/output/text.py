"""Numbers and users' text, fit to print."""

import re

from ..analysis.results import JsonObject, Result
from ..messages import amount

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: object) -> str:
    """Control characters spelt out, so that a name cannot move the cursor or break a line."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def figure(value: float | None) -> str:
    return "-" if value is None else amount(value)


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
    return "unbounded" if unbounded else figure(row.get(key))


def interval_text(row: JsonObject) -> str:
    if row.get("lower") is None:
        return "none" if row.get("upper") is None else f"at most {figure(row['upper'])}"
    if row.get("upper") is None:
        return f"at least {figure(row['lower'])}, no upper end"
    return f"{figure(row['lower'])} to {figure(row['upper'])}"


def subject(result: Result) -> str:
    """The column, and the group if there is one."""
    return f"{result.column}" + ("" if result.group is None else f" [{result.group}]")
