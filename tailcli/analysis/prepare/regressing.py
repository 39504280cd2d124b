"""`--covariate`, `--trend` and `--spread`: which regression is fitted, and what is said of it."""

from dataclasses import replace
from math import hypot
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ...core.arrays import Floats
from ...core.confidence import Confidence
from ...core.regression import tail
from ...core.regression.lines import Line, Regression
from ...core.regression.maxima import joint_fit
from ...data.frame import Frame
from ...messages import NoEstimateError, Notice
from ...spelling import option
from ..options import Options, is_adaptive
from ..results.estimates import Conditioned
from ..results.record import JsonObject
from .conditioning import Conditioning
from .design import Design, about_case, collinear, middle_of, year_asked

_LEVEL = 0.01
"""The level of the test for a varying spread. One fitted by chance spoils a year far ahead."""
_PILE = 0.25
"""With this share of the values at their minimum, as dry days are, they cannot simply shift."""


class Chosen(NamedTuple):
    regression: Regression
    p_value: float | None = None
    """The p-value of a constant spread, where that was tested."""
    ignored: Line | None = None
    """A log scale that the test could not confirm. It moves no estimate, and widens the limits."""

    def spread_error(self, point: Floats) -> float:
        """The standard error of the log scale."""
        if log_scale := self.regression.log_scale:
            return log_scale.error(point)
        return self.ignored.error_if_ignored(point) if self.ignored else 0.0


def _spread_varies() -> Notice:
    return Notice(
        "spread-varies",
        "The spread of the values changes too, and this method only shifts them, so it may be far "
        f"off. Add {option('spread', 'varying')}; to accept the shift, "
        f"{option('spread', 'constant')}.",
    )


def _no_fit(what: str, remedy: str) -> NoEstimateError:
    return NoEstimateError("undefined", f"{what} cannot be fitted to these values. {remedy}")


def _of_maxima(values: Floats, design: Floats, options: Options) -> Chosen:
    prior, varying = options.estimator not in (None, "ml"), options.spread == "varying"
    if not (fit := joint_fit(values, design, varying, prior)):
        remedy = "Use fewer terms" + f", or {option('estimator', 'bayes')}" * (not prior)
        raise _no_fit("That extreme-value regression", f"{remedy}.")
    if options.spread == "auto" and (other := joint_fit(values, design, True, prior)):
        # The likelihood ratio runs high on short records, by about this factor.
        deviance = (
            2
            * (other.log_likelihood - fit.log_likelihood)
            * (1 - (2 * design.shape[1] + 3) / values.size)
        )
        return Chosen(fit.regression, float(chdtrc(design.shape[1], max(deviance, 0))))
    return Chosen(fit.regression)


def _of_any(values: Floats, design: Design, frame: Frame, options: Options) -> Chosen:
    x, blocks = design.matrix, design.blocks(frame)
    per_slope = tail.tail_count(values) / (x.shape[1] + 1)
    if options.spread == "varying":
        if per_slope < tail.FEWEST_PER_SLOPE / 2 or not (fit := tail.spreading(values, x, blocks)):
            raise _no_fit(
                "A varying spread",
                f"Use more data, fewer terms, or {option('spread', 'constant')}.",
            )
        return Chosen(fit.regression)
    shift, testable = tail.shift(values, x, blocks), per_slope >= tail.FEWEST_PER_SLOPE
    if not (options.spread == "auto" and testable and (fit := tail.spreading(values, x, blocks))):
        return Chosen(shift)
    if not is_adaptive(options):
        # The published methods only shift the values, unless they are told otherwise.
        return Chosen(shift, fit.p_value)
    if np.mean(values == values.min()) > _PILE:
        return Chosen(fit.regression)
    if fit.p_value < _LEVEL:
        return Chosen(fit.regression, fit.p_value)
    return Chosen(shift, fit.p_value, fit.body)


def _choose(values: Floats, design: Design, frame: Frame, options: Options) -> Chosen:
    if frame.quiet_maxima:
        raise NoEstimateError(
            "undefined",
            f"Some blocks have no loss, and so no level that could move. Drop {option('resample')} "
            "and fit the events themselves.",
        )
    y, x = values, design.matrix
    slopes, _, rank, _ = np.linalg.lstsq(x, y - y.mean(), rcond=1e-10)
    if rank < x.shape[1] or y.size < rank + 4 or (y - x @ slopes).std() <= 1e-10 * y.std():
        raise collinear(frame)
    if options.method == "gev":
        return _of_maxima(y, x, options)
    return _of_any(values, design, frame, options)


def regressed(before: Conditioning, frame: Frame, options: Options) -> Conditioning:
    """With covariates the residuals lie about 0. With a trend alone they keep their unit and their
    level: they are the values as they would have been in the middle of the record."""
    design, at = Design.of(frame, options), options.at or {}
    chosen = _choose(before.residuals, design, frame, options)
    fit, p_value = chosen.regression, chosen.p_value
    level = 0.0 if frame.covariates else fit.location.intercept
    residuals = level + fit.residuals(before.residuals, design.matrix)
    year = None if design.times is None else year_asked(design.times, options)
    facts = Conditioned(
        **vars(before.facts),
        spread="varying" if fit.log_scale else "constant",
        spread_p_value=p_value,
        regression=_coefficients(fit, design) | {"at": dict(at)} if frame.covariates else None,
        trend=None if year is None else _trend(fit, design, options.ci) | {"year": year},
    )
    state = replace(before, residuals=residuals, facts=facts)
    if p_value is not None and p_value < _LEVEL and not fit.log_scale:
        state.warnings = [*state.warnings, _spread_varies()]
    if frame.covariates and not at:
        return state

    def in_year(when: float | None) -> Conditioning:
        point = design.point(frame, at, None if when is None else middle_of(when, options))
        scale, spread_error = float(fit.scale(point)), chosen.spread_error(point)
        return replace(
            state,
            location=before.location
            + before.scale * (float(fit.location.at(point)) - scale * level),
            scale=before.scale * scale,
            location_error=hypot(before.location_error, before.scale * fit.location.error(point)),
            scale_error=scale * hypot(before.scale_error, before.scale * spread_error),
            pivot=level,
            allows_for_clusters=design.blocks(frame) is not None,
            errors_always_count=bool(options.trend or fit.log_scale or options.method == "gev"),
        )

    time = None if year is None else middle_of(year, options)
    state.warnings = state.warnings + about_case(frame, at, design.times, time)
    asked = in_year(year)
    if not 1e-30 < asked.scale / before.scale < 1e30:
        raise _no_fit(
            "So distant a case", f"Ask for a nearer one, or use {option('spread', 'constant')}."
        )
    return replace(asked, in_year=in_year if options.trend else None)


def _coefficients(fit: Regression, design: Design) -> JsonObject:
    def named(line: Line) -> dict[str, float]:
        return dict(zip(design.names, (line.slopes / design.unit).tolist(), strict=False))

    own = slice(len(design.names))
    intercept = (
        fit.location.intercept - design.centre[own] @ (fit.location.slopes / design.unit)[own]
    )
    found: JsonObject = {"intercept": float(intercept), "coefficients": named(fit.location)}
    return found | ({"log_scale": named(fit.log_scale)} if fit.log_scale else {})


def _trend(fit: Regression, design: Design, ci: float) -> JsonObject:
    def per_year(line: Line, names: tuple[str, str, str]) -> JsonObject:
        half_width = Confidence(ci).z * np.sqrt(line.covariance[-1, -1])
        ends = (line.slopes[-1] + half_width * np.array([0, -1, 1])) / design.unit[-1]
        return dict(zip(names, ends.tolist(), strict=True))

    found = per_year(fit.location, ("slope", "lower", "upper"))
    if fit.log_scale:
        found |= per_year(fit.log_scale, ("log_scale", "log_scale_lower", "log_scale_upper"))
    return found
