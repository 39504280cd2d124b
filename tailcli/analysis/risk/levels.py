"""The level of a risk measure, in each of the ways that it can be asked for."""

from dataclasses import dataclass

from ...messages import UsageError
from ..names import DEFAULT_TAU
from ..options import Levels, Options, as_list, levels
from .method_parts import Measure
from .methods import QUANTILE

_LONGEST_PERIOD = 1e15
"""Beyond this, 1 - 1 / period cannot be told from 1."""


@dataclass(frozen=True)
class Level:
    """A risk level. If `matched`, it is that of a Value-at-Risk which an expectile must equal."""

    value: float | None = None
    matched: bool = False

    @property
    def tail(self) -> float:
        return float("nan") if self.value is None else 1 - self.value

    def estimand(self, measure: Measure) -> Measure:
        """What the figure of that measure at this level estimates."""
        return QUANTILE if self.matched else measure


@dataclass(frozen=True, kw_only=True)
class LevelOptions:
    tau: Levels = None
    match_var: Levels = None
    return_period: Levels = None

    def levels(self, options: Options) -> list[Level]:
        if self.tau is not None and not (self.match_var is None and self.return_period is None):
            other = "--match-var" if self.return_period is None else "--return-period"
            raise UsageError(f"--tau and {other} both set the level; give one of them.")
        if self.match_var is not None:
            return [Level(value, matched=True) for value in levels("match-var", self.match_var)]
        lowest = 0.0 if options.method == "empirical" else 0.5
        tau = DEFAULT_TAU if self.tau is None else self.tau
        if self.return_period is not None:
            periods = as_list(self.return_period)
            if not all(1 / (1 - lowest) < period < _LONGEST_PERIOD for period in periods):
                raise UsageError(
                    "--return-period counts observations and must exceed 2, as in 200."
                )
            tau = [1 - 1 / period for period in periods]
        return [Level(value) for value in levels("tau", tau, lowest)]
