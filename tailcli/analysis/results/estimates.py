"""The parts of an estimate from one column. docs/output.md and schema.json say more."""

from typing import TYPE_CHECKING

from .part import ABSENT, Maybe, Part, part, row_fields
from .record import JsonObject, Record

if TYPE_CHECKING:
    import pandas as pd


@row_fields
class Interval:
    """The figure of the chosen row. One that is missing is None, and `note` then says why."""

    estimate: float | None
    lower: float | None
    upper: float | None
    note: str


@row_fields
class FitRow:
    """What the chosen row says of the fitted tail."""

    own_lower: float | None
    own_upper: float | None
    """A named method's limits by `own_interval`, its best published one."""
    k: int | None
    """None for block maxima."""
    threshold: float | None
    gamma: float | None
    location: float | None
    scale: float | None
    endpoint: float | None


@part
class HowMade(Part):
    """The method behind an estimate and its interval. A tail index has no `method`."""

    method: Maybe[str] = ABSENT
    estimator: str | None
    model_version: Maybe[int] = ABSENT
    """The adaptive model's version, where that gave the estimate, the interval or k."""
    p: Maybe[float] = ABSENT
    interval: str
    own_interval: Maybe[str] = ABSENT
    method_chosen_by: Maybe[str] = ABSENT
    """The option that asked for a published method, where none was named."""
    bias_reduction: bool
    dependence: str
    variance_inflation: Maybe[float] = ABSENT


@part
class Widened(Part):
    own_widened_for: Maybe[list[str]] = ABSENT
    """What a named method's own interval allows for beyond its paper: "clusters", or the error of
    the "filter", the "regression" or the yearly "rate"."""


@part
class OwnLimits(Part):
    """The names of the intervals, where the limits come from a joint test or from ranks."""

    interval: str
    own_interval: str


@part
class Conditioned(Part):
    """The filter, the regression or the trend whose residuals were fitted."""

    filter: Maybe[JsonObject] = ABSENT
    next_period: Maybe[str] = ABSENT
    forecast_after: Maybe[str] = ABSENT
    forecast_date: Maybe[str] = ABSENT
    spread: Maybe[str] = ABSENT
    spread_p_value: Maybe[float] = ABSENT
    regression: Maybe[JsonObject] = ABSENT
    trend: Maybe[JsonObject] = ABSENT
    """The trend's `slope` per year with `lower` and `upper`, and the `year` of the answer."""


@part
class Declustered(Part):
    """The storms whose peaks were fitted."""

    events: int
    observations: int
    event_threshold: float
    extremal_index: float


@part
class PowerLawReading(Part):
    """The figure of a plain power law, where that is plausible and higher; None if infinite."""

    power_law_estimate: float | None
    power_law_gamma: float
    power_law_k: int


@part
class AdaptiveReading(Part):
    """The adaptive model's figure beside a named method's. Its index is that among the largest."""

    adaptive_estimate: float | None


@row_fields
class PredictiveRow:
    predictive_estimate: float | None
    """The figure for the losses to come: with the doubt in the fit, and in years their changes."""
    predictive_per_year: float | None


@part
class Outlook(Part):
    """What the predictive figures rest on."""

    predictive: Maybe[bool] = ABSENT
    """True if they were asked for as the estimates."""
    predictive_years: Maybe[int] = ABSENT
    """How many years the changes from year to year were learnt from, if they are allowed for."""


@part
class Endpoint(Part):
    """The limits of the row's `endpoint`, where the data show that the tail has one."""

    endpoint_lower: float
    endpoint_upper: float


@part
class Largest(Part):
    largest: float


@part
class Period(Part):
    """The time that the losses cover, and their yearly rate."""

    years: Maybe[float] = ABSENT
    losses_per_year: float
    """In the year asked about."""
    rate_from: Maybe[str] = ABSENT
    """Where that is not the record's own: "category", "per-year", "exposure" or "trend"."""
    exposure_year: Maybe[int] = ABSENT
    first_date: Maybe[str] = ABSENT
    last_date: Maybe[str] = ABSENT
    record: Maybe[str] = ABSENT
    """One of "events", "series" and "maxima"."""
    years_spanned: Maybe[float] = ABSENT
    spacing: Maybe[str] = ABSENT
    season: Maybe[list[int]] = ABSENT
    """The first and the last month of a record that covers only a season."""
    suggested_decluster: Maybe[str] = ABSENT


@part
class Exceeded(Part):
    """How many values are above an estimate, and how many should be."""

    exceedances: int
    expected_exceedances: float | None


@part
class InObservations(Part):
    return_period: float


@part
class LongRun(Part):
    """After a filter: the same figure without it."""

    long_run: float | None
    long_run_lower: float | None
    long_run_upper: float | None


@part
class SquareRoot(Part):
    square_root_rule: float | None
    """Over a horizon to come: the next step's figure, times the root of the number of steps."""


@part
class SharedExtremes(Part):
    """How a part's extremes go with those of the given column."""

    steady_share: bool
    """Whether the part was taken as a steady share of the total."""
    largest: float
    observed_mean: float
    """Over the given column's ten largest rows."""
    shared_extremes: float


@part
class Shares(Part):
    """A part's share of all the parts' marginal shortfalls, and of their observed means."""

    share: float
    observed_share: float | None


@row_fields
class PerYearRow:
    per_year: float | None
    per_year_lower: float | None
    per_year_upper: float | None


@part
class Observed(Part):
    observed: int
    """How many losses are above the amount."""


@part
class Expected(Part):
    expected_exceedances: float


@row_fields
class ReturnPeriodRow:
    return_period: float | None
    return_period_lower: float | None
    return_period_upper: float | None
    return_period_years: float
    return_period_years_lower: float | None
    return_period_years_upper: float | None


@row_fields
class LayerRow:
    rate_on_line: float | None
    rate_on_line_lower: float | None
    rate_on_line_upper: float | None
    attach_probability: float | None
    attach_probability_lower: float | None
    attach_probability_upper: float | None
    exhaust_probability: float | None
    exhaust_probability_lower: float | None
    exhaust_probability_upper: float | None
    attach_yearly_chance: float | None
    attach_yearly_chance_lower: float | None
    attach_yearly_chance_upper: float | None
    exhaust_yearly_chance: float | None
    exhaust_yearly_chance_lower: float | None
    exhaust_yearly_chance_upper: float | None
    per_year_sd: float | None
    """The standard deviation of a year's cost, after any annual terms."""
    per_year_sd_lower: float | None
    per_year_sd_upper: float | None
    premium: float | None
    premium_lower: float | None
    premium_upper: float | None
    pays_yearly_chance: float | None
    pays_yearly_chance_lower: float | None
    pays_yearly_chance_upper: float | None
    used_up_yearly_chance: float | None
    used_up_yearly_chance_lower: float | None
    used_up_yearly_chance_upper: float | None


@part
class BurningCost(Part):
    """What a layer would have paid on the amounts as recorded."""

    exhausted: int
    burning_cost: float
    burning_cost_per_year: Maybe[float] = ABSENT


@part
class YearlyCount(Part):
    """The law of a year's count, where the answer is about a year's total."""

    frequency: str
    """One of "poisson", "negative-binomial" and "fixed"."""
    count_sd: float
    persistence: Maybe[float] = ABSENT
    """How many times a series' yearly sum is taken to vary more than an independent one."""


@part
class ObservedYears(Part):
    """What each year of the record would have cost."""

    observed_totals: list[JsonObject]
    burning_cost_after_terms: Maybe[float] = ABSENT


@part
class Measured(Part):
    measure: str
    """Which risk measure a year's total, a joint test or a backtest is about."""


@row_fields
class TotalRow:
    mean: float | None
    mean_lower: float | None
    mean_upper: float | None
    single_claim: float | None
    """What the year's largest claim would cost alone, at the same chance."""
    undiversified: float | None
    """Of a sum of layers or groups: the figure if they moved as one."""


@part
class Summed(Part):
    """What a result is the sum of, where that is several layers or groups."""

    layers: Maybe[list[JsonObject]] = ABSENT
    groups: Maybe[list[str]] = ABSENT
    shortfall: Maybe[float] = ABSENT
    shares: Maybe[list[JsonObject]] = ABSENT
    """Each `group` with its part of the total's `shortfall`, and that as a `share`."""


@part
class Simulated(Part):
    simulated: "pd.DataFrame"
    """If the twin was asked to `simulate`: the columns year and loss."""


@part
class Points(Part):
    points: list[Record]


@part
class StableRegion(Part):
    region: Record
    """The `first` and the `last` k between which the tail index is stable."""
