"""What a cell of text looks like. These are hints for the layout; `numbers` does the parsing."""

import re

from .date_text import reads_as_date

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
    r"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪¢円元]|kr\.?|Fr\.|zł|Kč|Ft|"
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|NOK|SEK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|HKD|SGD"
)

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 32, 0xFFE5: 0xA5}
MAGNITUDES = {
    **dict.fromkeys(("K", "k", "thousand", "Tsd.", "Tsd"), 3),
    **dict.fromkeys(("万", "萬"), 4),
    **dict.fromkeys(("mn", "Mn", "MN", "MM", "mln", "million", "Mio.", "Mio", "M", "m"), 6),
    **dict.fromkeys(("億", "亿"), 8),
    **dict.fromkeys(("bn", "Bn", "BN", "billion", "Mrd.", "Mrd", "B", "b"), 9),
    **dict.fromkeys(("tn", "T"), 12),
}
"""The power of ten that each ending stands for."""
MAGNITUDE = "|".join(MAGNITUDES).replace(".", r"\.")

_DRESS = f"(?:{CURRENCY}|[-+(){MINUS}%{SPACES}])*"
_NUMERIC = rf"{_DRESS}[.,]?\d[\d.,'’{SPACES}]*(?:[eE][-+{MINUS}]?\d+)?(?:{MAGNITUDE})?{_DRESS}"
_UNIT = (
    rf"(?:(?:{CURRENCY}|%|'?000s?|[kKmM]|mn|bn|[Mm]io\.?|in|thousands?|millions?|billions?)\s?)+|"
    r"[\[(].*[\])]|\d*[sdn]|[a-zA-Zµ°²³^\d]+(?:/[a-zA-Z²³^\d]+)+|°?[CFK]|[mck]m|ft|[kMG]Wh?|h?Pa|"
    r"(?i:units?|percent|pct|days?|years?|utc|degc|met(?:er|re)s?|knots|cfs|kg|euros?|dollars?|"
    r"float\d*|double|int\d*|integer|num(?:ber|eric)|decimal|string|text|date(?:time)?|"
    r"[ymd]{2,4}(?:[-/.]?[ymd]{2,4})*(?: hh:mm(?::ss)?)?)"
)


def looks_date(cell: str) -> bool:
    dotted = cell.count(".") in (2, 3) and not re.search(r"\.\d{3}(?!\d)", cell)
    return (dotted or not looks_numeric(cell)) and reads_as_date(cell)


def looks_clock(cell: str) -> bool:
    return re.match(r"\d\d?:\d\d(?!\d)", cell) is not None


def hints_at_date(cell: str) -> bool:
    """A year beside small numbers, as in a date that cannot be read."""
    numbers = re.findall(r"\d+", cell)
    years = [number for number in numbers if re.fullmatch(r"(19|20)\d\d", number)]
    return len(years) == 1 and 1 < len(numbers) == 1 + sum(len(number) <= 2 for number in numbers)


def looks_numeric(cell: str) -> bool:
    if cell.isascii() and (cell.isalpha() or cell.replace(".", "", 1).isdigit()):
        return not cell.isalpha()  # The pattern is slow to compile, and most files never need it.
    return (
        re.fullmatch(_NUMERIC, cell if cell.isascii() else cell.translate(FULL_WIDTH)) is not None
    )


def looks_unit(cell: str) -> bool:
    """A unit, a type or a format, as in a second row of headers."""
    return re.fullmatch(_UNIT, cell) is not None


def looks_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_date(cell)
