"""The columns' estimates and their covariance at each k, by a published method or by the model."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....core.joint import model_covariance
from ....core.joint.covariance import Joint
from ....core.model.measures import CurveMeasure
from ....core.model.method import ModelFit
from ....core.tail_fit import TailFit
from ...prepare.study import ColumnStudy


class Estimates(NamedTuple):
    k: int
    z: Floats  # (column,)
    """Each column's tail index, or the log of its estimate."""
    infinite_mean: list[bool]
    covariance: Floats  # (column, column)
    of_pairs: Floats  # (column, column)
    """The covariance to use when only two of the columns are compared."""


def common_inflation(studies: Sequence[ColumnStudy]) -> float:
    return float(np.median([study.inflation for study in studies]))


def published(joint: Joint, studies: Sequence[ColumnStudy]) -> Iterator[Estimates]:
    inflation = common_inflation(studies)
    infinite = np.column_stack([fit.infinite_mean for fit in joint.fits]).tolist()
    for i, matrix in enumerate(joint.covariances()):
        covariance = matrix * inflation
        yield Estimates(int(joint.k[i]), joint.z[i], infinite[i], covariance, covariance)


def by_model(
    fits: Sequence[TailFit],
    studies: Sequence[ColumnStudy],
    ranks: Floats,
    measure: CurveMeasure,
    tail: float,
) -> Estimates:
    """Each of `fits` has one k, which need not be the others'. `ranks` is (column, row)."""
    k, size = int(np.median([fit.k[0] for fit in fits])), len(fits)
    models = [fit.models[0] for fit in fits if isinstance(fit, ModelFit)]
    values = np.array([model.estimate(measure, tail) if model else np.nan for model in models])
    infinite = (values == np.inf).tolist()
    z = np.log(np.where(np.isfinite(values) & (values > 0), values, np.nan))
    if np.isnan(z).any():
        unknown = np.full((size, size), np.nan)
        return Estimates(k, z, infinite, unknown, unknown)
    influences = [m.influence(lambda curves: np.log(measure(curves, tail))) for m in models if m]
    variances = np.array([each.variance for each in influences])
    if np.isnan(variances).any():
        return Estimates(k, z, infinite, np.diag(variances), np.diag(variances))
    variances *= [study.inflation for study in studies]
    correlation = model_covariance.row_correlation(ranks, influences, tail)
    whole, of_pairs = (model_covariance.covariance(variances, correlation, d) for d in (size, 2))
    return Estimates(k, z, infinite, whole, of_pairs)


def ranks_of(studies: Sequence[ColumnStudy]) -> Floats:
    return np.array([model_covariance.mid_ranks(study.series) for study in studies])
