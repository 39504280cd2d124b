"""The parts of a result that say how a fit was made, and from which data."""

from ....core.model.answers import MODEL_VERSION
from ....data.frame import Frame
from ...fit.method_choice import chosen_by
from ...fit.tails.base import FittedTail
from ...results.estimates import Declustered, Endpoint, HowMade, Outlook, OwnLimits, Widened
from ...results.labels import Adjusted, Head
from ...results.part import Part


def fit_parts(tail: FittedTail, distribution_free: bool = False) -> list[Part | None]:
    """What holds whatever the question, but for whether the answer came from the ranks alone."""
    study, plan, frame = tail.data.study, tail.plan, tail.data.frame
    interval = plan.interval.name if plan.interval else "calibrated"
    from_model = plan.interval is None or tail.k_rule == "auto"
    return [
        Head(tail=tail.tail_type, second_order=tail.second_order, k_rule=tail.k_rule),
        HowMade(
            method=plan.method.name if plan.method.measure.has_level else None,
            estimator=plan.estimator.name,
            model_version=MODEL_VERSION if from_model else None,
            p=tail.p if plan.estimator.has_power else None,
            interval=interval,
            own_interval=plan.own.name if plan.own else None,
            method_chosen_by=chosen_by(plan.method.measure, tail.options),
            bias_reduction=plan.reduce_bias,
            dependence="blocks" if study.blocks else "iid",
            variance_inflation=study.inflation if study.blocks else None,
        ),
        tail.data.conditioning.facts,
        Adjusted(
            censored=None if frame.censored is None else int(frame.censored.sum()),
            in_money_of=frame.in_money_of,
            policy_limits=("after" if tail.options.after_limits else "before")
            if "limit" in frame.extras
            else None,
            unreported=int(frame.extras["unreported"].sum())
            if "unreported" in frame.extras
            else None,
        ),
        _storms(frame),
        OwnLimits(interval=interval, own_interval="distribution-free")
        if distribution_free
        else None,
    ]


def _storms(frame: Frame) -> Declustered | None:
    if not (storms := frame.storms):
        return None
    return Declustered(
        events=frame.size,
        observations=storms.observations,
        event_threshold=storms.threshold,
        extremal_index=frame.size / storms.exceedances,
    )


def widened(tail: FittedTail, rate_error: float) -> Widened:
    """What the method's own interval takes in, of the errors that its paper leaves out."""
    plan, unit = tail.plan, tail.data.conditioning
    fitted = bool(unit.location_error or unit.scale_error) and plan.method.measure.has_level
    counted = fitted and unit.errors_always_count
    causes = {
        "clusters": tail.ci.inflation > 1,
        "filter": counted and unit.facts.has("filter"),
        "regression": counted and (unit.facts.has("regression") or unit.facts.has("trend")),
        "rate": rate_error > 0,
    }
    found = [cause for cause, counts in causes.items() if counts]
    return Widened(own_widened_for=found if plan.own and found else None)


def endpoint(tail: FittedTail) -> Endpoint | None:
    limits = tail.endpoint_limits
    return limits and Endpoint(endpoint_lower=limits[0], endpoint_upper=limits[1])


def outlook(tail: FittedTail, in_years: bool = True) -> Outlook:
    """The part that says what a row's predictive figures rest on, and whether they lead."""
    ahead = tail.year_ahead if in_years else None
    return Outlook(
        predictive=tail.options.predictive or None, predictive_years=ahead and ahead.years
    )
