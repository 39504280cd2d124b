"""Windows that are studied together: see `core.stack`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.heavy.guided_k import guided_k
from ....core.heavy.second_order import SecondOrder
from ....core.model.answers import StackedModel, TailModel
from ....core.model.fit import can_fit
from ....core.model.power_law import points_to_infinite_mean
from ....core.sample import Sample
from ....core.stack import Stack
from ...prepare.study import ColumnStudy

Studies = Iterator[tuple[list[int], ColumnStudy]]
"""Of numbered windows: each study, after the numbers of the windows that it stands for."""


class StackedStudy(ColumnStudy):
    """It knows what a fit with `--k auto` asks for, each as an array over the windows."""

    def __init__(self, members: Sequence[ColumnStudy]) -> None:
        super().__init__(members[0].series)
        self.members = members
        self._ks: dict[int, Ints] = {}
        """By the identity of the second-order parameters, whose arrays cannot be a key."""

    def require(self, fewest: int = 0) -> None:
        """Only windows that can be fitted are stacked."""

    @cached_property
    def sample(self) -> Sample:
        return Stack([member.sample for member in self.members])

    @cached_property
    def second(self) -> SecondOrder:
        return _side_by_side(member.second or member.sound_second for member in self.members)

    @cached_property
    def sound_second(self) -> SecondOrder:
        return _side_by_side(member.sound_second for member in self.members)

    @property
    def can_be_heavy(self) -> bool:
        return self.members[0].can_be_heavy

    @cached_property
    def model(self) -> TailModel:
        return StackedModel(self.sample, self.model_k)

    @cached_property
    def gp_k(self) -> Any:
        return np.array([member.gp_k for member in self.members])

    def heavy_k(self, second: SecondOrder | None) -> Any:
        if id(second) not in self._ks:
            self._ks[id(second)] = guided_k(self.sample, second, self.model)
        return self._ks[id(second)]


def _side_by_side(seconds: Iterable[SecondOrder]) -> SecondOrder:
    return SecondOrder(*np.array(list(seconds)).T.copy())


def one_by_one(windows: Mapping[int, Floats]) -> Studies:
    return (([number], ColumnStudy(window)) for number, window in windows.items())


def stacked(windows: Mapping[int, Floats]) -> Studies:
    """A window is still studied alone if it may have a cap, an infinite mean, or too few losses."""
    alike = defaultdict[tuple[int, bool], dict[int, ColumnStudy]](dict)
    for number, window in windows.items():
        sample = (study := ColumnStudy(window)).sample
        tied = sample.top[0] == sample.top[1]
        if tied or not can_fit(sample, study.model_k) or points_to_infinite_mean(sample):
            yield [number], study
        else:
            alike[sample.pool, study.can_be_heavy][number] = study
    for studies in alike.values():
        yield list(studies), StackedStudy(list(studies.values()))
