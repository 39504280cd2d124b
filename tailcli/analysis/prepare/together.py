"""Many small groups, fitted side by side where they have the same size: see `core.stack`."""

from collections import defaultdict
from collections.abc import Iterable

from ...core.model.stacked import MemberModel, StackedModel, can_stack
from ...core.stack import Stack
from .study import FEWEST_VALUES, ColumnStudy

_FEWEST_STACKED = 3
"""A smaller stack saves no time."""


def fit_together(studies: Iterable[ColumnStudy]) -> None:
    """Give each study the model that it would fit by itself, at a fraction of the cost."""
    alike = defaultdict[tuple[int, int], list[ColumnStudy]](list)
    for study in studies:
        sample = study.sample
        whole = sample.censored is None and sample.top.size == sample.n >= FEWEST_VALUES
        if whole and can_stack(sample, study.model_k):
            # The bins and the prior follow from these two numbers.
            alike[sample.n, sample.pool].append(study)
    for members in (each for each in alike.values() if len(each) >= _FEWEST_STACKED):
        stack = StackedModel(Stack([study.sample for study in members]), members[0].model_k)
        for place, study in enumerate(members):
            study.model = MemberModel(stack, place, study.sample)
