"""From a frame to the values that are fitted: a filter or a regression, then the storms' peaks."""

from dataclasses import replace

from ...data.frame import Frame
from ..options import Options
from .conditioning import Conditioning, filtered
from .drift import about_trend
from .storms import declustered
from .study import FEWEST_VALUES, ColumnStudy, StreamedStudy


def open_column(
    frame: Frame, options: Options, fewest: int = FEWEST_VALUES
) -> tuple[Frame, ColumnStudy, Conditioning]:
    """The frame that is left, the study of its values or residuals, and the way back from those."""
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
    if options.decluster is not None:
        # Peaks of the residuals, so that the storms' threshold moves with the regression.
        frame, peaks = declustered(frame, state.residuals, options)
        state = replace(state, residuals=frame.values if plain else state.residuals[peaks])
        study = _study(frame, options)
        study.require(fewest)
    if not plain:
        study = ColumnStudy(state.residuals, options.dependence_rule, frame.transform)
    study.quiet = frame.quiet_maxima
    return frame, study, state


def _study(frame: Frame, options: Options) -> ColumnStudy:
    if frame.summary:
        return StreamedStudy(frame.values, frame.summary, options.dependence_rule, frame.transform)
    return ColumnStudy(frame.values, options.dependence_rule, frame.transform, frame.censored)
