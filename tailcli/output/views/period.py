"""The period observed, in a line."""

from ...analysis.results.kinds import TailIndexResult
from ...spelling import option
from ..text import plain, value_name

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_ADJECTIVES = {"hour": "hourly", "day": "daily", "week": "weekly", "month": "monthly"}
_ADJECTIVES |= {"trading day": "trading-day", "quarter": "quarterly", "half-year": "half-yearly"}
_NOTICEABLE, _MATERIAL = 0.005, 0.1
"""Shares of the time that were not observed. From the second on, the other reading is named."""


def _record_text(result: TailIndexResult) -> str:
    """The kind of record, as in "daily values from June to August"."""
    spacing = result.get("spacing")
    if result.record == "events":
        return "a list of events"
    text = value_name(result, plural=True) or f"values every {spacing}"
    if not value_name(result) and (result.record == "maxima" or spacing == "year"):
        text = f"one value a {spacing}"
    elif not value_name(result) and spacing in _ADJECTIVES:
        text = f"{_ADJECTIVES[spacing]} values"
    if result.has("season"):
        first, last = (MONTHS[month - 1] for month in result.season)
        text += f" in {first}" if first == last else f" from {first} to {last}"
    return text


def _length_text(result: TailIndexResult) -> tuple[str, str]:
    """How long was observed; and the other reading, if it differs much."""
    years, spanned = result.years, result.years_spanned
    length = (
        f"{years:.4g} {'season' if result.get('season') else 'year'}{'s' * (f'{years:.4g}' != '1')}"
    )
    first, last = result.first_date[:4], result.last_date[:4]
    if years >= (1 - _NOTICEABLE) * spanned:
        ends = result.first_date, result.last_date
        years_alone = result.get("spacing") == "year" and ends[0][4:] == ends[1][4:]
        return f"{length} ({' to '.join((first, last) if years_alone else ends)})", ""
    when = f"in {first}" if first == last else f"from {first} to {last}"
    other = f"; if the rest had no loss, give {option('years', format(spanned, '.4g'))}"
    text = f"{length} observed of the {spanned:.4g} {when}"
    return text, other * (years < (1 - _MATERIAL) * spanned)


def period_text(result: TailIndexResult, rate: bool = True) -> str:
    text, other = f"{result.years:.4g} years (as given)", ""
    if result.has("record"):
        length, other = _length_text(result)
        text = f"{_record_text(result)}, {length}"
    count = plain(result.n / result.years)
    if rate and not (count == "1" and result.get("spacing") == "year"):
        what = "storms " if result.has("events") else "" if result.has("record") else "values "
        text += f", {count} {what}a year"
    return text + other


def rate_text(result: TailIndexResult, count: bool = True) -> str:
    """For a yearly rate that is not the record's own."""
    year = result.get("exposure_year")
    source = "as given" if year is None else f"at the exposure of {year}"
    source = "on the trend of the yearly count" if result.rate_from == "trend" else source
    source = "in this category alone" if result.rate_from == "category" else source
    if year is not None and result.get("spacing") == "year":
        return f"each year's value is brought to the exposure of {year}"
    return f"{plain(result.losses_per_year)} a year, {source}" if count else source


def counted_text(result: TailIndexResult) -> str:
    """For a series whose large values come in runs."""
    spacing = result.get("spacing") or ""
    unit = spacing if spacing in _ADJECTIVES else "value"
    gap = result.suggested_decluster
    return f"each {unit} above a level, not each event; for events, add {option('decluster', gap)}"
