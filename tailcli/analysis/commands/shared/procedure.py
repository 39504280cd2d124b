"""What every estimate on one column goes through: the tail, k, each answer, then its path."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from ....core.arrays import Ints
from ....core.heavy.k_rules import Choice
from ....core.maxima.gev import FEWEST_MAXIMA
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError
from ...fit.choose_k import choose_k, path_ks, whole_path_ks
from ...fit.method_choice import plans
from ...fit.method_parts import Measure
from ...fit.path_rows import PathRows
from ...names import ADAPTIVE
from ...options import Options
from ...prepare.column import open_column
from ...prepare.conditioning import Conditioning
from ...prepare.design import check_case
from ...prepare.study import FEWEST_VALUES, ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import TailIndexResult
from ...results.result import Record, Results, path_rows

Question = TypeVar("Question", bound=Hashable)
Answer = TypeVar("Answer", bound=TailIndexResult)

_MODELS_AT_ONCE = 32
"""An adaptive fit holds all its curves, so a long path is worked out in pieces of this size."""


class Procedure(ABC, Generic[Question, Answer]):
    """Checks the options once; `run` then serves any number of columns and groups."""

    def __init__(self, measure: Measure, questions: Sequence[Question], options: Options) -> None:
        self.measure, self.questions, self.options = measure, questions, options
        self.allowed = plans(measure, options)
        self._any_plan = next(iter(self.allowed.values()))

    @property
    def calendar(self) -> str:
        """Whether the period that the dates span is "unused", "optional" or "needed"."""
        return self.options.calendar(self._in_years)

    @abstractmethod
    def _blank(self, frame: Frame, question: Question) -> Answer:
        """A result that says only what was asked, and of which data."""

    @abstractmethod
    def _answer(self, frame: Frame, chosen: PathRows, question: Question) -> Answer:
        """The result at the chosen k, without its path."""

    @abstractmethod
    def _rows(self, rows: PathRows, question: Question) -> list[Record]: ...

    def _keep_for_plot(self, results: Results[Answer], chosen: PathRows, frame: Frame) -> None:
        """Put in a result's `working` whatever is drawn beside the paths."""
        return

    @property
    def _in_years(self) -> bool:
        """Whether a question makes no sense without a yearly rate."""
        return False

    def values_needed(self, n: int) -> int | None:
        """About how many of the largest of n values the answers rest on; None if on all of them."""
        options = self.options
        if not self._any_plan.adaptive:
            return None
        asked = [*(options.k_range or ()), 0 if isinstance(options.k, str) else options.k]
        return max(*asked, self._reach(n))

    def _reach(self, n: int) -> int:
        """How many values lie beyond the commonest question, as far as that can be foreseen."""
        return 0

    def check(self, frame: Frame) -> None:
        """Refuse options that make no sense for these columns."""
        options = self.options
        check_case(frame, options, needed=self.measure.has_level)
        if (self._in_years or options.sets_rate) and options.filter != "none":
            raise UsageError(
                "With --filter the answer is about the next period, so years mean nothing to it. "
                "Drop it, or count the return period in observations."
            )
        blocks = frame.resampled or self._any_plan.method.takes_maxima
        if blocks and (options.per_year or options.exposure):
            raise UsageError(
                "--per-year and --exposure change the number of losses, and each value here stands "
                "for a block of time. Drop them, or fit the losses themselves."
            )

    def run(self, frame: Frame) -> Results[Answer]:
        self.check(frame)
        options = (
            replace(self.options, method=ADAPTIVE) if self._any_plan.adaptive else self.options
        )
        try:
            with np.errstate(all="ignore"):
                self._require_maxima(frame)
                fewest = FEWEST_VALUES if self._any_plan.fits_tail else 2
                return self.on_study(*open_column(frame, options, fewest))
        except NoEstimateError as problem:
            return Results(self._failed(frame, q, problem.notice) for q in self.questions)

    def _require_maxima(self, frame: Frame) -> None:
        count = frame.size - frame.quiet_maxima
        if self._any_plan.method.takes_maxima and count < FEWEST_MAXIMA:
            raise NoEstimateError(
                "too-few-values",
                f"There are {count} maxima, and an extreme-value fit needs at least "
                f"{FEWEST_MAXIMA}. Use shorter blocks, or the series itself with --decluster.",
            )

    def chosen_rows(self, frame: Frame) -> PathRows:
        """The fit behind the answers, for a frame that has them."""
        return self._choose(*open_column(frame, self.options, 2))[0]

    def _choose(
        self, frame: Frame, study: ColumnStudy, state: Conditioning
    ) -> tuple[PathRows, tuple[int, int] | None]:
        """With the stable region around its k, if the rule gives one."""
        options, plan = self.options, self.allowed[self.pick_tail(study)]
        p = plan.power(study, options.p)
        k, region = choose_k(study, plan, options, p) if plan.has_k else Choice(0)
        return PathRows(study, plan, options, state, np.array([k]), p, self._yearly(frame)), region

    def on_study(self, frame: Frame, study: ColumnStudy, state: Conditioning) -> Results[Answer]:
        options, tail = self.options, self.pick_tail(study)
        chosen, region = self._choose(frame, study, state)
        results, fitted = Results[Answer](), dict[Question, Answer]()
        for question in self.questions:
            try:
                result = self._answer(frame, chosen, question)
            except NoEstimateError as problem:
                results.append(self._failed(frame, question, problem.notice))
                continue
            result.tail, result.working.region = result.tail or tail, region
            if options.path and result.selected and not chosen.plan.method.takes_maxima:
                result.path = [result.selected]
            results.append(result)
            if result.estimator is not None and chosen.plan.has_k:
                fitted[question] = result
        if fitted and (options.path or options.plotted):
            self._add_paths(fitted, chosen)
        if options.plotted:
            self._keep_for_plot(results, chosen, frame)
        return results

    def _yearly(self, frame: Frame) -> Yearly | None:
        if self.calendar == "unused":
            return None
        return yearly_of(frame, self.options, self._any_plan.method.takes_maxima, self._in_years)

    def _switched(self, chosen: PathRows) -> bool:
        """Whether the data ruled out the heavy-tail plan."""
        return self.allowed.get("heavy", chosen.plan) != chosen.plan

    def _failed(self, frame: Frame, question: Question, error: Notice) -> Answer:
        result = self._blank(frame, question)
        result.error = error
        return result

    def pick_tail(self, study: ColumnStudy) -> str:
        """Which of the allowed plans suits these data."""
        if len(self.allowed) == 1:
            return next(iter(self.allowed))
        if self.allowed["heavy"].adaptive:
            return "heavy" if study.heavy else "short"
        kind = study.tail_check.kind if study.can_be_heavy else "short"
        # The short-tail formulas need a negative index, so a light tail cannot send us to them.
        if kind == "light" and self.allowed["short"].method.short_only:
            return "heavy"
        return "heavy" if kind == "heavy" else "short"

    def _add_paths(self, results: dict[Question, Answer], chosen: PathRows) -> None:
        options, plan, k = self.options, chosen.plan, int(chosen.k[0])
        largest = chosen.study.largest_k(plan.assumes_heavy)
        shown = needed = path_ks(largest, k, options, sparse=plan.adaptive)
        if options.plotted:
            needed = whole_path_ks(largest, k, options, sparse=plan.adaptive)
        others = needed[(needed < chosen.study.sample.n) & (needed != k)]
        known = self._rows_at(others, list(results), chosen)
        for question, result in results.items():
            assert result.selected is not None
            rows = known[question] | {k: result.selected}
            result.path = path_rows(rows, shown.tolist(), result.selected)
            if options.plotted:
                result.working.path = path_rows(rows, needed.tolist(), result.selected)

    def _rows_at(
        self, ks: Ints, questions: Sequence[Question], chosen: PathRows
    ) -> dict[Question, dict[int, Record]]:
        known: dict[Question, dict[int, Record]] = {question: {} for question in questions}
        step = _MODELS_AT_ONCE if chosen.plan.adaptive else max(ks.size, 1)
        for start in range(0, ks.size, step):
            rows = chosen.moved_to(ks[start : start + step])
            for question in questions:
                known[question] |= {row.k: row for row in self._rows(rows, question)}
            if self.options.progress:
                self.options.progress(min(start + step, ks.size), ks.size)
        return known
