"""The result of each command. docs/output.md and schema.json say more about the fields.

Those of the chosen row, such as `estimate`, are read from `selected` and cannot be set.
"""

from typing import TYPE_CHECKING

from .result import JsonObject, Record, Result

if TYPE_CHECKING:
    import pandas as pd


class TailIndexResult(Result):
    """An estimate at the chosen k, how it was made, and from which record.

    The other kinds of estimate extend it. A tail index has no `method`.
    """

    estimate: float | None
    lower: float | None
    upper: float | None
    """None where there is no such figure or end; `note` then says why."""
    own_lower: float | None
    own_upper: float | None
    """Of a named method: the limits of `own_interval`, its best published one."""
    note: str
    k: int | None
    """None for block maxima."""
    threshold: float | None
    gamma: float | None
    scale: float | None
    endpoint: float | None

    estimator: str | None
    model_version: int
    """Of the adaptive model, where it gave the estimate, the interval or k."""
    p: float
    interval: str
    own_interval: str
    adaptive_estimate: float | None
    """Beside a named method's figure. For a tail index, the one among the largest losses."""
    bias_reduction: bool
    dependence: str
    variance_inflation: float
    filter: JsonObject
    next_period: str
    forecast_after: str
    forecast_date: str
    regression: JsonObject
    trend: JsonObject
    """Its `slope` per year with `lower` and `upper`, and the `year` that the answer is for."""
    spread: str
    spread_p_value: float

    events: int
    observations: int
    event_threshold: float
    extremal_index: float

    method: str
    location: float | None
    method_chosen_by: str
    """The option that asked for a published method, where none was named."""
    steady_share: bool
    """Of a marginal shortfall: whether it was taken as a steady share of the total."""
    largest: float
    power_law_estimate: float | None
    """The figure of a plain power law, where that is plausible and higher; None if infinite."""
    power_law_gamma: float
    power_law_k: int
    years: float
    losses_per_year: float
    """In the year asked about."""
    rate_from: str
    """Where that is not the record's own: "per-year", "exposure" or "trend"."""
    exposure_year: int
    first_date: str
    last_date: str
    record: str
    """One of "events", "series" and "maxima"."""
    years_spanned: float
    spacing: str
    season: list[int]
    """Its first and its last month."""
    suggested_decluster: str

    frequency: str
    """The law of a year's count: "poisson", "negative-binomial" or "fixed"."""
    count_sd: float
    observed_totals: list[JsonObject]
    """These are there where the answer is about a year's total."""


class RiskResult(TailIndexResult):
    """A quantile, an expectile or a shortfall, set beside the data."""

    exceedances: int
    expected_exceedances: float | None
    return_period: float
    """In observations."""
    long_run: float | None
    long_run_lower: float | None
    long_run_upper: float | None
    """After a filter: the figure without it."""


class MarginalResult(RiskResult):
    """The mean of this column's positive part when the `given` one is beyond its quantile."""

    shared_extremes: float
    observed_mean: float
    """Over the given column's ten largest rows."""
    share: float
    observed_share: float | None


class AmountResult(TailIndexResult):
    """A figure per loss, beside the number of losses `observed` above the amount."""

    observed: int
    per_year: float | None
    per_year_lower: float | None
    per_year_upper: float | None


class ExceedanceResult(AmountResult):
    """`estimate` is the probability that a loss is `above` an amount."""

    expected_exceedances: float
    return_period: float | None
    return_period_lower: float | None
    return_period_upper: float | None
    return_period_years_lower: float | None
    return_period_years_upper: float | None


class LayerResult(AmountResult):
    """`estimate` is the layer's expected loss per claim. A `limit` of None is unlimited."""

    exhausted: int
    burning_cost: float
    burning_cost_per_year: float
    burning_cost_after_terms: float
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


class CurveResult(TailIndexResult):
    """The fitted distribution in `points`. The chosen row has the chance of passing `largest`."""

    points: list[Record]
    per_year: float | None
    per_year_lower: float | None
    per_year_upper: float | None

    def to_frame(self) -> "pd.DataFrame":
        """One row per amount."""
        import pandas as pd

        return pd.DataFrame(self.points)


class TotalResult(TailIndexResult):
    """A `measure` of one year's total."""

    measure: str
    mean: float | None
    mean_lower: float | None
    mean_upper: float | None
    single_claim: float | None
    """What the year's largest claim would cost alone, at the same chance."""
    simulated: "pd.DataFrame"
    """If the twin was asked to `simulate`: the columns year and loss."""

    @property
    def can_simulate(self) -> bool:
        return not self.error or self.error.code == "infinite-mean"


class RuleResult(TailIndexResult):
    """One rule's k."""

    region: Record
    """The `first` and the `last` k between which the tail index is stable."""


class DiagnosisResult(TailIndexResult):
    """The verdict is in `tail`."""

    thins: bool
    stationary: bool | None
    clustered: bool
    sorted: bool
    capped: bool
    claims: bool
    """Whether the values look like amounts, as opposed to returns or prices."""
    inflation: JsonObject
    findings: dict[str, str]
    """Sentences, by topic."""
    tests: dict[str, JsonObject]
    suggestion: list[str]
    """A command and its options."""
    next_command: str


class ReportResult(RiskResult, DiagnosisResult, LayerResult, TotalResult):
    """One part of a report, with the fields of the command that `part` names."""

    return_periods: list[JsonObject]
    """On the first part: the table that the page opens with."""


class JointResult(RiskResult):
    """A joint test, which has `columns`; or one column's estimate at the test's k."""

    statistic: float | None
    df: int | None
    p_value: float | None
    columns: list[str]
    measure: str
    level: str
    covariance: str
    reject: bool
    verdict: str
    pairs: list[JsonObject]
    region: JsonObject
    tail_dependence: list[list[float]]
    tail_copula: JsonObject

    simultaneous_lower: float | None
    simultaneous_upper: float | None


class BacktestResult(Result):
    """One forecaster at one level. `series["forecasts"]` has its forecasts."""

    k: int | None
    model_version: int
    measure: str
    forecasts: int
    missing: int
    score: float | None
    rank: int | None
    worse_than_best: bool
    exceedances: int
    rejected: bool
    tests: dict[str, JsonObject]
    expected_exceedances: float
    traffic_light: str
    basel_light: str
    basel_exceptions: int
    basel_missing: int
    """How many of those are days without a Value-at-Risk."""
    basel_first: str | int
    basel_last: str | int
    worst_light: str
    worst_exceptions: int
    worst_first: str | int
    worst_last: str | int
    """Of the last and of the worst 250 days. `traffic_light` is that of the whole period."""
    gain_loss_ratio: float | None
    expected_gain_loss_ratio: float
    window: int | None
    expanding: bool
    note: str
    """Why the gain-loss ratio is missing, or else why k is."""


class ComparisonResult(Result):
    """A stored figure beside today's."""

    status: str
    failed: bool
    baseline: float | None
    current: float | None
    change: float | None
    outside_interval: bool | None
    changes: JsonObject
    settings_changes: JsonObject
    model_changed: bool
    data_changed: bool
    """What may lie behind the change. Both are absent unless both sides have the result."""

    estimate: float | None
    lower: float | None
    upper: float | None
    note: str

    rule: str
    total_measure: str
    """These two also say which result it is."""
