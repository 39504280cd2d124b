"""The parts of a diagnosis, a report, a joint test, a backtest and a comparison."""

from .part import ABSENT, Maybe, Part, part, row_fields
from .record import JsonObject


@part
class Findings(Part):
    """What a diagnosis found."""

    thins: bool
    stationary: bool | None
    clustered: bool
    sorted: bool
    capped: bool
    findings: dict[str, str]
    """Sentences, by topic."""
    tests: dict[str, JsonObject]


@part
class Advice(Part):
    """What a diagnosis suggests."""

    suggestion: list[str]
    """A command and its options."""
    claims: bool
    """Whether the values look like amounts, as opposed to returns or prices."""
    inflation: Maybe[JsonObject] = ABSENT


@part
class NextCommand(Part):
    next_command: str


@part
class ReturnPeriods(Part):
    return_periods: list[JsonObject]
    """On the first part of a report: the table that the page opens with."""


@part
class TrackRecord(Part):
    track_record: JsonObject
    """On the first part of a report: each year's total against its forecast from those before."""


@row_fields
class JointRow:
    statistic: float | None
    df: int | None
    p_value: float | None
    simultaneous_lower: float | None
    simultaneous_upper: float | None


@part
class Hypothesis(Part):
    """Which columns a joint test compares, in what, and how."""

    columns: list[str]
    """With `across`, the groups of that column."""
    across: Maybe[str] = ABSENT
    measure: str
    level: str
    covariance: str
    method: Maybe[str] = ABSENT
    method_chosen_by: Maybe[str] = ABSENT
    model_version: Maybe[int] = ABSENT
    dependence: Maybe[str] = ABSENT


@part
class JointVerdict(Part):
    reject: bool
    verdict: str
    pairs: list[JsonObject]
    region: JsonObject
    tail_dependence: Maybe[list[list[float]]] = ABSENT
    tail_copula: Maybe[JsonObject] = ABSENT
    pooled_estimate: Maybe[float] = ABSENT
    """Of independent groups: the figure that they share if they are equal."""


@row_fields
class BacktestRow:
    k: int | None
    note: str
    """Why the gain-loss ratio is missing, or else why k is."""


@part
class Scored(Part):
    """How one forecaster did, and how it stands among the others."""

    forecasts: int
    missing: int
    score: float | None
    rank: int | None
    worse_than_best: bool
    exceedances: int
    rejected: bool
    tests: dict[str, JsonObject]


@part
class GainLoss(Part):
    """The calibration of expectile forecasts."""

    gain_loss_ratio: float | None
    note: Maybe[str] = ABSENT
    expected_gain_loss_ratio: float


@part
class Exceptions(Part):
    """The calibration of Value-at-Risk forecasts, over the whole period."""

    expected_exceedances: float
    traffic_light: str


@part
class Windows(Part):
    window: int | None
    expanding: bool
    model_version: Maybe[int] = ABSENT


@part
class BaselLights(Part):
    """The regulator's light on the last 250 days, and on the worst 250."""

    basel_light: str
    basel_exceptions: int
    basel_first: str | int
    basel_last: str | int
    basel_missing: int
    """How many of the exceptions are days without a Value-at-Risk."""
    basel_no_loss: Maybe[list[str | int]] = ABSENT
    """The dates, or the data rows, of those that are days with one and without a loss."""
    worst_light: str
    worst_exceptions: int
    worst_first: str | int
    worst_last: str | int


@part
class StoredLabels(Part):
    """With the labels that any result may have, these say which stored one is compared."""

    rule: Maybe[str] = ABSENT
    total_measure: Maybe[str] = ABSENT
    member: Maybe[str] = ABSENT
    """The method, and perhaps the estimator, where a side has several."""


@part
class Change(Part):
    """How a figure has moved since its baseline."""

    status: str
    failed: bool
    message: str
    """Why, in plain words."""
    baseline: float | None
    current: float | None
    change: float | None
    outside_interval: bool | None
    figures: list[JsonObject]
    """Each figure and limit that both sides have: `field`, its two values, `change`, `passed`."""
    path_change: Maybe[JsonObject] = ABSENT
    """How many `rows` the paths share, and the `k` and `change` of the one that moved most."""
    judged_on: Maybe[list[str]] = ABSENT
    """What the tolerance "noise" had to go by, of "verdict", "interval", "count" and "body"."""
    causes: list[str]
    """What else moved, in plain words."""
    changes: JsonObject
    settings_changes: JsonObject
    model_changed: Maybe[bool] = ABSENT
    data_changed: Maybe[bool] = ABSENT
    """What may lie behind the change. Both are absent unless both sides have the result."""
    inputs_changed: Maybe[bool] = ABSENT
    """Whether the files' checksums differ. It is absent unless every file has one."""
