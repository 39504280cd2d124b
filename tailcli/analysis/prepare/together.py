"""Many small groups, fitted side by side where they have the same size: see `core.stack`."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.heavy.second_order import second_orders
from ...core.model.stacked import can_stack, joined_power_laws, member_models
from ...core.stack import Stack
from .study import FEWEST_VALUES, ColumnStudy

_FEWEST_STACKED = 3
"""A smaller stack saves no time."""


def fit_together(studies: Iterable[ColumnStudy]) -> None:
    """Give each study the fits that it would make by itself, at a fraction of the cost."""
    alike = defaultdict[tuple[int, int], list[ColumnStudy]](list)
    for study in studies:
        sample = study.sample
        whole = sample.censored is None and sample.top.size == sample.n >= FEWEST_VALUES
        if whole and can_stack(sample, study.model_k):
            # The bins and the prior follow from these two numbers.
            alike[sample.n, sample.pool].append(study)
    for members in (each for each in alike.values() if len(each) >= _FEWEST_STACKED):
        _give_models(members)
        _give_second_orders(members)


def _give_models(members: list[ColumnStudy]) -> None:
    stack = Stack([study.sample for study in members])
    for study, model in zip(members, member_models(stack, members[0].model_k), strict=True):
        study.model = model
    laws = joined_power_laws(stack, [study.power_law for study in members])
    for study, law in zip(members, laws, strict=True):
        study.power_law = law


def _give_second_orders(members: list[ColumnStudy]) -> None:
    """They rest on the positive values, so samples of returns seldom have as many to share."""
    size = members[0].sample.positives
    if all(study.sample.positives == size for study in members):
        tops = np.array([study.sample.top for study in members])
        for study, second in zip(members, second_orders(tops, size), strict=True):
            study.second = second
