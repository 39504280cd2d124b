"""One column under study: its ordered sample, and what is worked out about it once."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.censoring import sample_of
from ...core.heavy.estimators import hill
from ...core.heavy.guided_k import guided_k
from ...core.heavy.lp import best_p
from ...core.heavy.second_order import SecondOrder, estimate_second_order
from ...core.heavy.second_order_check import contradicts
from ...core.heavy.tail_type import TailCheck, check_tail
from ...core.model.answers import TailModel
from ...core.model.fit import default_k
from ...core.model.method import model_of
from ...core.model.power_law import PowerLaw, plausible_power_law
from ...core.model.verdict import Verdict, judge
from ...core.sample import Sample
from ...core.series import clusters
from ...core.tail_fit import Tuning
from ...data.frame import Summary, thinned
from ...messages import NoEstimateError
from ...sizes import SIZES
from ...spelling import option

FEWEST_VALUES = 10
SMALLEST_K = 5
"""Floors, not tuned: below them no estimator has a usable variance."""
_PILOT_K = 50
"""The pilot k of Stupfler and Usseglio-Carleve (2023), section 4.2."""

_Found = TypeVar("_Found")


def sign_advice(transform: str) -> str:
    """For data with hardly a positive value."""
    if transform == "none":
        return f"If losses are written as negative numbers, add {option('transform', 'negate')}."
    return "Check that the transform has made losses positive, and not gains."


class Study(Protocol):
    """What an estimator and `--k auto` need. A stack of windows has this much, and no limits."""

    @property
    def sample(self) -> Sample: ...
    @property
    def quiet(self) -> int: ...
    @property
    def second(self) -> SecondOrder | None: ...
    @property
    def sound_second(self) -> SecondOrder: ...
    @property
    def model(self) -> TailModel | None: ...
    @property
    def model_k(self) -> int: ...
    @property
    def gp_k(self) -> Any: ...
    def heavy_k(self, second: SecondOrder | None) -> Any: ...


class ColumnStudy:
    """`series` keeps the rows' order, which the check for clustering needs."""

    def __init__(
        self,
        series: Floats,
        dependence: str = "iid",
        transform: str = "none",
        censored: Bools | None = None,
    ) -> None:
        self.series, self.dependence, self.transform = series, dependence, transform
        self.censored = censored
        self.quiet = 0
        """How many block maxima are zeros that stand for a block without a loss."""
        self._known: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work: Callable[[], _Found]) -> _Found:
        """What `work` gives, remembered under `key`, so that no later question repeats it."""
        if key not in self._known:
            self._known[key] = work()
        found: _Found = self._known[key]
        return found

    @property
    def size(self) -> int:
        return self.series.size

    def require(self, fewest: int = FEWEST_VALUES) -> None:
        if self.size < fewest:
            raise NoEstimateError(
                "too-few-values",
                f"There are {self.size} usable values and this needs at least {fewest}; "
                "supply more data.",
            )
        if self.sample.top[0] == self.sample.minimum:
            raise NoEstimateError(
                "constant",
                f"Every value is {self.sample.top[0]:g}, so there is no tail; check the column.",
            )
        if (exact := int(self.sample.uncensored(np.array(self.sample.n)))) < fewest:
            raise NoEstimateError(
                "too-few-values",
                f"Only {exact} of the values are not censored, and this needs {fewest}. Check that "
                "the marks or the limits are not the wrong way round.",
            )

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.series, self.censored)

    @cached_property
    def second(self) -> SecondOrder | None:
        return estimate_second_order(self.sample) if self.sample.censored is None else None

    @cached_property
    def sound_second(self) -> SecondOrder:
        """With b = 0 in place of unusable estimates, which leaves the correction for the mean."""
        if self.second is None or contradicts(self.sample, self.second):
            return SecondOrder(rho=-1.0, b=0.0)
        return self.second

    @cached_property
    def _timing(self) -> clusters.Timing:
        return clusters.timing_of(self.sample, self.series)

    def _steps(self) -> tuple[int, int]:
        return clusters.rises_and_falls(self.series)

    def _thinned(self) -> Floats:
        return thinned(self.series)

    @cached_property
    def second_to_show(self) -> SecondOrder | None:
        """Beside the adaptive model, which does not use them. A large sample is thinned first."""
        return (
            self.second
            if self.size <= SIZES.large
            else estimate_second_order(Sample(self._thinned()))
        )

    @cached_property
    def clustering(self) -> clusters.Clustering:
        return clusters.check_clustering(self._timing, self._steps)

    @cached_property
    def blocks(self) -> bool:
        """Whether intervals allow for clustered extremes."""
        if self.dependence == "iid":
            return False
        return not self.clustering.ordered if self.dependence == "blocks" else self.clustering.found

    @cached_property
    def inflation(self) -> float:
        return clusters.variance_inflation(self._timing) if self.blocks else 1.0

    @cached_property
    def tail_check(self) -> TailCheck:
        if self.sample.censored is None:
            return check_tail(self.sample, self.inflation)
        # Limits make any tail look short to that check, so the model judges.
        kind, index = (self.verdict.kind, self.verdict.index) if self.verdict else ("heavy", np.nan)
        return TailCheck(kind, self.model_k, index)

    @property
    def can_be_heavy(self) -> bool:
        return self.sample.positives >= FEWEST_VALUES

    @cached_property
    def model_k(self) -> int:
        return default_k(self.sample.pool)

    @cached_property
    def model(self) -> TailModel | None:
        """The adaptive model at its own k: the source of every calibrated interval."""
        return model_of(self.sample, self.model_k) if self.sample.n >= FEWEST_VALUES else None

    @cached_property
    def verdict(self) -> Verdict | None:
        return judge(self.model) if self.model else None

    @cached_property
    def power_law(self) -> PowerLaw | None:
        """A plain one that the large losses do not rule out."""
        return plausible_power_law(self.sample) if self.model else None

    @property
    def heavy(self) -> bool:
        """By the adaptive model; the published methods go by `tail_check`."""
        return self.verdict is None or self.verdict.kind == "heavy"

    @cached_property
    def gp_k(self) -> int:
        """`--k auto` of a generalized Pareto fit: n^(2/3), but at most a quarter of the losses."""
        size = self.sample.above_minimum
        usual = min(size / 4, (size * self.inflation) ** (2 / 3))
        k = min(max(int(usual), SMALLEST_K), size)
        middle = int(self.sample.mid_tie(np.array(k)))
        return middle if 3 <= middle <= size else k

    def heavy_k(self, second: SecondOrder | None) -> int:
        """`--k auto` of a heavy-tail estimator that has this bias reduction."""
        return self.once(("guided", second), lambda: int(guided_k(self.sample, second, self.model)))

    def pool(self, heavy: bool) -> int:
        """How many values can belong to the tail: the positive ones, or those above the minimum."""
        return self.sample.positives if heavy else self.sample.above_minimum + 1

    def largest_k(self, heavy: bool) -> int:
        return min(self.sample.n // 2, self.pool(heavy) - 1)

    @cached_property
    def pilot(self) -> float:
        """A bias-reduced Hill estimate, from which p and k are chosen."""
        k = np.array(min(_PILOT_K, self.sample.positives // 2))
        return float(hill(self.sample, k, Tuning(self.sound_second)).gamma)

    def p(self, given: float | str | None) -> float:
        if not isinstance(given, str | None):
            return float(given)
        if self.second is None or not self.pilot > 0:
            raise NoEstimateError(
                "no-second-order",
                f"{option('p', 'auto')} cannot be worked out on these data; try "
                f"{option('p', 1.4)}.",
            )
        return best_p(self.pilot, self.second.rho)


class StreamedStudy(ColumnStudy):
    """The study of a column that was read in batches. `series` has only its largest values."""

    def __init__(self, largest: Floats, summary: Summary, dependence: str, transform: str) -> None:
        super().__init__(largest, dependence, transform)
        self._summary = summary

    @property
    def size(self) -> int:
        return self._summary.n

    @cached_property
    def sample(self) -> Sample:
        from ...core.top_sample import TopSample, Totals

        s = self._summary
        return TopSample(
            self.series, Totals(s.n, s.total, s.minimum, s.at_minimum, s.positives, s.negatives)
        )

    @cached_property
    def _timing(self) -> clusters.Timing:
        return clusters.timing_of(self.sample, self.series, self._summary.positions)

    def _steps(self) -> tuple[int, int]:
        return self._summary.rises, self._summary.falls

    def _thinned(self) -> Floats:
        return self._summary.thinned
