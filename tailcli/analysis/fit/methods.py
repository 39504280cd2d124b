"""The measures, estimators and methods that the commands and the backtest choose from."""

from collections.abc import Callable
from dataclasses import replace

from ...core import empirical, tail_fit
from ...core.arrays import Floats, Real
from ...core.heavy import estimators as heavy
from ...core.heavy import intervals, lp, order_statistic, power_tail
from ...core.maxima import gev, l_moments, likelihood
from ...core.model import measures
from ...core.model import method as model
from ...core.pareto import gp_delta, gp_fit, gp_profile, gp_tail, short
from ...core.sample import Sample
from ..names import ADAPTIVE
from .method_parts import Estimator, Extrapolation, Interval, Measure, Method

INDEX = Measure(name="index", of_curves=measures.index, has_level=False)
QUANTILE = Measure(name="quantile", of_curves=measures.quantile, set_by_rank=True)
EXPECTILE = Measure(name="expectile", of_curves=measures.expectile, needs_mean=True)
SHORTFALL = Measure(
    name="shortfall", of_curves=measures.shortfall, needs_mean=True, set_by_rank=True
)
EXCEEDANCE = Measure(name="exceedance", of_curves=measures.exceedance, of_amount=True)
LAYER = Measure(name="layer", of_curves=measures.exceedance, of_amount=True)
MEASURES = {m.name: m for m in (INDEX, QUANTILE, EXPECTILE, SHORTFALL, EXCEEDANCE, LAYER)}

HILL = Estimator(
    name="hill", fit=heavy.hill, takes_stack=True, assumes_heavy=True, allows_censoring=True
)
EXPECTILE_BASED = Estimator(
    name="expectile",
    fit=heavy.expectile_index,
    takes_stack=True,
    assumes_heavy=True,
    starts_from_body=True,
    needs_variance=True,
)
LP = Estimator(
    name="lp",
    fit=lp.lp_index,
    assumes_heavy=True,
    iterative=True,
    starts_from_body=True,
    has_power=True,
    errors=lp.index_errors,
)
MOMENT = Estimator(name="moment", fit=gp_fit.moment, takes_stack=True)
GPML = Estimator(
    name="gpml",
    fit=gp_fit.gpml,
    takes_stack=True,
    takes_logs=False,
    iterative=True,
    lowest_index=gp_fit.LOWEST_INDEX,
    allows_censoring=True,
)
MODEL = Estimator(
    name=ADAPTIVE,
    fit=model.adaptive,
    takes_stack=True,
    takes_logs=False,
    iterative=True,
    kind="adaptive",
    allows_censoring=True,
)
NO_FIT = Estimator(
    name=None,
    fit=empirical.no_fit,
    takes_stack=True,
    kind="empirical",
    takes_logs=False,
    allows_censoring=True,
)
_GEV_INTERVALS = {
    Estimator(name=name, fit=fit, kind="maxima", takes_logs=False): interval
    for name, fit, interval in (
        (None, likelihood.most_likely, "profile"),
        ("ml", likelihood.most_likely, "profile"),
        ("l-moments", l_moments.l_moments, "fiducial"),
        ("bayes", likelihood.bayes, "posterior"),
    )
}
"""Each estimator of block maxima, with its one interval. The default has no name in a result."""
GEV_ESTIMATORS = {e.name: e for e in _GEV_INTERVALS if e.name}
ESTIMATORS = {e.name: e for e in (HILL, EXPECTILE_BASED, LP, MOMENT, GPML, MODEL)}

_HEAVY, _SHORT, _ANY = ("heavy",), ("short",), ("heavy", "short")
_PARETO, _GP = (HILL, EXPECTILE_BASED, LP), (GPML, MOMENT)

_NAIVE = Interval("naive", intervals.naive)
_WALD = Interval("naive", intervals.index_interval)
_GAUSSIAN_QUANTILE = _NAIVE, Interval("corrected", intervals.delta_quantile)
_GAUSSIAN_EXPECTILE = _NAIVE, Interval("corrected", intervals.delta_expectile)
_GAUSSIAN_SHORTFALL = _NAIVE, Interval("corrected", intervals.delta_shortfall)
_GP_EXPECTILE = (Interval("naive", gp_delta.delta_expectile),)


def _profile(estimate: Extrapolation) -> Interval:
    return Interval.of("profile", gp_profile.limits, estimate, GPML, allows_censoring=True)


def _of_sample(figure: Callable[[Sample, Real], Floats]) -> Extrapolation:
    return lambda fit, target: figure(fit.sample, target)


_INDEX_METHODS = (
    Method(
        measure=INDEX,
        name="pareto",
        tails=_HEAVY,
        estimate=tail_fit.index,
        estimators=_PARETO,
        intervals=(
            Interval("naive", intervals.index_interval, allows_censoring=True),
            Interval("corrected", intervals.index_interval, allows_censoring=True),
            Interval("adjusted", intervals.index_interval, HILL, allows_bias_reduction=False),
        ),
    ),
    Method(
        measure=INDEX,
        name="gp",
        tails=_ANY,
        estimate=tail_fit.index,
        estimators=_GP,
        intervals=(_WALD,),
        unasked_on=_SHORT,
    ),
    Method(measure=INDEX, name=ADAPTIVE, tails=_ANY, estimate=tail_fit.index, estimators=(MODEL,)),
)

_EXPECTILE_METHODS = (
    Method(
        measure=EXPECTILE,
        name=ADAPTIVE,
        tails=_ANY,
        estimate=model.expectile,
        estimators=(MODEL,),
        matching=model.matching_tail,
    ),
    Method(
        measure=EXPECTILE,
        name="indirect",
        tails=_HEAVY,
        estimate=heavy.indirect_expectile,
        estimators=_PARETO,
        intervals=(
            *_GAUSSIAN_EXPECTILE,
            Interval("corrected", intervals.corrected_indirect, HILL),
            Interval("adjusted", intervals.delta_expectile, HILL, allows_bias_reduction=False),
        ),
        matching=heavy.matching_tail,
    ),
    Method(
        measure=EXPECTILE,
        name="direct",
        tails=_HEAVY,
        estimate=heavy.direct_expectile,
        estimators=(EXPECTILE_BASED, HILL, LP),
        intervals=(
            *_GAUSSIAN_EXPECTILE,
            Interval("corrected", intervals.corrected_direct, EXPECTILE_BASED),
            Interval("corrected", intervals.adjusted_direct, HILL),
            Interval(
                "adjusted",
                intervals.adjusted_direct,
                HILL,
                allows_bias_reduction=False,
                centre=heavy.adjusted_direct_expectile,
            ),
        ),
        matching=heavy.matching_tail,
        starts_from_body=True,
        needs_variance=True,
    ),
    Method(
        measure=EXPECTILE,
        name="lp",
        tails=_HEAVY,
        estimate=lp.lp_expectile,
        estimators=(LP,),
        intervals=_GAUSSIAN_EXPECTILE,
        matching=heavy.matching_tail,
    ),
    Method(
        measure=EXPECTILE,
        name="gp",
        tails=_ANY,
        estimate=gp_tail.expectile,
        estimators=_GP,
        intervals=(*_GP_EXPECTILE, _profile(gp_tail.expectile)),
        matching=gp_tail.matching_tail,
        unasked_on=_SHORT,
    ),
    Method(
        measure=EXPECTILE,
        name="direct",
        tails=_SHORT,
        estimate=short.direct_expectile,
        estimators=_GP,
        intervals=_GP_EXPECTILE,
        matching=short.matching_tail,
        starts_from_body=True,
    ),
    Method(
        measure=EXPECTILE,
        name="direct-alt",
        tails=_SHORT,
        estimate=short.rescaled_expectile,
        estimators=_GP,
        intervals=_GP_EXPECTILE,
        matching=short.matching_tail,
        starts_from_body=True,
    ),
    Method(
        measure=EXPECTILE,
        name="indirect",
        tails=_SHORT,
        estimate=short.indirect_expectile,
        needs_exact_top=True,
        estimators=_GP,
        intervals=_GP_EXPECTILE,
        matching=short.matching_tail,
        needs_negative_index=True,
    ),
    Method(
        measure=EXPECTILE,
        name="empirical",
        tails=_ANY,
        estimate=_of_sample(empirical.expectile),
        estimators=(NO_FIT,),
        matching=_of_sample(empirical.matching_tail),
    ),
)

_QUANTILE_METHODS = (
    Method(
        measure=QUANTILE, name=ADAPTIVE, tails=_ANY, estimate=model.quantile, estimators=(MODEL,)
    ),
    Method(
        measure=QUANTILE,
        name="order-statistic",
        tails=_HEAVY,
        estimate=order_statistic.quantile,
        needs_exact_top=True,
        estimators=(HILL,),
        # Gardes and Maistre reduce the bias of the interval, never that of Hill's estimate.
        intervals=(
            Interval(
                "corrected",
                order_statistic.reduced_interval,
                unreduced=Interval("corrected", order_statistic.plain_interval),
                defined=order_statistic.unique_solution,
            ),
        ),
        reduces_bias=False,
        outwards_only=True,
    ),
    Method(
        measure=QUANTILE,
        name="weissman",
        tails=_HEAVY,
        estimate=heavy.weissman,
        estimators=_PARETO,
        intervals=_GAUSSIAN_QUANTILE,
    ),
    Method(
        measure=QUANTILE,
        name="lp",
        tails=_HEAVY,
        estimate=lp.lp_quantile,
        estimators=(LP,),
        intervals=_GAUSSIAN_QUANTILE,
    ),
    Method(
        measure=QUANTILE,
        name="gp",
        tails=_ANY,
        estimate=gp_tail.quantile,
        estimators=_GP,
        intervals=(Interval("naive", gp_delta.delta_quantile), _profile(gp_tail.quantile)),
        unasked_on=_SHORT,
    ),
    Method(
        measure=QUANTILE,
        name="empirical",
        tails=_ANY,
        estimate=_of_sample(empirical.quantile),
        estimators=(NO_FIT,),
    ),
)

_SHORTFALL_METHODS = (
    Method(
        measure=SHORTFALL, name=ADAPTIVE, tails=_ANY, estimate=model.shortfall, estimators=(MODEL,)
    ),
    Method(
        measure=SHORTFALL,
        name="indirect",
        tails=_HEAVY,
        estimate=heavy.indirect_shortfall,
        estimators=_PARETO,
        intervals=_GAUSSIAN_SHORTFALL,
    ),
    Method(
        measure=SHORTFALL,
        name="direct",
        tails=_HEAVY,
        estimate=heavy.direct_shortfall,
        estimators=_PARETO,
        intervals=_GAUSSIAN_SHORTFALL,
        starts_from_body=True,
        needs_variance=True,
    ),
    Method(
        measure=SHORTFALL,
        name="gp",
        tails=_ANY,
        estimate=gp_tail.shortfall,
        estimators=_GP,
        intervals=(Interval("naive", gp_delta.delta_shortfall), _profile(gp_tail.shortfall)),
        unasked_on=_SHORT,
    ),
    Method(
        measure=SHORTFALL,
        name="empirical",
        tails=_ANY,
        estimate=_of_sample(empirical.shortfall),
        estimators=(NO_FIT,),
    ),
)

_LAYER_METHODS = (
    Method(
        measure=LAYER,
        name=ADAPTIVE,
        tails=_ANY,
        estimate=model.survival,
        estimators=(MODEL,),
        layer_cost=model.layer,
    ),
    Method(
        measure=LAYER,
        name="weissman",
        tails=_HEAVY,
        estimate=power_tail.survival,
        estimators=(HILL,),
        intervals=(Interval.of("corrected", intervals.delta_amount, power_tail.survival),),
        layer_cost=power_tail.layer,
    ),
    Method(
        measure=LAYER,
        name="gp",
        tails=_ANY,
        estimate=gp_tail.survival,
        estimators=_GP,
        intervals=(
            Interval.of("naive", gp_delta.delta_amount, gp_tail.survival),
            _profile(gp_tail.survival),
        ),
        layer_cost=gp_tail.layer,
        unasked_on=_SHORT,
    ),
    Method(
        measure=LAYER,
        name="empirical",
        tails=_ANY,
        estimate=_of_sample(empirical.survival),
        estimators=(NO_FIT,),
        layer_cost=lambda fit, low, high: empirical.layer(fit.sample, low, high),
    ),
)

_MAXIMA_METHODS = (
    Method(
        measure=QUANTILE,
        name="gev",
        tails=_ANY,
        estimate=gev.quantile,
        estimators=tuple(_GEV_INTERVALS),
        intervals=tuple(
            Interval(name, gev.quantile_interval, e) for e, name in _GEV_INTERVALS.items()
        ),
    ),
    Method(
        measure=EXCEEDANCE,
        name="gev",
        tails=_ANY,
        estimate=gev.survival,
        estimators=tuple(_GEV_INTERVALS),
        intervals=tuple(
            Interval(name, gev.survival_interval, e) for e, name in _GEV_INTERVALS.items()
        ),
    ),
)

METHODS = (
    *_INDEX_METHODS,
    *_EXPECTILE_METHODS,
    *_QUANTILE_METHODS,
    *_SHORTFALL_METHODS,
    *_LAYER_METHODS,
    *(replace(method, measure=EXCEEDANCE) for method in _LAYER_METHODS),
    *_MAXIMA_METHODS,
)
"""Where the options rule out the adaptive method, the first other one that suits them is taken."""


def method_of(measure: Measure, name: str) -> Method:
    """The first method of that name for that measure."""
    return next(method for method in METHODS if method.measure is measure and method.name == name)
