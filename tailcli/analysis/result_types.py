"""The result of each command. docs/output.md says more about each field."""

from typing import TYPE_CHECKING

from .results import Chosen, Detail, JsonObject, Record, Result

if TYPE_CHECKING:
    import pandas as pd


class TailIndexResult(Result):
    """An estimate at the chosen k, and how it was made."""

    estimate = Chosen[float | None]()
    lower = Chosen[float | None]()
    upper = Chosen[float | None]()
    """None where there is no such figure or end; `note` then says why."""
    own_lower = Chosen[float | None]()
    own_upper = Chosen[float | None]()
    """Of a named method: the limits of `own_interval`, its best published one."""
    note = Chosen[str]()
    k = Chosen[int | None]()
    """None for block maxima."""
    threshold = Chosen[float | None]()
    gamma = Chosen[float | None]()
    scale = Chosen[float | None]()
    endpoint = Chosen[float | None]()

    estimator = Detail[str | None]()
    model_version = Detail[int]()
    """Of the adaptive model, where it gave the estimate, the interval or k."""
    p = Detail[float]()
    interval = Detail[str]()
    own_interval = Detail[str]()
    adaptive_estimate = Detail[float | None]()
    """Beside a named method's figure. For a tail index, the one among the largest losses."""
    bias_reduction = Detail[bool]()
    dependence = Detail[str]()
    variance_inflation = Detail[float]()
    filter = Detail[JsonObject]()
    next_period = Detail[str]()
    forecast_after = Detail[str]()
    forecast_date = Detail[str]()
    regression = Detail[JsonObject]()
    trend = Detail[JsonObject]()
    """Its `slope` per year with `lower` and `upper`, and the `year` that the answer is for."""
    spread = Detail[str]()
    spread_p_value = Detail[float]()

    censored = Detail[int]()
    in_money_of = Detail[str]()
    events = Detail[int]()
    observations = Detail[int]()
    event_threshold = Detail[float]()
    extremal_index = Detail[float]()


class YearlyResult(TailIndexResult):
    """An estimate by some `method`, with the period observed if that is known."""

    method = Detail[str]()
    location = Chosen[float | None]()
    method_chosen_by = Detail[str]()
    """The option that asked for a published method, where none was named."""
    largest = Detail[float]()
    power_law_estimate = Detail[float | None]()
    """The figure of a plain power law, where that is plausible and higher; None if infinite."""
    power_law_gamma = Detail[float]()
    power_law_k = Detail[int]()
    years = Detail[float]()
    losses_per_year = Detail[float]()
    """In the year asked about."""
    rate_from = Detail[str]()
    """Where that is not the record's own: "per-year", "exposure" or "trend"."""
    exposure_year = Detail[int]()
    first_date = Detail[str]()
    last_date = Detail[str]()
    record = Detail[str]()
    """One of "events", "series" and "maxima"."""
    years_spanned = Detail[float]()
    spacing = Detail[str]()
    season = Detail[list[int]]()
    """Its first and its last month."""
    suggested_decluster = Detail[str]()

    frequency = Detail[str]()
    """The law of a year's count: "poisson", "negative-binomial" or "fixed"."""
    count_sd = Detail[float]()
    annual_deductible = Detail[float]()
    annual_limit = Detail[float]()
    observed_totals = Detail[list[JsonObject]]()
    """These five are there where the answer is about a year's total."""


class RiskResult(YearlyResult):
    """A quantile, an expectile or a shortfall, set beside the data."""

    match_var = Detail[float]()
    exceedances = Detail[int]()
    expected_exceedances = Detail[float | None]()
    return_period = Detail[float]()
    """In observations."""
    return_period_years = Detail[float]()
    return_period_unit = Detail[str]()
    """Which of the two was asked for."""
    long_run = Detail[float | None]()
    long_run_lower = Detail[float | None]()
    long_run_upper = Detail[float | None]()
    """After a filter: the figure without it."""


class MarginalResult(RiskResult):
    """The mean of this column's positive part when the `given` one is beyond its quantile."""

    given = Detail[str]()
    steady_share = Detail[bool]()
    shared_extremes = Detail[float]()
    observed_mean = Detail[float]()
    """Over the given column's ten largest rows."""
    share = Detail[float]()
    observed_share = Detail[float | None]()


class AmountResult(YearlyResult):
    """A figure per loss, beside the number of losses `observed` above the amount."""

    observed = Detail[int]()
    per_year = Chosen[float | None]()
    per_year_lower = Chosen[float | None]()
    per_year_upper = Chosen[float | None]()


class ExceedanceResult(AmountResult):
    """`estimate` is the probability that a loss is `above` an amount."""

    above = Detail[float]()
    expected_exceedances = Detail[float]()
    return_period = Chosen[float | None]()
    return_period_lower = Chosen[float | None]()
    return_period_upper = Chosen[float | None]()
    return_period_years = Chosen[float | None]()
    return_period_years_lower = Chosen[float | None]()
    return_period_years_upper = Chosen[float | None]()


class LayerResult(AmountResult):
    """`estimate` is the layer's expected loss per claim. A `limit` of None is unlimited."""

    attachment = Detail[float]()
    limit = Detail[float | None]()
    exhausted = Detail[int]()
    burning_cost = Detail[float]()
    burning_cost_per_year = Detail[float]()
    burning_cost_after_terms = Detail[float]()
    rate_on_line = Chosen[float | None]()
    rate_on_line_lower = Chosen[float | None]()
    rate_on_line_upper = Chosen[float | None]()
    attach_probability = Chosen[float | None]()
    attach_probability_lower = Chosen[float | None]()
    attach_probability_upper = Chosen[float | None]()
    exhaust_probability = Chosen[float | None]()
    exhaust_probability_lower = Chosen[float | None]()
    exhaust_probability_upper = Chosen[float | None]()
    attach_yearly_chance = Chosen[float | None]()
    attach_yearly_chance_lower = Chosen[float | None]()
    attach_yearly_chance_upper = Chosen[float | None]()
    exhaust_yearly_chance = Chosen[float | None]()
    exhaust_yearly_chance_lower = Chosen[float | None]()
    exhaust_yearly_chance_upper = Chosen[float | None]()


class CurveResult(YearlyResult):
    """The fitted distribution in `points`. The chosen row has the chance of passing `largest`."""

    points = Detail[list[Record]]()
    per_year = Chosen[float | None]()
    per_year_lower = Chosen[float | None]()
    per_year_upper = Chosen[float | None]()

    def to_frame(self) -> "pd.DataFrame":
        """One row per amount."""
        import pandas as pd

        return pd.DataFrame(self.points)


class TotalResult(YearlyResult):
    """A `measure` of one year's total."""

    measure = Detail[str]()
    return_period_years = Detail[float]()
    return_period_unit = Detail[str]()
    side = Detail[str]()
    """Under a treaty: "ceded" or "net"."""
    attachment = Detail[float]()
    limit = Detail[float | None]()
    mean = Chosen[float | None]()
    mean_lower = Chosen[float | None]()
    mean_upper = Chosen[float | None]()
    single_claim = Chosen[float | None]()
    """What the year's largest claim would cost alone, at the same chance."""
    simulated: "pd.DataFrame"
    """If the twin was asked to `simulate`: the columns year and loss."""

    @property
    def can_simulate(self) -> bool:
        return not self.error or self.error.code == "infinite-mean"


class RuleResult(TailIndexResult):
    """One rule's k."""

    region = Detail[Record]()
    """The `first` and the `last` k between which the tail index is stable."""


class DiagnosisResult(YearlyResult):
    """The verdict is in `tail`."""

    thins = Detail[bool]()
    stationary = Detail[bool | None]()
    clustered = Detail[bool]()
    sorted = Detail[bool]()
    capped = Detail[bool]()
    claims = Detail[bool]()
    """Whether the values look like amounts, as opposed to returns or prices."""
    inflation = Detail[JsonObject]()
    findings = Detail[dict[str, str]]()
    """Sentences, by topic."""
    tests = Detail[dict[str, JsonObject]]()
    suggestion = Detail[list[str]]()
    """A command and its options."""
    next_command = Detail[str]()


class ReportResult(RiskResult, DiagnosisResult, LayerResult, TotalResult):
    """One part of a report, with the fields of the command that `part` names."""

    part = Detail[str]()
    return_periods = Detail[list[JsonObject]]()
    """On the first part: the table that the page opens with."""


class JointResult(RiskResult):
    """A joint test, which has `columns`; or one column's estimate at the test's k."""

    statistic = Chosen[float | None]()
    df = Chosen[int | None]()
    p_value = Chosen[float | None]()
    columns = Detail[list[str]]()
    measure = Detail[str]()
    level = Detail[str]()
    covariance = Detail[str]()
    reject = Detail[bool]()
    verdict = Detail[str]()
    pairs = Detail[list[JsonObject]]()
    region = Detail[JsonObject]()
    tail_dependence = Detail[list[list[float]]]()
    tail_copula = Detail[JsonObject]()

    simultaneous_lower = Chosen[float | None]()
    simultaneous_upper = Chosen[float | None]()


class BacktestResult(Result):
    """One forecaster at one level. `series["forecasts"]` has its forecasts."""

    k = Chosen[int | None]()
    forecaster = Detail[str | None]()
    source = Detail[str]()
    model_version = Detail[int]()
    measure = Detail[str]()
    forecasts = Detail[int]()
    missing = Detail[int]()
    score = Detail[float | None]()
    rank = Detail[int | None]()
    worse_than_best = Detail[bool]()
    exceedances = Detail[int]()
    rejected = Detail[bool]()
    tests = Detail[dict[str, JsonObject]]()
    expected_exceedances = Detail[float]()
    traffic_light = Detail[str]()
    basel_light = Detail[str]()
    basel_exceptions = Detail[int]()
    basel_missing = Detail[int]()
    """How many of those are days without a Value-at-Risk."""
    basel_first = Detail[str | int]()
    basel_last = Detail[str | int]()
    worst_light = Detail[str]()
    worst_exceptions = Detail[int]()
    worst_first = Detail[str | int]()
    worst_last = Detail[str | int]()
    """Of the last and of the worst 250 days. `traffic_light` is that of the whole period."""
    gain_loss_ratio = Detail[float | None]()
    expected_gain_loss_ratio = Detail[float]()
    window = Detail[int | None]()
    expanding = Detail[bool]()

    @property
    def note(self) -> str:
        """Why the gain-loss ratio is missing, or else why k is."""
        if note := self.details.get("note") or (self.selected or Record()).get("note"):
            return str(note)
        raise AttributeError("this result has no 'note'")


class ComparisonResult(Result):
    """A stored figure beside today's."""

    status = Detail[str]()
    failed = Detail[bool]()
    baseline = Detail[float | None]()
    current = Detail[float | None]()
    change = Detail[float | None]()
    outside_interval = Detail[bool | None]()
    changes = Detail[JsonObject]()
    settings_changes = Detail[JsonObject]()
    model_changed = Detail[bool]()
    data_changed = Detail[bool]()
    """What may lie behind the change. Both are absent unless both sides have the result."""

    estimate = Chosen[float | None]()
    lower = Chosen[float | None]()
    upper = Chosen[float | None]()
    note = Chosen[str]()

    part = Detail[str]()
    forecaster = Detail[str]()
    source = Detail[str]()
    match_var = Detail[float]()
    rule = Detail[str]()
    given = Detail[str]()
    return_period_unit = Detail[str]()
    return_period_years = Detail[float]()
    above = Detail[float]()
    attachment = Detail[float]()
    limit = Detail[float]()
    side = Detail[str]()
    annual_deductible = Detail[float]()
    annual_limit = Detail[float]()
    total_measure = Detail[str]()
    """These say which result it is, where the command has such labels."""
