"""What a cell of text looks like. These are hints for the layout; `numbers` does the parsing."""

import re

MISSING = frozenset(
    {
        "",
        "-",
        "--",
        "–",
        "—",
        ".",
        "#N/A",
        "#NA",
        "#NV",
        "<NA>",
        "\\N",
        "n.a.",
        "NaN",
        "-nan",
        "-NaN",
    }
    | {
        case(m)
        for m in ("na", "n/a", "nan", "null", "none")
        for case in (str, str.upper, str.title)
    }
)

SPACES = " \t\u00a0\u2007\u2009\u202f"
MINUS = "\u2212\u2013\u2012"
CURRENCY = (
    r"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪¢]|kr\.?|Fr\.|zł|Kč|Ft|"
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|NOK|SEK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|HKD|SGD"
)

_DRESS = f"(?:{CURRENCY}|[-+(){MINUS}%{SPACES}])*"
_NUMERIC = re.compile(rf"{_DRESS}[.,]?\d[\d.,'’{SPACES}]*(?:[eE][-+{MINUS}]?\d+)?{_DRESS}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )?(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)|\d{4}-\d\d"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH}[- /,]*\d\d(?:\d\d)?"
    rf"|{_MONTH}[- ](?:\d\d?(?:st|nd|rd|th)?,? )?\d{{4}})(?:[T ,]+\d\d?:\d\d.*)?",
    re.IGNORECASE,
)


def looks_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def looks_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_date(cell)
