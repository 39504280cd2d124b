"""`--across`: do the groups of one column carry the same extreme risk?

The groups are independent samples of any sizes. So the covariance of their estimates is diagonal,
and each has its own k (Padoan and Stupfler, 2022).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.arrays import Ints
from ....core.joint.covariance import equality_statistic
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError, listing, quoted
from ....spelling import option
from ...fit.levels import Level
from ...names import MOST_COLUMNS
from ...options import QUIETLY, Execution, Options
from ...prepare.column import Prepared
from ...prepare.design import check_case
from ...results.kinds import JointResult
from ...results.labels import Subject
from ...results.result import Results
from .equality_test import JointOptions, JointTest, statistic_rows
from .estimates import Estimates
from .summary import Summary

ALLOWANCE = 0.5
"""A group whose estimate is low by chance has a low variance too, and so too much weight. That
tells more the more groups there are, so for d of them the calibrated test raises each variance by
this times 1 - 2/d. From `python -m scripts.fit_across`."""


class _Group(NamedTuple):
    data: Prepared
    k: int
    paths: tuple[Ints, Ints]
    """The k that its result shows, and those that a plot would."""


class AcrossTest(JointTest):
    """`across` names the column whose groups are compared."""

    allowance = ALLOWANCE

    def __init__(
        self, across: str, asked: JointOptions, options: Options, execution: Execution = QUIETLY
    ) -> None:
        if asked.level == "intermediate":
            raise UsageError(
                f"{option('level', 'intermediate')} is 1 - k/n, which differs between groups; "
                f"use {option('tau', 0.99)} with {option('across')}."
            )
        super().__init__(asked, options, execution)
        self._across = across

    def run_groups(self, frames: Sequence[Frame]) -> Results[JointResult]:
        """For each level: the test, then each group that it compared. One frame is one group."""
        if not 2 <= len(frames) <= MOST_COLUMNS:
            raise UsageError(
                f"{option('across')} compares 2 to {MOST_COLUMNS} groups, and "
                f"{quoted(self._across)} has {len(frames):,}: {listing(f.group for f in frames)}. "
                "Name a column that has so many, or estimate each group with quantile-ci and "
                f"{option('by')}."
            )
        groups, left_out = [], []
        with np.errstate(all="ignore"):
            for frame in frames:
                check_case(frame, self.options, needed=False)
                try:
                    groups.append(self._group(frame))
                except NoEstimateError as problem:
                    message = f"Group {quoted(frame.group)} is left out of the test. {problem}"
                    left_out.append(Notice("group-left-out", message))
            return Results(
                result
                for level in self.levels
                for result in self._compare(frames[0], groups, level, left_out)
            )

    def _group(self, frame: Frame) -> _Group:
        data, choice = self._open_one(frame)
        (k,) = self._approach.counts([data.study], [choice])
        return _Group(data, k, self._approach.path_ks([data.study], k))

    def _estimates(self, group: _Group, level: Level) -> dict[int, Estimates]:
        """One group's, by k. The model is fitted again only at the k that were asked for."""
        study, (shown, drawn) = group.data.study, group.paths
        asked = np.union1d(shown, drawn) if self.execution.plotted else shown
        if self._approach.plan.adaptive and self.options.k_range is None:
            asked = asked[:0]
        ks = np.union1d(asked[asked < study.size], [group.k]).astype(np.int64)
        return {found.k: found for found in self._approach.estimates([study], ks, [group.k], level)}

    def _compare(
        self, first: Frame, groups: Sequence[_Group], level: Level, left_out: Sequence[Notice]
    ) -> list[JointResult]:
        frames, studies = [g.data.frame for g in groups], [g.data.study for g in groups]
        names = [frame.group or "" for frame in frames]
        size, dropped = sum(f.size for f in frames), sum(f.dropped for f in frames)
        whole = Subject(column=first.name, group=None, n=size, dropped=dropped)
        labels = whole, *self._labels(first, level, studies, names, self._across)[1:]
        if len(groups) < 2:
            error = Notice("too-few-values", "Fewer than two groups can be fitted; merge some.")
            return [JointResult.of(*labels, warnings=left_out, error=error)]
        each = [self._estimates(group, level) for group in groups]
        chosen = self._independent([own[group.k] for own, group in zip(each, groups, strict=True)])
        # At a k that was asked for, every group takes that k.
        shared = [k for k in self.options.k_range or () if all(k in own for own in each)]
        found = [*(self._independent([own[k] for own in each]) for k in shared), chosen]
        statistics = np.array([equality_statistic(x.z, x.covariance) for x in found])
        defined = np.array([np.isfinite(x.z).all() for x in found])
        ks = np.array([x.k for x in found])
        rows, row = (
            statistic_rows(ks[part], statistics[part], defined[part], len(groups))
            for part in (slice(-1), slice(-1, None))
        )
        logs, extreme = self.measure.has_level, level.value is not None
        summary = Summary(
            names, studies, chosen, self.options.ci, logs, extreme, self._approach, True
        )
        p_value = (selected := row[chosen.k]).p_value
        result = JointResult.of(
            *labels,
            None if p_value is None else summary.verdict(self.asked.measure, p_value),
            selected=selected,
            path=list(rows.values()) or [selected] * bool(self.options.path),
            warnings=left_out,
            error=summary.failure() if p_value is None else None,
        )
        if result.error or not self.with_margins:
            return [result]
        singles = [self._single(g.data, g.k, g.paths, level, len(groups)) for g in groups]
        along = [{k: (x.z[0], x.covariance[0, 0]) for k, x in own.items()} for own in each]
        return [result, *summary.margins(singles, along)]

    def _independent(self, groups: Sequence[Estimates]) -> Estimates:
        """The groups' estimates as one vector, whose k is the median of theirs."""
        of_pairs = np.diag([each.covariance[0, 0] for each in groups])
        covariance = of_pairs * (1 + self.calibrated * self.allowance * (1 - 2 / len(groups)))
        k, z = int(np.median([each.k for each in groups])), np.array([each.z[0] for each in groups])
        return Estimates(k, z, [each.infinite_mean[0] for each in groups], covariance, of_pairs)
