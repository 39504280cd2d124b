"""What a result says beside its chosen row: how that was made, and what to beware of."""

from ....core.model.answers import MODEL_VERSION
from ....core.model.curves import Curves
from ....data.frame import Frame
from ...checks import estimates as notices
from ...checks.values import about_values
from ...fit.levels import Level
from ...fit.method_choice import chosen_by
from ...fit.methods import QUANTILE
from ...fit.path_rows import PathRows
from ...results.kinds import RiskResult, TailIndexResult
from ...results.result import Record, number
from .second_reading import add_power_law


def describe(
    result: RiskResult, source: PathRows, level: Level, frame: Frame, switched: bool
) -> None:
    """`switched` says that the data ruled out the heavy-tail plan."""
    study, plan, row = source.study, source.plan, result.selected
    assert row is not None
    if level.matched:
        result.tau = row.tau
    describe_fit(result, source, frame, switched)
    if source.counts_ranks(level):
        result.own_interval = "distribution-free"
    if result.error:
        return
    if level.value is not None:
        measure = level.estimand(plan.method.measure).of_curves

        def figure(curve: Curves) -> float:
            return float(source.state.restore(measure(curve, level.tail))[0])

        add_power_law(result, source, figure)
    result.warnings += notices.about_second_order(study, plan)
    result.warnings += notices.about_level(study.sample, plan, source.options, level, row)
    result.warnings += notices.about_index(plan, row.gamma, source.p)
    thinning = result.power_law_k is not None
    result.warnings += notices.about_interval(plan, source.options, level, row, thinning)
    if source.widened[0] and plan.fits_tail:
        result.warnings.append(notices.ESTIMATE_OUTSIDE)


def describe_fit(result: TailIndexResult, source: PathRows, frame: Frame, switched: bool) -> None:
    """What holds whatever the question: the method, the data, and why there is no estimate."""
    study, plan, row = source.study, source.plan, result.selected
    assert row is not None
    _record_method(result, source)
    _record_data(result, frame)
    result.warnings += source.state.warnings
    result.warnings += notices.about_tail(study, plan, switched and plan.fits_tail)
    result.warnings += notices.about_dependence(study)
    result.warnings += about_values(frame, study.sample, result.k or 0, plan.adaptive)
    if plan.method.takes_maxima:
        result.warnings += notices.about_maxima(frame, source.yearly, source.fit, plan)
    if row.estimate is None:
        result.error = notices.failure(row, plan)


def _record_data(result: TailIndexResult, frame: Frame) -> None:
    if frame.censored is not None:
        result.censored = int(frame.censored.sum())
    if frame.in_money_of:
        result.in_money_of = frame.in_money_of
    if storms := frame.storms:
        result.events, result.observations = frame.size, storms.observations
        result.event_threshold = storms.threshold
        result.extremal_index = frame.size / storms.exceedances


def _record_method(result: TailIndexResult, source: PathRows) -> None:
    study, plan = source.study, source.plan
    if not plan.fits_tail:
        result.k_rule = "level"
    if plan.method.takes_maxima:
        result.k_rule = None
        result.tail = "heavy" if source.fit.gamma[0] > 0 else "short"
    second = study.second if plan.assumes_heavy else None
    if second := study.second_to_show if plan.adaptive and study.heavy else second:
        result.second_order = Record(rho=second.rho, b=second.b)
        if plan.adaptive or plan.overrules_second_order(study):
            result.second_order["note"] = "not-used"
    if plan.method.measure.has_level:
        result.method = plan.method.name
    result.estimator = plan.estimator.name
    if plan.interval is None or result.k_rule == "auto":
        result.model_version = MODEL_VERSION
    if plan.estimator.has_power:
        result.p = source.p
    result.interval = plan.interval.name if plan.interval else "calibrated"
    if plan.own:
        result.own_interval = plan.own.name
    if flag := chosen_by(plan.method.measure, source.options):
        result.method_chosen_by = flag
    result.bias_reduction = plan.reduce_bias
    result.dependence = "blocks" if study.blocks else "iid"
    if study.blocks:
        result.variance_inflation = study.inflation
    result.adopt(source.state.facts)


def set_against_data(result: RiskResult, source: PathRows, level: Level, frame: Frame) -> None:
    """Set the estimate beside the largest losses, and a named method's beside the model's."""
    if level.value is None:
        if source.plan.assumes_heavy and (fitted := source.study.model):
            result.adaptive_estimate = number(float(fitted.centre.index[0]))
        return
    sample, state = source.study.sample, source.state
    model = source.models[0]
    conditioned = state.residuals is not frame.values
    result.largest = float(frame.values.max() if conditioned else sample.top[0])
    if (estimate := result.estimate) is None:
        return
    measure = level.estimand(source.plan.method.measure)
    result.exceedances = int(sample.count_above(state.residual(estimate)))
    result.expected_exceedances = None
    if measure is QUANTILE:
        result.expected_exceedances = sample.n * level.tail
    elif model:
        result.expected_exceedances = sample.n * model.share_above(measure.of_curves, level.tail)
    if model and not source.plan.adaptive:
        ours = state.location + state.scale * model.estimate(measure.of_curves, level.tail)
        result.adaptive_estimate = number(ours)
        result.warnings += notices.about_disagreement(estimate, ours, source.plan)
