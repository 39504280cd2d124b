"""Do several columns carry the same extreme risk? (Padoan and Stupfler, 2022)"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from ....core.arrays import Bools, Floats, Ints
from ....core.joint.covariance import Joint, equality_statistic
from ....core.model.answers import MODEL_VERSION
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError, listing, quoted
from ...fit.choose_k import choose_k, path_ks, whole_path_ks
from ...fit.levels import Level, LevelOptions
from ...fit.method_choice import EXPECTILE_POWER
from ...fit.methods import EXPECTILE, INDEX, QUANTILE
from ...names import (
    ADAPTIVE,
    ALIASES,
    COVARIANCES,
    JOINT_LEVELS,
    JOINT_MEASURES,
    JOINT_METHODS,
    MOST_COLUMNS,
)
from ...options import Levels, Options, require_choice
from ...prepare.column import open_column
from ...prepare.conditioning import Conditioning
from ...prepare.design import check_case
from ...prepare.study import ColumnStudy
from ...results.kinds import JointResult, RiskResult
from ...results.result import Record, Results, path_rows, records
from ..risk_measures import Estimation
from .estimates import Estimates, by_model, common_inflation, published, ranks_of
from .summary import Summary

Opened = tuple[ColumnStudy, Conditioning]

_MEASURES = {"expectile": EXPECTILE, "quantile": QUANTILE, "tail-index": INDEX}
_METHODS = {
    "expectile": (ADAPTIVE, "indirect", "direct"),
    "quantile": (ADAPTIVE, "weissman"),
    "tail-index": (),
}
"""The first published one is the default where an option asks for such."""
_PATH_REACH, _PATH_COLUMNS = 4, 10
"""Each row of the adaptive path is a fit of every column. So it ends at 4 times the chosen k, and
with over 10 columns it is thinned."""
_FIRST_LOOK = 200
"""Columns that differ nearly always show it in so many rows, which spares a full pass."""


@dataclass(frozen=True, kw_only=True)
class JointOptions:
    """Each field is the command-line option of the same name."""

    measure: str = "expectile"
    tau: Levels = None
    level: str = "extreme"
    method: str | None = None
    covariance: str = "calibrated"

    def __post_init__(self) -> None:
        require_choice("measure", self.measure, JOINT_MEASURES)
        require_choice("level", self.level, JOINT_LEVELS)
        require_choice("covariance", self.covariance, COVARIANCES)
        if self.measure == "tail-index" and (self.tau is not None or self.level != "extreme"):
            raise UsageError("A tail index has no level; drop --tau and --level.")
        if self.level == "intermediate" and self.tau is not None:
            raise UsageError("--level intermediate is the level 1 - k/n; drop --tau and set --k.")
        allowed = _METHODS[self.measure]
        if self.named and self.named not in allowed:
            require_choice("method", self.named, JOINT_METHODS)
            remedy = f"--method {' or '.join(allowed)}" if allowed else "no --method"
            raise UsageError(f"--measure {self.measure} takes {remedy}; change one of the two.")
        if self.named == ADAPTIVE and self.published_only:
            raise UsageError(
                f"{self.published_only[0]} belongs to the published test, not to --method "
                f"{ADAPTIVE}; drop one of the two."
            )

    @property
    def named(self) -> str | None:
        return ALIASES.get(self.method or "", self.method)

    @property
    def published_only(self) -> list[str]:
        given = {
            f"--covariance {self.covariance}": self.covariance != "calibrated",
            f"--level {self.level}": self.level != "extreme",
        }
        return [flag for flag, present in given.items() if present]


class JointTest:
    """Checks the options once; `run` then serves each group."""

    with_margins = True
    """Whether a result for each column follows the test. A study of its size needs none."""

    def __init__(self, asked: JointOptions, options: Options) -> None:
        self.asked, self.measure = asked, _MEASURES[asked.measure]
        self.calibrated = asked.covariance == "calibrated"
        flags = [*asked.published_only, *options.published_only]
        self._chosen_by = flags[0] if flags and not asked.named else None
        methods = _METHODS[asked.measure]
        self.method = asked.named or (methods[bool(flags)] if methods else None)
        self.adaptive = self.method == ADAPTIVE
        if not self.calibrated:
            if options.bias_reduction:
                raise UsageError(
                    "--covariance adjusted has no bias reduction; drop --bias-reduction."
                )
            options = replace(options, bias_reduction=False, dependence=options.dependence or "iid")
        self.options = options = replace(options, method=None)
        extreme = asked.level == "extreme" and self.measure.has_level
        self.levels = LevelOptions(tau=asked.tau).levels(options) if extreme else [Level()]
        self._margin = replace(
            options,
            method=self.method,
            estimator=None if self.adaptive else "hill",
            k_range=None,
            path=False,
            plotted=False,
        )
        self._plan = Estimation(self.measure, self.levels, self._margin).allowed["heavy"]

    def run(self, frame: Frame) -> Results[JointResult]:
        if not 2 <= len(frame.losses) <= MOST_COLUMNS:
            raise UsageError(
                f"The test takes 2 to {MOST_COLUMNS} columns and was given {len(frame.losses)}: "
                f"{listing(frame.losses)}. Name them with --column, once for each."
            )
        check_case(frame, self.options, needed=False)
        try:
            with np.errstate(all="ignore"):
                opened, counts = self._open(frame)
                return Results(
                    r for level in self.levels for r in self._test(frame, opened, counts, level)
                )
        except NoEstimateError as problem:
            return Results(self._blank(frame, level, problem.notice) for level in self.levels)

    def _blank(self, frame: Frame, level: Level, error: Notice | None = None) -> JointResult:
        result = JointResult.about(frame)
        result.tau, result.tail = level.value, "heavy"
        result.k_rule, result.error = self.options.k_rule, error
        result.columns = list(frame.losses)
        result.measure = self.asked.measure
        result.level = self.asked.level
        result.covariance = self.asked.covariance
        if self.method:
            result.method = self.method
            if self._chosen_by:
                result.method_chosen_by = self._chosen_by
        return result

    def _open(self, frame: Frame) -> tuple[list[Opened], list[int]]:
        """Each column's study and k. A published test has one k: the median of their choices."""
        opened, choices = [], []
        for column in frame.each_loss():
            try:
                _, study, state = open_column(column, replace(self.options, spread="constant"))
                choices.append(choose_k(study, self._plan, self.options, EXPECTILE_POWER).k)
            except NoEstimateError as problem:
                code, message = problem.notice
                raise NoEstimateError(code, f"Column {quoted(column.name)}: {message}") from None
            # After a filter or a regression the test is about the residuals themselves.
            residual = Conditioning(state.residuals, warnings=state.warnings)
            if state.facts.filter:
                residual.facts.filter = state.facts.filter
            if state.facts.regression:
                residual.facts.regression = state.facts.regression
            opened.append((study, residual))
        _refuse_proportional(frame)
        if self.adaptive:
            return opened, choices
        k = int(np.median(choices))
        if self.options.threshold is not None:
            # The test needs one k. With the least, every column's tail lies above the threshold.
            k = min(*choices, frame.size - 1)
        elif self.options.k_rule != "fixed":
            k = min(k, *(study.largest_k(heavy=True) for study, _ in opened))
        return opened, [k] * len(opened)

    def _test(
        self, frame: Frame, opened: Sequence[Opened], counts: Sequence[int], level: Level
    ) -> list[JointResult]:
        studies, k, options = [study for study, _ in opened], int(np.median(counts)), self.options
        largest = min(study.largest_k(heavy=not self.adaptive) for study in studies)
        if self.adaptive:
            largest = min(largest, _PATH_REACH * k)
        shown = path_ks(largest, k, options, sparse=self.adaptive)
        if self.adaptive and options.k_range is None:
            shown = shown[
                (shown == k) | (np.arange(shown.size) % -(-len(studies) // _PATH_COLUMNS) == 0)
            ]
        rows, chosen = self._along_path(studies, shown, counts, level)
        result = self._blank(frame, level)
        result.selected, result.path = rows[k], path_rows(rows, shown.tolist(), rows[k])
        if options.k_rule == "auto" or self.adaptive:
            result.model_version = MODEL_VERSION
        clustered = common_inflation(studies) > 1
        if self.adaptive:
            clustered = any(study.blocks for study in studies)
        result.dependence = "blocks" if clustered else "iid"
        drawn = whole_path_ks(largest, k, options, self.adaptive) if options.plotted else shown
        if drawn.size > shown.size:
            # The sums accumulate along the path, so a plot must not lengthen that of the test.
            more, _ = self._along_path(studies, drawn, counts, level)
            result.working.path = path_rows(more, drawn.tolist(), more[k])
        summary = Summary(
            frame,
            studies,
            chosen,
            options.ci,
            logs=self.measure.has_level,
            calibrated=self.calibrated,
            extreme=level.value is not None,
            adaptive=self.adaptive,
        )
        if rows[k].statistic is None:
            result.error = summary.failure()
            return [result]
        summary.describe(result)
        if not self.with_margins:
            return [result]
        return [result, *summary.margins(self._single(frame, opened, k, level))]

    def _along_path(
        self, studies: Sequence[ColumnStudy], asked: Ints, counts: Sequence[int], level: Level
    ) -> tuple[dict[int, Record], Estimates]:
        """The test at each k asked for, and the estimates at the chosen one."""
        k = int(np.median(counts))
        ks = np.union1d(asked[asked < studies[0].size], [k])
        statistics, defined = np.empty(ks.size), np.empty(ks.size, dtype=bool)
        for i, found in enumerate(self._estimates(studies, ks, counts, level)):
            statistics[i] = equality_statistic(found.z, found.covariance)
            defined[i] = np.isfinite(found.z).all()
            if found.k == k:
                chosen = found
            if self.options.progress:
                self.options.progress(i + 1, ks.size)
        return _rows(ks, statistics, defined, len(studies)), chosen

    def _estimates(
        self, studies: Sequence[ColumnStudy], ks: Ints, counts: Sequence[int], level: Level
    ) -> Iterator[Estimates]:
        plan = self._plan
        if not self.adaptive:
            joint = Joint(
                [plan.fit(study, ks) for study in studies],
                [np.argsort(-study.series) for study in studies],
                plan.method.name if self.measure is EXPECTILE else self.measure.name,
                None if level.value is None else level.tail,
                self.calibrated,
            )
            yield from published(joint, studies)
            return
        ranks = ranks_of(studies)
        for k in ks.tolist():
            # At the chosen k, each column has its own tail, as it has in its own command.
            own = k == int(np.median(counts))
            threshold = self.options.threshold if own else None
            fits = [
                plan.fit(study, np.array([count if own else k]), threshold=threshold)
                for study, count in zip(studies, counts, strict=True)
            ]
            yield by_model(fits, studies, ranks, self.measure.of_curves, level.tail)

    def _single(
        self, frame: Frame, opened: Sequence[Opened], k: int, level: Level
    ) -> list[tuple[RiskResult, RiskResult]]:
        """Each column on its own: at the confidence level, and at Bonferroni's."""
        measure, options = self.measure, self._margin
        if not self.adaptive:
            options = replace(options, k=k, threshold=None)
        if level.value is None:
            measure, options = INDEX, replace(options, method=None)
        bonferroni = 1 - (1 - options.ci) / len(opened)
        alone = Estimation(measure, [level], options)
        together = Estimation(measure, [level], replace(options, ci=bonferroni))
        columns = [replace(column, notices=()) for column in frame.each_loss()]
        return [
            (alone.on_study(column, *pair)[0], together.on_study(column, *pair)[0])
            for column, pair in zip(columns, opened, strict=True)
        ]


def _rows(ks: Ints, statistics: Floats, defined: Bools, size: int) -> dict[int, Record]:
    df = np.full(ks.size, size - 1)
    notes = np.where(defined, "no-covariance", "undefined")
    columns = {"k": ks, "statistic": statistics, "df": df, "p_value": chdtrc(df, statistics)}
    return {
        row.k: row for row in records(columns, np.where(np.isnan(statistics), notes, "").tolist())
    }


def _refuse_proportional(frame: Frame) -> None:
    for (a, x), (b, y) in combinations(frame.losses.items(), 2):
        if all(_proportional(x[:size], y[:size]) for size in (_FIRST_LOOK, x.size)):
            relation = "identical" if np.array_equal(x, y) else "proportional"
            raise NoEstimateError(
                "proportional-columns",
                f"Columns {quoted(a)} and {quoted(b)} are {relation}, so there is no sampling "
                "error between them to test against; drop one.",
            )


def _proportional(x: Floats, y: Floats) -> bool:
    """To within the rounding of a saved file: in their angle, and in the typical row."""
    if not x @ y >= (1 - 1e-8) * np.sqrt(x @ x) * np.sqrt(y @ y):
        return False
    x_total, y_total = np.abs(x).sum(), np.abs(y).sum()
    typical_gap = np.median(np.abs(x * y_total - y * x_total))
    return bool(typical_gap <= 1e-3 * np.median(np.abs(x)) * y_total)
