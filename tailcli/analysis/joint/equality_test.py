"""Do several columns carry the same extreme risk? (Padoan and Stupfler, 2022)"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from ...core.arrays import Floats, Ints
from ...core.joint.covariance import Joint, equality_statistic
from ...core.model.answers import MODEL_VERSION
from ...data.frame import Frame
from ...messages import NoEstimateError, Notice, UsageError, listing, quoted
from ..column_study import ColumnStudy, open_study
from ..conditioning import Conditioning, check_covariates
from ..names import ALIASES, COVARIANCES, JOINT_LEVELS, JOINT_MEASURES, MOST_COLUMNS
from ..options import Levels, Options, require_choice
from ..result_types import JointResult, RiskResult
from ..results import Record, Results, path_rows, records
from ..risk.choose_k import choose_k, path_ks, whole_path_ks
from ..risk.estimation import Estimation
from ..risk.levels import Level, LevelOptions
from ..risk.method_choice import EXPECTILE_POWER
from ..risk.methods import EXPECTILE, INDEX, QUANTILE
from .summary import Summary

Opened = tuple[ColumnStudy, Conditioning]

_MEASURES = {"expectile": EXPECTILE, "quantile": QUANTILE, "tail-index": INDEX}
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
        if self.method is not None and self.measure != "expectile":
            raise UsageError("--method applies to --measure expectile only; drop one of them.")
        if self.measure == "tail-index" and (self.tau is not None or self.level != "extreme"):
            raise UsageError("A tail index has no level; drop --tau and --level.")
        if self.level == "intermediate" and self.tau is not None:
            raise UsageError("--level intermediate is the level 1 - k/n; drop --tau and set --k.")
        require_choice("method", self.expectile_method, ("indirect", "direct"))

    @property
    def expectile_method(self) -> str:
        return ALIASES.get(self.method or "", self.method or "indirect")


class JointTest:
    """Checks the options once; `run` then serves each group."""

    with_margins = True
    """Whether a result for each column follows the test. A study of its size needs none."""

    def __init__(self, asked: JointOptions, options: Options) -> None:
        self.asked, self.measure = asked, _MEASURES[asked.measure]
        self.calibrated = asked.covariance == "calibrated"
        if not self.calibrated:
            if options.bias_reduction:
                raise UsageError(
                    "--covariance adjusted has no bias reduction; drop --bias-reduction."
                )
            options = replace(options, bias_reduction=False, dependence=options.dependence or "iid")
        self.options = options = replace(options, method=None)
        self.kind = asked.expectile_method if self.measure is EXPECTILE else self.measure.name
        extreme = asked.level == "extreme" and self.measure.has_level
        self.levels = LevelOptions(tau=asked.tau).levels(options) if extreme else [Level()]
        method = {INDEX: None, QUANTILE: "weissman", EXPECTILE: self.kind}[self.measure]
        self._margin = replace(
            options, method=method, estimator="hill", k_range=None, path=False, plotted=False
        )
        self._plan = Estimation(self.measure, self.levels, self._margin).allowed["heavy"]

    def run(self, frame: Frame) -> Results[JointResult]:
        if not 2 <= len(frame.losses) <= MOST_COLUMNS:
            raise UsageError(
                f"The test takes 2 to {MOST_COLUMNS} columns and was given {len(frame.losses)}: "
                f"{listing(frame.losses)}. Name them with --column, once for each."
            )
        check_covariates(frame.covariates, self.options.at, needed=False)
        try:
            with np.errstate(all="ignore"):
                opened, k = self._open(frame)
                return Results(
                    r for level in self.levels for r in self._test(frame, opened, k, level)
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
        if self.measure is EXPECTILE:
            result.method = self.kind
        return result

    def _open(self, frame: Frame) -> tuple[list[Opened], int]:
        """Each column's study, and one k for all: the median of their own choices."""
        opened, choices = [], []
        for column in frame.each_loss():
            try:
                study, state = open_study(column, self.options)
                choices.append(choose_k(study, self._plan, self.options, EXPECTILE_POWER).k)
            except NoEstimateError as problem:
                code, message = problem.notice
                raise NoEstimateError(code, f"Column {quoted(column.name)}: {message}") from None
            # After a filter or a regression the test is about the residuals themselves.
            details = {n: x for n, x in state.details.items() if n in ("filter", "regression")}
            residual = Conditioning(state.residuals, details=details, warnings=state.warnings)
            opened.append((study, residual))
        _refuse_proportional(frame)
        k = int(np.median(choices))
        if self.options.threshold is not None:
            # The test needs one k. With the least, every column's tail lies above the threshold.
            k = min(*choices, frame.size - 1)
        elif self.options.k_rule != "fixed":
            k = min(k, *(study.largest_k(heavy=True) for study, _ in opened))
        return opened, k

    def _test(
        self, frame: Frame, opened: Sequence[Opened], k: int, level: Level
    ) -> list[JointResult]:
        studies = [study for study, _ in opened]
        largest = min(study.largest_k(heavy=True) for study in studies)
        shown = path_ks(largest, k, self.options)
        rows, summary = self._along_path(frame, studies, shown, k, level)
        result = self._blank(frame, level)
        result.selected, result.path = rows[k], path_rows(rows, shown.tolist(), rows[k])
        if self.options.k_rule == "auto":
            result.model_version = MODEL_VERSION
        result.dependence = "blocks" if _inflation(studies) > 1 else "iid"
        if (
            self.options.plotted
            and (drawn := whole_path_ks(largest, k, self.options)).size > shown.size
        ):
            # The sums accumulate along the path, so a plot must not lengthen that of the test.
            more, _ = self._along_path(frame, studies, drawn, k, level)
            result.series["path"] = path_rows(more, drawn.tolist(), more[k])
        if rows[k].statistic is None:
            result.error = summary.failure()
            return [result]
        summary.describe(result)
        if not self.with_margins:
            return [result]
        return [result, *summary.margins(self._single(frame, opened, k, level))]

    def _along_path(
        self, frame: Frame, studies: Sequence[ColumnStudy], asked: Ints, k: int, level: Level
    ) -> tuple[dict[int, Record], Summary]:
        """The test at each k asked for, and what there is to say at the chosen one."""
        ks = np.union1d(asked[asked < frame.size], [k])
        joint = Joint(
            [self._plan.fit(study, ks) for study in studies],
            [np.argsort(-study.series) for study in studies],
            self.kind,
            None if level.value is None else level.tail,
            self.calibrated,
        )
        inflation, at = _inflation(studies), int(ks.searchsorted(k))
        statistics = np.empty(ks.size)
        for i, matrix in enumerate(joint.covariances()):
            statistics[i] = equality_statistic(joint.z[i], matrix * inflation)
            if i == at:
                summary = Summary(frame, studies, joint, at, matrix * inflation, self.options.ci)
            if self.options.progress:
                self.options.progress(i + 1, ks.size)
        return _rows(ks, statistics, joint.z), summary

    def _single(
        self, frame: Frame, opened: Sequence[Opened], k: int, level: Level
    ) -> list[tuple[RiskResult, RiskResult]]:
        """Each column on its own at this k: at the confidence level, and at Bonferroni's."""
        measure, options = self.measure, replace(self._margin, k=k, threshold=None)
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


def _inflation(studies: Sequence[ColumnStudy]) -> float:
    return float(np.median([study.inflation for study in studies]))


def _rows(ks: Ints, statistics: Floats, z: Floats) -> dict[int, Record]:
    df = np.full(ks.size, z.shape[1] - 1)
    notes = np.where(np.isfinite(z).all(axis=1), "no-covariance", "undefined")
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
