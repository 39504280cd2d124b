"""The result of each command, as the parts that it may have."""

from typing import TYPE_CHECKING

from . import estimates as e
from . import verdicts as v
from .result import Result

if TYPE_CHECKING:
    import pandas as pd


class TailIndexResult(
    Result,
    e.Interval,
    e.FitRow,
    e.HowMade,
    e.Widened,
    e.Conditioned,
    e.Declustered,
    e.Period,
    e.Endpoint,
    e.Largest,
    e.AdaptiveReading,
    e.PowerLawReading,
    e.PredictiveRow,
    e.Outlook,
):
    """An estimate at the chosen k, how it was made, and from which record.

    The other kinds of estimate extend it. A tail index has no `method`.
    """


class RiskResult(TailIndexResult, e.Exceeded, e.InObservations, e.LongRun, e.SquareRoot):
    """A quantile, an expectile or a shortfall, set beside the data."""


class MarginalResult(RiskResult, e.SharedExtremes, e.Shares):
    """The mean of this column's positive part when the `given` one is beyond its quantile."""


class AmountResult(TailIndexResult, e.Observed, e.PerYearRow):
    """A figure per loss, beside the number of losses `observed` above the amount."""


class ExceedanceResult(AmountResult, e.Expected, e.ReturnPeriodRow):
    """`estimate` is the probability that a loss is `above` an amount."""


class LayerResult(AmountResult, e.LayerRow, e.BurningCost, e.YearlyCount, e.ObservedYears):
    """`estimate` is the layer's expected loss per claim. A `limit` of None is unlimited."""


class CurveResult(TailIndexResult, e.Points, e.PerYearRow):
    """The fitted distribution in `points`. The chosen row has the chance of passing `largest`."""

    def to_frame(self) -> "pd.DataFrame":
        """One row per amount."""
        import pandas as pd

        return pd.DataFrame(self.points)


class TotalResult(
    TailIndexResult, e.Measured, e.TotalRow, e.YearlyCount, e.ObservedYears, e.Simulated, e.Summed
):
    """A `measure` of one year's total."""

    @property
    def can_simulate(self) -> bool:
        return not self.error or self.error.code == "infinite-mean"


class RuleResult(TailIndexResult, e.StableRegion):
    """One rule's k."""


class DiagnosisResult(TailIndexResult, v.Findings, v.Advice, v.NextCommand):
    """The verdict is in `tail`."""


class ReportResult(
    RiskResult, DiagnosisResult, LayerResult, TotalResult, v.ReturnPeriods, v.TrackRecord
):
    """One part of a report, with the fields of the command that `part` names."""


class JointResult(RiskResult, v.Hypothesis, v.JointRow, v.JointVerdict):
    """A joint test, which has `columns`; or one column's estimate at the test's k."""


class BacktestResult(
    Result, e.Measured, v.BacktestRow, v.Scored, v.GainLoss, v.Exceptions, v.Windows, v.BaselLights
):
    """One forecaster at one level. `series["forecasts"]` has its forecasts."""


class ComparisonResult(Result, e.Interval, v.StoredLabels, v.Change):
    """A stored figure beside today's."""
