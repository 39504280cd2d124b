"""What a result keeps for plots and forecast files. None of it is in the JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ...messages import Notice

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ...core.arrays import Floats, Ints
    from .record import Record

    Dates = NDArray[np.str_ | np.int64]
    """As text, or else the numbers of the rows."""


class ReturnLevels(NamedTuple):
    unit: str
    period: "Floats"
    rows: "list[Record]"
    observed_period: "Floats"
    observed: "Floats"


class OverTime(NamedTuple):
    years: "Floats"
    rows: "list[Record]"
    observed_years: "Floats"
    observed: "Floats"


class Totals(NamedTuple):
    period: "Floats"
    rows: "list[Record]"


@dataclass(frozen=True)
class Forecasts:
    """One entry for each case of a backtest."""

    when: "Dates"
    losses: "Floats"
    forecasts: "Floats"
    var: "Floats | None" = None
    """The Value-at-Risk that goes with a shortfall."""
    rolling: "tuple[Dates, Ints] | None" = None
    """The exceptions in the 250 days up to each of these dates."""

    @property
    def line(self) -> "Floats":
        """What a loss must pass to be an exception."""
        return self.forecasts if self.var is None else self.var


@dataclass
class Diagnostics:
    """The three plots of a diagnosis. Each is there whole or not at all."""

    observed_loss: "Floats | None" = None
    observed_frequency: "Floats | None" = None
    fitted_frequency: "Floats | None" = None
    fitted_loss: "Floats | None" = None
    """(3, frequency): the lower limit, the estimate and the upper limit."""
    ci: float = 0.95

    threshold: "Floats | None" = None
    mean_excess: "Floats | None" = None

    exponential: "Floats | None" = None
    log_spacing: "Floats | None" = None
    slope: float = 0.0


@dataclass(frozen=True)
class Working:
    member: str = ""
    """Among several methods or estimators, the name of this result's own."""
    path: "list[Record] | None" = None
    """The whole path, however little of it the result shows."""
    region: tuple[int, int] | None = None
    """The stable run of k, where the rule for k gives one."""
    return_levels: ReturnLevels | None = None
    over_time: OverTime | None = None
    totals: Totals | None = None
    forecasts: Forecasts | None = None
    diagnostics: Diagnostics | None = None
    yearly_warnings: Sequence[Notice] | None = None
    """The warnings that a report's page shows for its table, and that no gate sees."""
