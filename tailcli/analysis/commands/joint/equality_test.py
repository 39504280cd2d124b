"""Do several columns carry the same extreme risk? (Padoan and Stupfler, 2022)"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from ....core.arrays import Bools, Floats, Ints
from ....core.joint.covariance import equality_statistic
from ....core.model.answers import MODEL_VERSION
from ....data.frame import Frame
from ....messages import NoEstimateError, UsageError, listing, quoted
from ....spelling import Given, option
from ...fit.choose_k import choose_k
from ...fit.levels import Level, LevelOptions
from ...fit.methods import EXPECTILE, INDEX, QUANTILE
from ...fit.plan import EXPECTILE_POWER
from ...names import (
    ADAPTIVE,
    ALIASES,
    COVARIANCES,
    JOINT_LEVELS,
    JOINT_MEASURES,
    JOINT_METHODS,
    MOST_COLUMNS,
)
from ...options import QUIETLY, Execution, Levels, Options, published_only, require_choice
from ...prepare.column import Prepared, prepare, refuse_steps_ahead
from ...prepare.conditioning import Conditioning
from ...prepare.design import check_case
from ...prepare.study import ColumnStudy
from ...results.estimates import Conditioned
from ...results.kinds import JointResult, RiskResult
from ...results.labels import Head, subject_of
from ...results.part import Part
from ...results.record import Record, path_rows, records
from ...results.result import Results
from ...results.verdicts import Hypothesis
from ...results.working import Working
from ..risk_measures import Estimation
from .approaches import ByModel, Published
from .estimates import Estimates
from .summary import Along, Summary

_MEASURES = {"expectile": EXPECTILE, "quantile": QUANTILE, "tail-index": INDEX}
_METHODS = {
    "expectile": (ADAPTIVE, "indirect", "direct"),
    "quantile": (ADAPTIVE, "weissman"),
    "tail-index": (),
}
"""The first published one is the default where an option asks for such."""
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
            raise UsageError(
                f"A tail index has no level; drop {option('tau')} and {option('level')}."
            )
        if self.level == "intermediate" and self.tau is not None:
            raise UsageError(
                f"{option('level', 'intermediate')} is the level 1 - k/n; drop {option('tau')} and "
                f"set {option('k')}."
            )
        allowed = _METHODS[self.measure]
        if self.named and self.named not in allowed:
            require_choice("method", self.named, JOINT_METHODS)
            remedy = option("method", " or ".join(allowed)) if allowed else f"no {option('method')}"
            raise UsageError(
                f"{option('measure', self.measure)} takes {remedy}; change one of the two."
            )
        if self.named == ADAPTIVE and self.published_only:
            raise UsageError(
                f"{self.published_only[0]} belongs to the published test, not to "
                f"{option('method', ADAPTIVE)}; drop one of the two."
            )

    @property
    def named(self) -> str | None:
        return ALIASES.get(self.method or "", self.method)

    @property
    def published_only(self) -> list[Given]:
        given = {
            Given("covariance", self.covariance): self.covariance != "calibrated",
            Given("level", self.level): self.level != "extreme",
        }
        return [each for each, present in given.items() if present]


class JointTest:
    """Checks the options once; `run` then serves each group."""

    with_margins = True
    """Whether a result for each column follows the test. A study of its size needs none."""

    def __init__(
        self, asked: JointOptions, options: Options, execution: Execution = QUIETLY
    ) -> None:
        self.execution = execution
        self.asked, self.measure = asked, _MEASURES[asked.measure]
        self.calibrated = asked.covariance == "calibrated"
        flags = [*asked.published_only, *published_only(options)]
        self._chosen_by = flags[0].flag if flags and not asked.named else None
        methods = _METHODS[asked.measure]
        self.method = asked.named or (methods[bool(flags)] if methods else None)
        by_model = self.method == ADAPTIVE
        if not self.calibrated:
            if options.bias_reduction:
                raise UsageError(
                    f"{option('covariance', 'adjusted')} has no bias reduction; drop "
                    f"{option('bias_reduction', True)}."
                )
            options = replace(options, bias_reduction=False, dependence=options.dependence or "iid")
        self.options = options = replace(options, method=None)
        extreme = asked.level == "extreme" and self.measure.has_level
        self.levels = LevelOptions(tau=asked.tau).levels(options) if extreme else [Level()]
        self._margin = replace(
            options,
            method=self.method,
            estimator=None if by_model else "hill",
            k_range=None,
            path=False,
        )
        plan = Estimation(self.measure, self.levels, self._margin).spec.plans["heavy"]
        self._approach = (ByModel if by_model else Published)(plan, options, self.calibrated)

    def run(self, frame: Frame) -> Results[JointResult]:
        if not 2 <= len(frame.losses) <= MOST_COLUMNS:
            raise UsageError(
                f"The test takes 2 to {MOST_COLUMNS} columns and was given {len(frame.losses)}: "
                f"{listing(frame.losses)}. Name them with {option('column')}, once for each."
            )
        check_case(frame, self.options, needed=False)
        try:
            with np.errstate(all="ignore"):
                opened, counts = self._open(frame)
                return Results(
                    r for level in self.levels for r in self._test(frame, opened, counts, level)
                )
        except NoEstimateError as problem:
            return Results(
                JointResult.of(
                    *self._labels(frame, level), warnings=frame.notices, error=problem.notice
                )
                for level in self.levels
            )

    def _labels(
        self,
        frame: Frame,
        level: Level,
        studies: Sequence[ColumnStudy] = (),
        groups: Sequence[str] = (),
        across: str | None = None,
    ) -> list[Part]:
        """What is tested; with the `studies`, also what the test assumed of them."""
        dependence = "blocks" if studies and self._approach.clustered(studies) else "iid"
        return [
            subject_of(frame),
            Head(tau=level.value, tail="heavy", k_rule=self.options.k_rule),
            Hypothesis(
                columns=list(groups if across else frame.losses),
                across=across,
                measure=self.asked.measure,
                level=self.asked.level,
                covariance=self.asked.covariance,
                method=self.method,
                method_chosen_by=self._chosen_by if self.method else None,
                model_version=MODEL_VERSION if studies and self._approach.rests_on_model else None,
                dependence=dependence if studies else None,
            ),
        ]

    def _open(self, frame: Frame) -> tuple[list[Prepared], list[int]]:
        """Each column made ready, and its k."""
        opened = []
        for column in frame.each_loss():
            try:
                opened.append(self._open_one(replace(column, notices=())))
            except NoEstimateError as problem:
                code, message = problem.notice
                raise NoEstimateError(code, f"Column {quoted(column.name)}: {message}") from None
        _refuse_proportional(frame)
        columns, choices = map(list, zip(*opened, strict=True))
        return columns, self._approach.counts([data.study for data in columns], choices)

    def _open_one(self, column: Frame) -> tuple[Prepared, int]:
        refuse_steps_ahead(column)
        data = prepare(column, replace(self.options, spread="constant"))
        k = choose_k(data.study, self._approach.plan, self.options, EXPECTILE_POWER).k
        # After a filter or a regression the test is about the residuals themselves.
        fitted = data.conditioning
        facts = Conditioned(
            filter=fitted.facts.get("filter"), regression=fitted.facts.get("regression")
        )
        residual = Conditioning(fitted.residuals, facts=facts, warnings=fitted.warnings)
        return replace(data, frame=column, conditioning=residual), k

    def _test(
        self, frame: Frame, opened: Sequence[Prepared], counts: Sequence[int], level: Level
    ) -> list[JointResult]:
        studies, k = [data.study for data in opened], int(np.median(counts))
        shown, drawn = self._approach.path_ks(studies, k)
        rows, chosen, along = self._along_path(studies, shown, counts, level)
        working = Working()
        if self.execution.plotted and drawn.size > shown.size:
            # The sums accumulate along the path, so a plot must not lengthen that of the test.
            more, _, further = self._along_path(studies, drawn, counts, level)
            along = [{**each, **own} for each, own in zip(further, along, strict=True)]
            working = Working(path=path_rows(more, drawn.tolist(), more[k]))
        summary = Summary(
            list(frame.losses),
            studies,
            chosen,
            self.options.ci,
            logs=self.measure.has_level,
            extreme=level.value is not None,
            approach=self._approach,
        )
        p_value = rows[k].p_value
        result = JointResult.of(
            *self._labels(frame, level, studies),
            None if p_value is None else summary.verdict(self.asked.measure, p_value),
            selected=rows[k],
            path=path_rows(rows, shown.tolist(), rows[k]),
            warnings=frame.notices,
            error=summary.failure() if p_value is None else None,
            working=working,
        )
        if result.error or not self.with_margins:
            return [result]
        singles = [self._single(data, k, (shown, drawn), level, len(opened)) for data in opened]
        return [result, *summary.margins(singles, along)]

    def _along_path(
        self, studies: Sequence[ColumnStudy], asked: Ints, counts: Sequence[int], level: Level
    ) -> tuple[dict[int, Record], Estimates, Sequence[Along]]:
        """The test at each k asked for, the estimates at the chosen one, and each column's."""
        k = int(np.median(counts))
        ks = np.union1d(asked[asked < studies[0].size], [k])
        statistics, defined = np.empty(ks.size), np.empty(ks.size, dtype=bool)
        along: list[dict[int, tuple[float, float]]] = [{} for _ in studies]
        for i, found in enumerate(self._approach.estimates(studies, ks, counts, level)):
            for j, own in enumerate(along):
                own[found.k] = found.z[j], found.covariance[j, j]
            statistics[i] = equality_statistic(found.z, found.covariance)
            defined[i] = np.isfinite(found.z).all()
            if found.k == k:
                chosen = found
            self.execution.report(i + 1, ks.size)
        return statistic_rows(ks, statistics, defined, len(studies)), chosen, along

    def _single(
        self, data: Prepared, k: int, paths: tuple[Ints, Ints], level: Level, among: int
    ) -> tuple[RiskResult, RiskResult]:
        """A column on its own: at the confidence level, and at Bonferroni's `among` so many.

        `paths` has the k that the result shows, and those that a plot would.
        """

        def alone(path: Ints, ci: float = self.options.ci) -> RiskResult:
            measure, options = self.measure, self._approach.for_margins(self._margin, k, path)
            if level.value is None:
                measure, options = INDEX, replace(options, method=None)
            return Estimation(measure, [level], replace(options, ci=ci)).on(data)[0]

        shown, drawn = paths
        result = alone(shown)
        if self.execution.plotted and drawn.size > shown.size:
            result = result.but(working=Working(path=alone(drawn).path))
        return result, alone(shown[:0], 1 - (1 - self.options.ci) / among)


def statistic_rows(ks: Ints, statistics: Floats, defined: Bools, size: int) -> dict[int, Record]:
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
