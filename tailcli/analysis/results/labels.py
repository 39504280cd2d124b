"""The parts that any result may have: which data it is about, and which question it answers."""

from typing import TYPE_CHECKING

from .part import ABSENT, Maybe, Part, part
from .record import JsonObject, Record

if TYPE_CHECKING:
    from ...data.body import BodyQuantile
    from ...data.frame import Frame


@part
class Subject(Part):
    """The values that were analysed, and what one of them is if it is not one row of the input."""

    column: str | None
    group: str | None
    n: int
    dropped: int
    transform: Maybe[str] = ABSENT
    weights: Maybe[dict[str, float]] = ABSENT
    horizon: Maybe[int] = ABSENT
    """How many steps a loss is the sum of."""
    summed_by: Maybe[str] = ABSENT
    resample: Maybe[str] = ABSENT
    aggregate: Maybe[str] = ABSENT
    quiet_periods: Maybe[int] = ABSENT
    year_start: Maybe[int] = ABSENT
    body: "Maybe[list[BodyQuantile]]" = ABSENT
    """The median and the upper decile with their bands of noise, which `compare` watches."""


def subject_of(frame: "Frame") -> Subject:
    blocks = frame.resampled
    return Subject(
        column=frame.name,
        group=frame.group,
        n=frame.size,
        dropped=frame.dropped,
        transform=None if frame.transform == "none" else frame.transform,
        weights=frame.weights,
        horizon=frame.horizon.steps if frame.horizon else None,
        summed_by=frame.summed_by,
        resample=blocks.unit if blocks else None,
        aggregate=blocks.aggregate if blocks else None,
        quiet_periods=blocks.quiet if blocks else None,
        year_start=blocks.year_start if blocks and blocks.year_start != 1 else None,
        body=frame.body,
    )


@part
class Head(Part):
    """Every result has these fields, as None unless a part gives them."""

    tau: Maybe[float | None] = ABSENT
    tail: Maybe[str | None] = ABSENT
    second_order: Maybe[Record | None] = ABSENT
    k_rule: Maybe[str | None] = ABSENT


@part
class Adjusted(Part):
    """How many losses are censored, and the date whose money they are in."""

    censored: Maybe[int] = ABSENT
    in_money_of: Maybe[str] = ABSENT
    policy_limits: Maybe[str] = ABSENT
    """Whether the figures are "before" or "after" them, where any were given."""
    unreported: Maybe[int] = ABSENT
    """How many of the n values stand in for claims that the list leaves out."""


@part
class Asked(Part):
    """Which question a result answers, where a command has several."""

    part: Maybe[str] = ABSENT
    """The command that this result of a report comes from."""
    source: Maybe[str] = ABSENT
    given: Maybe[str] = ABSENT
    match_var: Maybe[float] = ABSENT
    return_period_unit: Maybe[str] = ABSENT
    """Whether "years" or "observations" were asked for."""
    return_period_years: Maybe[float] = ABSENT
    above: Maybe[float] = ABSENT
    side: Maybe[str] = ABSENT
    """Under a treaty: "ceded" or "net"."""


@part
class Cover(Part):
    """The layer that a result is about, with its annual terms."""

    attachment: float
    limit: float | None
    """None is unlimited."""
    annual_deductible: Maybe[float] = ABSENT
    annual_limit: Maybe[float] = ABSENT
    reinstatement_rate: Maybe[float] = ABSENT


@part
class Forecaster(Part):
    """Whose forecasts a result is about; None if a backtest could not be run."""

    forecaster: str | None


@part
class Named(Part):
    """The method and the estimator that were named, on a result that has no fit to say so."""

    method: Maybe[str] = ABSENT
    estimator: Maybe[str | None] = ABSENT


@part
class Variant(Part):
    """With `--sensitivity`: under which choice a result was made."""

    variant: Maybe[str] = ABSENT
    variant_note: Maybe[str] = ABSENT
    """The same in words, with the options that repeat it."""
    fit_check: Maybe[JsonObject] = ABSENT
    """The `exceedances` `above` a high quantile of the fit, the `expected_exceedances`, and
    whether they show a `poor` fit."""
    sensitivity: Maybe[str] = ABSENT
    """On the default: what moves it most."""
    variants: Maybe[list[JsonObject]] = ABSENT
    """On a part of a report: each variant in short."""
