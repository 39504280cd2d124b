"""The period observed, in a line."""

from ...analysis.results import JsonObject, Result
from ..text import plain, value_name

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_ADJECTIVES = {"hour": "hourly", "day": "daily", "week": "weekly", "month": "monthly"}
_ADJECTIVES |= {"trading day": "trading-day", "quarter": "quarterly", "half-year": "half-yearly"}
_NOTICEABLE, _MATERIAL = 0.005, 0.1
"""Shares of the time that were not observed. From the second on, the other reading is named."""


def _record_text(result: Result) -> str:
    """As in "daily values from June to August"."""
    details = result.details
    spacing = details.get("spacing")
    if details["record"] == "events":
        return "a list of events"
    text = value_name(result, plural=True) or f"values every {spacing}"
    if not value_name(result) and (details["record"] == "maxima" or spacing == "year"):
        text = f"one value a {spacing}"
    elif not value_name(result) and spacing in _ADJECTIVES:
        text = f"{_ADJECTIVES[spacing]} values"
    if "season" in details:
        first, last = (MONTHS[month - 1] for month in details["season"])
        text += f" in {first}" if first == last else f" from {first} to {last}"
    return text


def _length_text(details: JsonObject) -> tuple[str, str]:
    """How long was observed; and the other reading, if it differs much."""
    years, spanned = details["years"], details["years_spanned"]
    length = (
        f"{years:.4g} {'season' if 'season' in details else 'year'}{'s' * (f'{years:.4g}' != '1')}"
    )
    first, last = details["first_date"][:4], details["last_date"][:4]
    if years >= (1 - _NOTICEABLE) * spanned:
        ends = details["first_date"], details["last_date"]
        years_alone = details.get("spacing") == "year" and ends[0][4:] == ends[1][4:]
        return f"{length} ({' to '.join((first, last) if years_alone else ends)})", ""
    when = f"in {first}" if first == last else f"from {first} to {last}"
    other = f"; if the rest had no loss, give --years {spanned:.4g}"
    text = f"{length} observed of the {spanned:.4g} {when}"
    return text, other * (years < (1 - _MATERIAL) * spanned)


def period_text(result: Result, rate: bool = True) -> str:
    details = result.details
    text, other = f"{details['years']:.4g} years (as given)", ""
    if "record" in details:
        length, other = _length_text(details)
        text = f"{_record_text(result)}, {length}"
    count = plain(result.n / details["years"])
    if rate and not (count == "1" and details.get("spacing") == "year"):
        what = "storms " if "events" in details else "" if "record" in details else "values "
        text += f", {count} {what}a year"
    return text + other


def rate_text(result: Result, count: bool = True) -> str:
    """For a yearly rate that is not the record's own."""
    year = result.details.get("exposure_year")
    source = "as given" if year is None else f"at the exposure of {year}"
    source = (
        "on the trend of the yearly count" if result.details["rate_from"] == "trend" else source
    )
    return f"{plain(result.details['losses_per_year'])} a year, {source}" if count else source


def counted_text(result: Result) -> str:
    """For a series whose large values come in runs."""
    spacing = result.details.get("spacing", "")
    unit = spacing if spacing in _ADJECTIVES else "value"
    gap = result.details["suggested_decluster"]
    return f"each {unit} above a level, not each event; for events, add --decluster {gap}"
