"""Prices and returns that are about to be taken for losses."""

import re
from collections.abc import Iterator

import numpy as np

from ...messages import Notice, quoted
from ...spelling import option
from ..arrays import Floats
from ..cells.labels import words_of

_RETURNS = re.compile(r"(log|daily)?(ret|returns?)|pnl|pl|profits?|gains?|rendite|rendements?")
_ALREADY_LOSSES = {"loss", "losses", "neg", "negative", "negated", "minus", "period", "level"}
_RATES = {"yield", "yields", "spread", "spreads"}
_BOTH_SIGNS = 0.2
"""Returns fall about as often as they rise. A column of lost profits never does."""
_FEWEST, _MOST = 100, 5000
"""The test for a random walk looks at so many of the first values."""
_DICKEY_FULLER = 21.0
"""n (1 - autocorrelation) of a random walk stays below this in 99% of series (Fuller, 1976)."""
_UNFORESEEN = 0.2
"""One move of a price says nothing of the next. Those of rivers and temperatures correlate more."""


def _named_like_returns(name: str) -> bool:
    words = words_of(re.sub(r"(?i)\bp\s*[&/]\s*l\b", "pnl", name).replace("PnL", " pnl"))
    return any(map(_RETURNS.fullmatch, words)) and not _ALREADY_LOSSES & set(words)


def _wanders(values: Floats) -> bool:
    """Like a random walk, in logs if it can be. Sorted values wander too, but in one direction."""
    if values.size < _FEWEST:
        return False
    logs = np.log(values) if values.min() > 0 else values
    moves = np.diff(logs)
    rises, falls = np.count_nonzero(moves > 0), np.count_nonzero(moves < 0)
    if (
        not moves @ moves < 2 * _DICKEY_FULLER * logs.var()
        or min(rises, falls) < (rises + falls) / 4
    ):
        return False
    return bool(abs(moves[1:] @ moves[:-1]) < _UNFORESEEN * (moves @ moves))


def about_kind(name: str, some: Floats) -> Iterator[Notice]:
    """`some` are evenly spaced values of the column, in their order."""
    wanders = _wanders(some[:_MOST])
    if wanders and (some.min() <= 0 or _RATES & set(words_of(name))):
        yield Notice(
            "not-stationary",
            f"{quoted(name)} wanders like a rate, and its high levels are being taken as losses. "
            f"For its rises, add {option('transform', 'difference')}; to accept this, "
            f"{option('transform', 'none')}.",
        )
    elif wanders:
        yield Notice(
            "not-stationary",
            f"{quoted(name)} wanders like a price, and its high values are being taken as losses. "
            f"For prices, add {option('transform', 'log-loss')}; to accept this, "
            f"{option('transform', 'none')}.",
        )
    elif _named_like_returns(name) and min((some > 0).mean(), (some < 0).mean()) > _BOTH_SIGNS:
        yield Notice(
            "wrong-sign",
            f"{quoted(name)} is named like returns, so its gains are being taken as losses. For "
            f"the losses, add {option('transform', 'negate')}; to accept this, "
            f"{option('transform', 'none')}.",
        )
