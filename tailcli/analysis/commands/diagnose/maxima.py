"""What a diagnosis says of one value a year, which it takes for annual maxima."""

from typing import NamedTuple

import numpy as np

from ....core.confidence import Confidence
from ....core.maxima.likelihood import bayes, most_likely, prior_conflict
from ....core.model.verdict import MILDEST_HEAVY
from ....core.tail_fit import Tuning
from ....data.frame import Frame
from ....data.period.units import UNITS
from ...prepare.study import ColumnStudy


class Maxima(NamedTuple):
    kind: str
    text: str
    estimator: str
    """The best for them."""


def are_maxima(frame: Frame) -> bool:
    if frame.resampled:
        return frame.resampled.aggregate == "max" and frame.resampled.unit == "year"
    yearly = frame.period is not None and frame.period.spacing == UNITS["year"]
    return yearly and not frame.storms and frame.censored is None


def maxima_finding(study: ColumnStudy, ci: float) -> Maxima | None:
    tuning, k = Tuning(quiet=study.quiet), np.zeros(1, dtype=np.int64)
    fit, estimator = most_likely(study.sample, k, tuning), "ml"
    if not prior_conflict(fit):
        fit, estimator = bayes(study.sample, k, tuning), "bayes"
    limits = fit.law_limits(lambda laws: laws.parameters[2], Confidence(ci))
    index, (lower, upper) = float(fit.gamma[0]), np.ravel(limits).tolist()
    if np.isnan(index):
        return None
    if upper < 0:
        kind, text = "short", "Short: the values have an upper limit."
    elif lower > 0:
        kind, text = "heavy", "Heavy."
    elif index > MILDEST_HEAVY:
        kind, text = "heavy", "Probably heavy."
    else:
        kind, text = "light", "Light: near a Gumbel law, as far as these years show."
    figures = f"{index:z.2f} ({lower:z.2f} to {upper:z.2f})"
    return Maxima(
        kind, f"{text} Taken as annual maxima, the values have an index of {figures}.", estimator
    )
