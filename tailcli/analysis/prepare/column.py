"""From a frame to the values that are fitted: a filter or a regression, then the storms' peaks."""

from dataclasses import dataclass, replace
from functools import cached_property

from ...data.frame import Frame
from ...data.preparing.horizons import summed_up
from ...messages import UsageError
from ...spelling import option
from ..options import Options
from .conditioning import Conditioning, filtered
from .drift import about_floor, about_trend
from .storms import declustered
from .study import FEWEST_VALUES, ColumnStudy, StreamedStudy
from .yearly import at_last_exposure


@dataclass(frozen=True)
class Prepared:
    """A column that is ready to be fitted, by any method and for any question."""

    frame: Frame
    """The rows that are left."""
    study: ColumnStudy
    """The study of their values, or of their residuals."""
    conditioning: Conditioning
    """The way back from the residuals to the losses."""
    options: Options
    fewest: int = FEWEST_VALUES

    @property
    def as_recorded(self) -> bool:
        """Whether the losses themselves are fitted, and not their residuals."""
        return self.conditioning.residuals is self.frame.values

    @property
    def steps_ahead(self) -> int:
        """Over how many steps to come a figure is summed, where the values are single steps."""
        horizon = self.frame.horizon
        return horizon.steps if horizon and horizon.ahead else 1

    @cached_property
    def unfiltered(self) -> "Prepared":
        """The column as it would be prepared without its filter."""
        frame = summed_up(self.frame) if self.steps_ahead > 1 else self.frame
        return prepare(frame, replace(self.options, filter="none"), self.fewest)


def prepare(frame: Frame, options: Options, fewest: int = FEWEST_VALUES) -> Prepared:
    """Filter, regress and decluster as the options ask. It takes at least `fewest` values."""
    frame = at_last_exposure(frame, options)
    study = _study(frame, options)
    if options.decluster is None or not frame.size or frame.covariates or options.trend:
        study.require(fewest)
    state = filtered(frame) if options.filter != "none" else Conditioning(frame.values)
    if frame.covariates or options.trend:
        from .regressing import regressed

        state = regressed(state, frame, options)
    plain = state.residuals is frame.values
    if not options.trend and options.filter == "none":
        state.warnings += about_trend(frame, state.residuals)
    state.warnings += about_floor(frame, options.threshold)
    if options.decluster is not None:
        # Peaks of the residuals, so that the storms' threshold moves with the regression.
        frame, peaks = declustered(frame, state.residuals, options)
        state = replace(state, residuals=frame.values if plain else state.residuals[peaks])
        study = _study(frame, options)
        study.require(fewest)
    if not plain:
        study = ColumnStudy(state.residuals, dependence_of(frame, options), frame.transform)
    study.quiet = frame.quiet_maxima
    return Prepared(frame, study, state, options, fewest)


def dependence_of(frame: Frame, options: Options) -> str:
    """Overlapping sums are known to be dependent, so no test has to show it."""
    overlap = frame.horizon and not (frame.horizon.ahead or frame.resampled or frame.storms)
    return "blocks" if overlap and options.dependence != "iid" else options.dependence_rule


def refuse_steps_ahead(frame: Frame) -> None:
    """For an analysis of the residuals, or of an amount."""
    if frame.horizon and frame.horizon.ahead:
        raise UsageError(
            f"With {option('filter')}, {option('horizon')} gives a quantile, an expectile or a "
            "shortfall of the span to come, and nothing else. Drop one of the two."
        )


def _study(frame: Frame, options: Options) -> ColumnStudy:
    if frame.summary:
        return StreamedStudy(frame.values, frame.summary, options.dependence_rule, frame.transform)
    return ColumnStudy(frame.values, dependence_of(frame, options), frame.transform, frame.censored)
