"""The user's own forecasts: paired up, given their sign, and checked for the usual slips."""

import re
from collections.abc import Iterator

import numpy as np

from ....core.arrays import Floats
from ....data.frame import Frame
from ....messages import Notice, UsageError, quoted
from ....spelling import option
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from .entry import Entry

_NAMED_LIKE = {
    SHORTFALL: re.compile(r"\b(es|cvar|tvar|avar|etl|cte|shortfall)\b"),
    QUANTILE: re.compile(r"\b([hpms]?var|value at risk|quantile)\b"),
}
_NEARLY_ALL = 0.9
"""A sign is plainly wrong if this share of the forecasts are negative, most losses exceed them, and
most would not with the other sign."""


def _words(name: str) -> str:
    """In lower case, split at marks, digits and inner capitals, but with VaR kept whole."""
    name = re.sub("VaR", "Var", re.sub("([CTA])VaR", lambda m: f"{m[1]}var", name))
    return " ".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def supplied(frame: Frame, measure: Measure, negate: bool) -> list[Entry]:
    """A shortfall forecaster goes by the name of its shortfall column."""
    if negate and not frame.forecasts:
        raise UsageError(
            f"{option('negate_forecasts', True)} applies to your own; add {option('forecasts')}, "
            "or drop it."
        )
    if frame.shortfalls and measure is not SHORTFALL:
        raise UsageError(
            f"{option('shortfalls')} needs {option('measure', 'shortfall')}; add that, or drop it."
        )
    forecasts, shortfalls = (
        {name: _signed(name, values, frame, negate) for name, values in columns.items()}
        for columns in (frame.forecasts, frame.shortfalls)
    )
    if measure is not SHORTFALL:
        return [Entry(name, values) for name, values in forecasts.items()]
    quantiles = list(forecasts.values())
    quantiles = quantiles * len(shortfalls) if len(quantiles) == 1 and shortfalls else quantiles
    if len(quantiles) != len(shortfalls):
        raise UsageError(
            f"A shortfall is judged with its Value-at-Risk. Give each {option('shortfalls')} a "
            f"{option('forecasts')} that holds it, in the same order."
        )
    return [
        Entry.of_pair(name, values, var)
        for (name, values), var in zip(shortfalls.items(), quantiles, strict=True)
    ]


def _signed(name: str, values: Floats, frame: Frame, negate: bool) -> Floats:
    values = 0.0 - values if negate else values
    known = ~np.isnan(values)
    forecasts, losses = values[known], frame.values[known]
    if not known.any() or (forecasts < 0).mean() < _NEARLY_ALL:
        return values
    if (losses > forecasts).mean() > 0.5 > (losses > -forecasts).mean():
        remedy = f"Add {option('negate_forecasts', True)}"
        if negate:
            remedy = f"They were positive already; drop {option('negate_forecasts', True)}"
        elif frame.transform == "none":
            remedy += f", and {option('transform', 'negate')} if {quoted(frame.name)} holds returns"
        raise UsageError(
            f"The forecasts in {quoted(name)} have the wrong sign: they are negative, and "
            f"{int((losses > forecasts).sum()):,} of {losses.size:,} losses exceed them. {remedy}."
        )
    return values


def about_supplied(entry: Entry, measure: Measure) -> Iterator[Notice]:
    words = _words(entry.name)
    like = next((m for m, pattern in _NAMED_LIKE.items() if pattern.search(words)), measure)
    if like is not measure and (like is SHORTFALL or measure is EXPECTILE):
        what = "an expected shortfall" if like is SHORTFALL else "a Value-at-Risk"
        yield Notice(
            "wrong-measure",
            f"{quoted(entry.name)} is named like {what}, but is scored as "
            f"{'an' if measure is EXPECTILE else 'a'} {measure.name}. If it is one, use "
            f"{option('measure', like.name)}.",
        )
    if entry.var is not None and (below := int(np.count_nonzero(entry.forecasts < entry.var))):
        yield Notice(
            "shortfall-below-var",
            f"{quoted(entry.name)} is below its Value-at-Risk in {below:,} cases, which no "
            "shortfall can be. Check that the two columns are not swapped.",
        )
