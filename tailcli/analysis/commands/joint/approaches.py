"""The two ways of testing: by a published method at one k, and by each column's adaptive model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Ints
from ....core.joint.covariance import Joint
from ....spelling import option
from ...fit.choose_k import path_ks, whole_path_ks
from ...fit.levels import Level
from ...fit.methods import EXPECTILE
from ...fit.plan import Plan
from ...options import Options
from ...prepare.study import ColumnStudy
from .estimates import Estimates, by_model, common_inflation, published, ranks_of

Studies = Sequence[ColumnStudy]

_PATH_REACH, _PATH_COLUMNS = 4, 10
"""Each row of the adaptive path is a fit of every column. So it ends at 4 times the chosen k, and
with over 10 columns it is thinned."""


@dataclass(frozen=True)
class Published:
    """Padoan and Stupfler (2022)."""

    plan: Plan
    options: Options
    calibrated: bool

    @property
    def if_undefined(self) -> str:
        return f"no estimate, as when the threshold is not positive; try another {option('k')}"

    @property
    def if_too_heavy(self) -> str:
        return (
            "a tail index of 1/2 or more, too heavy for this test; use "
            f"{option('method', 'indirect')}"
        )

    @property
    def rests_on_model(self) -> bool:
        return self.options.k_rule == "auto"

    def counts(self, studies: Studies, choices: list[int]) -> list[int]:
        """Each column's k, from their own choices. The test has one k: the median of those."""
        k = int(np.median(choices))
        if self.options.threshold is not None:
            # With the least, every column's tail lies above the threshold.
            k = min(*choices, studies[0].size - 1)
        elif self.options.k_rule != "fixed":
            k = min(k, *(study.largest_k(heavy=True) for study in studies))
        return [k] * len(studies)

    def path_ks(self, studies: Studies, k: int) -> tuple[Ints, Ints]:
        """The k that the result shows, and those that a plot would."""
        largest = min(study.largest_k(heavy=True) for study in studies)
        return path_ks(largest, k, self.options), whole_path_ks(largest, k, self.options)

    def clustered(self, studies: Studies) -> bool:
        return common_inflation(studies) > 1

    def estimates(
        self, studies: Studies, ks: Ints, counts: Sequence[int], level: Level
    ) -> Iterator[Estimates]:
        method = self.plan.method
        joint = Joint(
            [self.plan.fit(study, ks) for study in studies],
            [np.argsort(-study.series) for study in studies],
            method.name if method.measure is EXPECTILE else method.measure.name,
            None if level.value is None else level.tail,
            self.calibrated,
        )
        return published(joint, studies)

    def for_margins(self, options: Options, k: int, path: Ints) -> Options:
        """The options under which one column alone gets the test's own estimate, and this path."""
        shown = path.tolist() or None
        return replace(options, k=k, threshold=None, k_range=shown, path=bool(shown))

    def dependence_k(self, k: int, n: int) -> int:
        """Over how many top rows the tail dependence is measured."""
        return k


class ByModel(Published):
    """Each column has its own tail, as it has in its own command."""

    @property
    def if_undefined(self) -> str:
        return f"no positive estimate; check its sign, or raise {option('tau')}"

    @property
    def if_too_heavy(self) -> str:
        return (
            "a tail index of nearly 1, too heavy for this test; use "
            f"{option('measure', 'quantile')}"
        )

    @property
    def rests_on_model(self) -> bool:
        return True

    def counts(self, studies: Studies, choices: list[int]) -> list[int]:
        return choices

    def path_ks(self, studies: Studies, k: int) -> tuple[Ints, Ints]:
        largest = min(_PATH_REACH * k, *(study.largest_k(heavy=False) for study in studies))
        shown = path_ks(largest, k, self.options, sparse=True)
        if self.options.k_range is None:
            step = -(-len(studies) // _PATH_COLUMNS)
            shown = shown[(shown == k) | (np.arange(shown.size) % step == 0)]
        return shown, whole_path_ks(largest, k, self.options, sparse=True)

    def clustered(self, studies: Studies) -> bool:
        return any(study.blocks for study in studies)

    def estimates(
        self, studies: Studies, ks: Ints, counts: Sequence[int], level: Level
    ) -> Iterator[Estimates]:
        ranks, measure = ranks_of(studies), self.plan.method.measure
        for k in ks.tolist():
            own = k == int(np.median(counts))
            threshold = self.options.threshold if own else None
            fits = [
                self.plan.fit(study, np.array([count if own else k]), threshold=threshold)
                for study, count in zip(studies, counts, strict=True)
            ]
            yield by_model(fits, studies, ranks, measure.of_curves, level.tail)

    def for_margins(self, options: Options, k: int, path: Ints) -> Options:
        return options

    def dependence_k(self, k: int, n: int) -> int:
        # The model's k reaches into the body. This is where the heavy-tail methods start.
        return min(k, round(3 * n**0.5), n - 1)
