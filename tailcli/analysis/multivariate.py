"""Do several columns carry the same extreme risk? (Padoan and Stupfler, 2022)"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ..core.arrays import Floats
from ..core.joint import Joint, equality_statistic
from ..data.arrays import as_frame
from ..data.frame import Frame
from ..messages import NoEstimateError, UsageError, listing, quoted
from .catalog import ALIASES, COVARIANCES, JOINT_LEVELS, JOINT_MEASURES, MOST_COLUMNS
from .choose_k import choose_k, path_ks
from .conditioning import Conditioning, check_covariates
from .estimate import Estimation, blank_result, open_study
from .joint_summary import Summary
from .measures import Levels, checked, risk_levels
from .options import Options, require_choice
from .results import Record, Result, Results, path_rows, records
from .rows import Level
from .study import Study


class JointTest:
    """Checks the options once; `run` then serves each group."""

    with_margins = True
    """Whether a result for each column follows the test. A study of its size needs none."""

    def __init__(
        self,
        *,
        measure: str = "expectile",
        tau: Levels = None,
        level: str = "extreme",
        method: str | None = None,
        covariance: str = "calibrated",
        **shared: Any,
    ) -> None:
        require_choice("measure", measure, JOINT_MEASURES)
        require_choice("level", level, JOINT_LEVELS)
        require_choice("covariance", covariance, COVARIANCES)
        if fixed := {"interval", "estimator", "p", "tail", "side"} & set(shared):
            raise UsageError(
                f"The joint test rests on Hill's index and has no {min(fixed)} option."
            )
        if method is not None and measure != "expectile":
            raise UsageError("--method applies to --measure expectile only; drop one of them.")
        if measure == "tail-index" and (tau is not None or level != "extreme"):
            raise UsageError("A tail index has no level; drop --tau and --level.")
        if level == "intermediate" and tau is not None:
            raise UsageError("--level intermediate is the level 1 - k/n; drop --tau and set --k.")
        method = ALIASES.get(method or "", method or "indirect")
        require_choice("method", method, ("indirect", "direct"))
        self.calibrated = covariance == "calibrated"
        if not self.calibrated and shared.get("bias_reduction"):
            raise UsageError("--covariance adjusted has no bias reduction; drop --bias-reduction.")
        if not self.calibrated:
            shared |= {"bias_reduction": False, "dependence": shared.get("dependence") or "iid"}
        self.kind = {"tail-index": "index", "quantile": "quantile"}.get(measure, method)
        self.options = Options(**shared)
        extreme = level == "extreme" and self.kind != "index"
        self.levels = risk_levels(self.options, tau) if extreme else [Level()]
        self.details = {"measure": measure, "level": level, "covariance": covariance}
        if measure == "expectile":
            self.details["method"] = method
        self._margin = replace(
            self.options,
            method={"index": None, "quantile": "weissman"}.get(self.kind, self.kind),
            estimator="hill",
            k_range=None,
            path=False,
        )
        self._measure = measure.removeprefix("tail-")
        self._plan = Estimation(self._measure, self.levels, self._margin).allowed["heavy"]

    def run(self, frame: Frame) -> Results:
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
            return Results(self._blank(frame, level, error=problem.notice) for level in self.levels)

    def _blank(self, frame: Frame, level: Level, **fields: object) -> Result:
        details = {"columns": list(frame.losses), **self.details}
        return blank_result(
            frame,
            tau=level.value,
            tail="heavy",
            k_rule=self.options.k_rule,
            details=details,
            **fields,
        )

    def _open(self, frame: Frame) -> tuple[list[tuple[Study, Conditioning]], int]:
        """Each column's study, and one k for all: the median of their own choices."""
        opened, choices = [], []
        for column in frame.each_loss():
            try:
                study, state = open_study(column, self.options)
                choices.append(choose_k(study, self._plan, self.options, 2.0).k)
            except NoEstimateError as problem:
                code, message = problem.notice
                raise NoEstimateError(code, f"Column {quoted(column.name)}: {message}") from None
            # After a filter or a regression the test is about the residuals themselves.
            opened.append(
                (
                    study,
                    Conditioning(state.residuals, details=state.details, warnings=state.warnings),
                )
            )
        _refuse_proportional(frame)
        k = int(np.median(choices))
        if self.options.threshold is not None:
            # The test needs one k. With the least, every column's tail lies above the threshold.
            k = min(*choices, frame.size - 1)
        elif self.options.k_rule != "fixed":
            k = min(k, *(study.largest_k(True) for study, _ in opened))
        return opened, k

    def _test(
        self, frame: Frame, opened: Sequence[tuple[Study, Conditioning]], k: int, level: Level
    ) -> list[Result]:
        studies = [study for study, _ in opened]
        asked = path_ks(min(study.largest_k(True) for study in studies), k, self.options)
        ks = np.union1d(asked[asked < frame.size], [k])
        joint = Joint(
            [study.fit(self._plan, ks, 2.0) for study in studies],
            [np.argsort(-study.series) for study in studies],
            self.kind,
            None if level.value is None else level.tail,
            self.calibrated,
        )
        inflation, at = float(np.median([s.inflation for s in studies])), int(ks.searchsorted(k))
        statistics = np.empty(ks.size)
        for i, matrix in enumerate(joint.covariances()):
            statistics[i] = equality_statistic(joint.z[i], matrix * inflation)
            if i == at:
                covariance = matrix * inflation
            if self.options.progress:
                self.options.progress(i + 1, ks.size)
        rows = _rows(ks, statistics, joint.z)
        result = self._blank(frame, level, selected=rows[k])
        result.path = path_rows(rows, asked.tolist(), rows[k])
        result.details["dependence"] = "blocks" if inflation > 1 else "iid"
        summary = Summary(frame, studies, joint, at, covariance, self.options.ci)
        if rows[k].statistic is None:
            result.error = summary.failure()
            return [result]
        summary.describe(result, self.details["measure"])
        if not self.with_margins:
            return [result]
        return [result, *summary.margins(self._single(frame, opened, k, level))]

    def _single(
        self, frame: Frame, opened: Sequence[tuple[Study, Conditioning]], k: int, level: Level
    ) -> list[tuple[Result, Result]]:
        """Each column on its own at this k: at the confidence level, and at Bonferroni's."""
        measure = "index" if level.value is None else self._measure
        options = replace(
            self._margin,
            k=k,
            threshold=None,
            method=None if level.value is None else self._margin.method,
        )
        shared = 1 - (1 - options.ci) / len(opened)
        alone, together = (
            Estimation(measure, [level], replace(options, ci=ci)) for ci in (options.ci, shared)
        )
        columns = [replace(column, notices=()) for column in frame.each_loss()]
        return [
            (alone.on_study(column, *pair)[0], together.on_study(column, *pair)[0])
            for column, pair in zip(columns, opened, strict=True)
        ]


def _rows(ks: Any, statistics: Floats, z: Floats) -> dict[int, Record]:
    df = np.full(ks.size, z.shape[1] - 1)
    notes = np.where(np.isfinite(z).all(axis=1), "no-covariance", "undefined")
    columns = {"k": ks, "statistic": statistics, "df": df, "p_value": chdtrc(df, statistics)}
    return {
        row.k: row for row in records(columns, np.where(np.isnan(statistics), notes, "").tolist())
    }


def _refuse_proportional(frame: Frame) -> None:
    for (a, x), (b, y) in combinations(frame.losses.items(), 2):
        if all(_proportional(x[:size], y[:size]) for size in (200, x.size)):
            relation = "identical" if np.array_equal(x, y) else "proportional"
            raise NoEstimateError(
                "proportional-columns",
                f"Columns {quoted(a)} and {quoted(b)} are {relation}, so there is no sampling "
                "error between them to test against; drop one.",
            )


def _proportional(x: Floats, y: Floats) -> bool:
    """To within the rounding of a saved file."""
    return bool(x @ y >= (1 - 1e-8) * np.sqrt(x @ x) * np.sqrt(y @ y)) and bool(
        np.median(np.abs(x * np.abs(y).sum() - y * np.abs(x).sum()))
        <= 1e-3 * np.median(np.abs(x)) * np.abs(y).sum()
    )


def multivariate_test(values: Any, tau: Levels = None, **options: Any) -> Results:
    """Test that columns share one extreme expectile, quantile or tail index.

    Parameters
    ----------
    values : pandas.DataFrame, mapping of columns, or 2-D array
        Rows with a missing cell are dropped whole.
    tau : float or sequence of float, default 0.999
    **options
        ``measure``, ``level``, ``method``, ``covariance`` and the shared options of the command.

    Returns
    -------
    Results
        The joint test (``p_value``, ``reject``, ``verdict``, ``pairs``), then one per column.
    """
    shape = options.pop("transform", "none"), options.pop("covariates", None)
    return checked(JointTest(tau=tau, **options).run(as_frame(values, *shape, several=True)))
