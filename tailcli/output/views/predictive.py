"""What a page says of the figure for the losses to come."""

from collections.abc import Sequence

from ...analysis.results.kinds import TailIndexResult
from ...analysis.results.record import JsonObject
from ..text import figure, sharp

NOTE = "the figure to set capital and prices by; estimates fit the past"
_WITH_DOUBT = "for the losses to come, doubt included"
_APART = 0.1
"""A predictive figure that is nearer to its estimate changes no decision."""
_FEW_YEARS = 5
"""On fewer years the prior outweighs what they show of their changes."""
_PAIRS = {"predictive_estimate": ("estimate", "probability"), "predictive_per_year": ("per_year",)}


def is_apart(row: JsonObject, name: str = "predictive_estimate") -> bool:
    """Whether a row's predictive figure of this name is over a tenth from its estimate."""
    ahead, estimate = row.get(name), next((row[x] for x in _PAIRS[name] if x in row), None)
    return (
        ahead is not None
        and estimate is not None
        and abs(ahead - estimate) > _APART * abs(estimate)
    )


def any_apart(rows: Sequence[JsonObject | None], name: str | None = None) -> bool:
    """Whether some row has a predictive figure, of this name or of any, that is worth showing."""
    return any(is_apart(row, each) for row in rows if row for each in ([name] if name else _PAIRS))


def predictive_text(row: JsonObject, purpose: str = "capital") -> str:
    """Empty unless the figure is apart from the estimate."""
    if not any_apart([row]):
        return ""
    text = sharp(row)(row.get("predictive_estimate")) if "predictive_estimate" in row else ""
    if "predictive_per_year" in row:
        yearly = f"{figure(row['predictive_per_year'])} a year"
        text = yearly if is_apart(row, "predictive_per_year") else f"{text} a loss"
    return f"{text} for {purpose}; the estimate fits the past"


def predictive_facts(
    result: TailIndexResult, purpose: str = "next year's capital"
) -> list[tuple[str, str]]:
    """The line under one answer, and another if the prior had to serve."""
    text = predictive_text(result.selected or {}, purpose)
    if result.has("predictive"):
        text = f"the estimate is {_as_estimate(result)}"
    return [("predictive", text)] * bool(text) + prior_fact([result])


def shared_facts(results: Sequence[TailIndexResult], apart: bool) -> list[tuple[str, str]]:
    """The lines under a table of answers, which shows their predictive figures if `apart`."""
    asked = [result for result in results if result.has("predictive")]
    text = f"the estimates are {_as_estimate(asked[0])}" if asked else NOTE * apart
    return [("predictive", text)] * bool(text) + prior_fact(results)


def _as_estimate(result: TailIndexResult) -> str:
    return (
        "for the year to come, as the years differ"
        if result.has("predictive_years")
        else _WITH_DOUBT
    )


def prior_fact(results: Sequence[TailIndexResult]) -> list[tuple[str, str]]:
    years = [result.predictive_years for result in results if result.has("predictive_years")]
    if not years or (fewest := min(years)) >= _FEW_YEARS:
        return []
    record = f"only {fewest} year{'s' * (fewest > 1)}" if fewest else "no dated years"
    return [("few years", f"{record}, so a prior says how much the years differ")]
