"""The windows of a backtest, fitted one by one or side by side: see `core.stack`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.heavy.guided_k import guided_k
from ....core.heavy.second_order import SecondOrder
from ....core.model.answers import TailModel
from ....core.model.stacked import StackedModel, can_stack
from ....core.sample import Sample
from ....core.stack import Stack
from ....core.tail_fit import TailFit
from ....messages import NoEstimateError
from ...fit.choose_k import choose_k
from ...fit.plan import Plan
from ...options import Options
from ...prepare.study import ColumnStudy


class Window(Protocol):
    """One window or a stack of them. It gives estimates, and no limits."""

    def fit(self, plan: Plan, options: Options, ks: Ints) -> TailFit | None:
        """At the k that the options choose, then at `ks`; None if these values allow no fit."""


Windows = Iterator[tuple[list[int], Window]]
"""Each after the numbers of the windows that it stands for."""


class _Alone(NamedTuple):
    study: ColumnStudy

    def fit(self, plan: Plan, options: Options, ks: Ints) -> TailFit | None:
        if not plan.estimator.has_k:
            return plan.fit(self.study, np.array([0]))
        try:
            self.study.require()
            p = plan.power(self.study, options.p)
            k = choose_k(self.study, plan, options, p).k
            return plan.fit(self.study, np.append(k, ks), p, options.threshold)
        except NoEstimateError:
            return None


class StackedStudy:
    """A `Study` of several windows, for `--k auto` alone. Each number is an array over them."""

    quiet = 0

    def __init__(self, members: Sequence[ColumnStudy]) -> None:
        self.members, self.model_k = members, members[0].model_k
        self._ks: dict[int, Ints] = {}
        """By the identity of the second-order parameters, whose arrays cannot be a key."""

    def fit(self, plan: Plan, options: Options, ks: Ints) -> TailFit | None:
        if plan.assumes_heavy and not self.members[0].can_be_heavy:
            return None
        return plan.fit(self, np.atleast_1d(plan.auto_k(self) if plan.estimator.has_k else 0))

    @cached_property
    def sample(self) -> Sample:
        return Stack([member.sample for member in self.members])

    @cached_property
    def second(self) -> SecondOrder:
        return _side_by_side(member.second or member.sound_second for member in self.members)

    @cached_property
    def sound_second(self) -> SecondOrder:
        return _side_by_side(member.sound_second for member in self.members)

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


def one_by_one(windows: Mapping[int, Floats]) -> Windows:
    return (([number], _Alone(ColumnStudy(window))) for number, window in windows.items())


def stacked(windows: Mapping[int, Floats]) -> Windows:
    alike = defaultdict[tuple[int, int, bool], dict[int, ColumnStudy]](dict)
    for number, window in windows.items():
        sample = (study := ColumnStudy(window)).sample
        if not can_stack(sample, study.model_k):
            yield [number], _Alone(study)
        else:
            alike[sample.n, sample.pool, study.can_be_heavy][number] = study
    for studies in alike.values():
        yield list(studies), StackedStudy(list(studies.values()))
