"""What every estimate on one column goes through: prepare it, fit it, ask the fit, check it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from ....core.arrays import Floats
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError
from ....spelling import option
from ...checks.kinds import checks_of
from ...fit.law import WholeLaw
from ...fit.method_parts import Measure
from ...fit.spec import FitSpec, fit, needs_limits
from ...fit.tails.base import FittedTail
from ...names import ALIASES, method_names
from ...options import QUIETLY, Execution, Options
from ...prepare.column import Prepared, refuse_steps_ahead
from ...prepare.design import check_case
from ...results.kinds import TailIndexResult
from ...results.labels import Head, Named, subject_of
from ...results.part import Part
from ...results.record import Record, number
from ...results.result import Results
from ...results.working import Working
from .describe import endpoint, fit_parts, outlook, widened
from .paths import Path, paths

Question = TypeVar("Question", bound=Hashable)
Answer = TypeVar("Answer", bound=TailIndexResult)


class Analysis(Protocol[Answer]):
    """What the command line and a twin need of a command's work on one column."""

    @property
    def calendar(self) -> str: ...
    def values_needed(self, n: int) -> int | None: ...
    def run(self, frame: Frame) -> Results[Answer]: ...


@dataclass(frozen=True)
class Reply:
    """What a command has to say to one question, at the chosen k."""

    tail: FittedTail
    """The fit that answered."""
    row: Record
    parts: Sequence[Part | None]
    warnings: Sequence[Notice]
    """Beside those of the fit itself."""
    distribution_free: bool = False
    labels: Sequence[Part | None] = ()
    """What the fit adds to the question, such as the level of a return period in years."""
    rate_error: float = 0.0
    """That of the yearly rate, if the row's limits allow for it."""


class Procedure(ABC, Generic[Question, Answer]):
    """Checks the options once; `run` then serves any number of columns and groups."""

    kind: type[Answer]

    def __init__(
        self,
        measure: Measure,
        questions: Sequence[Question],
        options: Options,
        execution: Execution = QUIETLY,
    ) -> None:
        self.measure, self.questions = measure, questions
        self.options, self.execution = options, execution
        self.spec = FitSpec(measure, options)

    @property
    def calendar(self) -> str:
        """Whether the period that the dates span is "unused", "optional" or "needed"."""
        return self.options.calendar(self._in_years)

    @abstractmethod
    def _labels(self, question: Question) -> Sequence[Part | None]:
        """The parts of a result that say what was asked."""

    @abstractmethod
    def _reply(self, tail: FittedTail, question: Question) -> Reply: ...

    @abstractmethod
    def _rows(self, tail: FittedTail, question: Question) -> list[Record]:
        """One for each k of the fit."""

    def _error(self, question: Question, reply: Reply) -> Notice | None:
        return None if reply.row.estimate is not None else checks_of(reply.tail).failure(reply.row)

    def _plotted(self, tail: FittedTail, replies: dict[Question, Reply]) -> dict[Question, Working]:
        """Whatever is drawn beside the paths, for the questions that have some."""
        return {}

    @property
    def _has_path(self) -> bool:
        """Whether the questions are asked again at other k."""
        return True

    @property
    def _in_years(self) -> bool:
        """Whether a question makes no sense without a yearly rate."""
        return False

    def _asks_in_years(self, question: Question) -> bool:
        """Whether the answer has a figure in years, where the yearly rate is known."""
        return True

    def values_needed(self, n: int) -> int | None:
        """About how many of the largest of n values the answers rest on; None if on all of them."""
        options = self.options
        if not self.spec.adaptive:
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
                f"With {option('filter')} the answer is about the next period, so years mean "
                "nothing to it. Drop it, or count the return period in observations."
            )
        if options.after_limits and "limit" not in frame.extras:
            raise needs_limits()
        if frame.horizon and frame.horizon.ahead:
            self._check_steps_ahead(frame)
        blocks = frame.resampled or self.spec.kind.takes_maxima
        if blocks and (options.per_year or options.exposure):
            raise UsageError(
                f"{option('per_year')} and {option('exposure')} change the number of losses, and "
                "each value here stands for a block of time. Drop them, or fit the losses "
                "themselves."
            )

    def _check_steps_ahead(self, frame: Frame) -> None:
        """The filter is run forwards on a whole law of the residuals, which some methods lack."""
        options, able = self.options, method_names("layer")
        if self.measure.of_amount or not self.measure.has_level:
            refuse_steps_ahead(frame)
        refused = {
            option("covariates"): frame.covariates,
            option("trend", True): options.trend,
            option("predictive", True): options.predictive,
            option("interval", options.interval): options.interval != "calibrated",
        }
        if given := [flag for flag, present in refused.items() if present]:
            raise UsageError(
                f"{given[0]} does not work with {option('horizon')} and {option('filter')} "
                "together; drop one of the three."
            )
        if any(plan.method.name not in able for plan in self.spec.plans.values()):
            usable = [name for name in able if name in method_names(self.measure.name)]
            raise UsageError(
                f"{option('horizon')} runs the filter forwards on a whole law of the residuals; "
                f"use {option('method', ' or '.join(usable))}."
            )

    def run(self, frame: Frame) -> Results[Answer]:
        self.check(frame)
        try:
            with np.errstate(all="ignore"):
                return self.on(self.spec.prepare(frame))
        except NoEstimateError as problem:
            return self._all_failed(frame, problem.notice)

    def _all_failed(self, frame: Frame, error: Notice) -> Results[Answer]:
        return Results(self.failed(frame, question, error) for question in self.questions)

    def run_together(self, frames: Sequence[Frame]) -> list[Results[Answer]]:
        """What `run` gives for each frame. Many small ones take less time."""
        from ...prepare.together import fit_together

        ready: list[Prepared | None] = []
        found: list[Results[Answer]] = []
        with np.errstate(all="ignore"):
            for frame in frames:
                self.check(frame)
                try:
                    ready.append(self.spec.prepare(frame))
                except NoEstimateError:
                    ready.append(None)
            fit_together(data.study for data in ready if data)
            for frame in frames:
                # Taken off the list, a group's tables are freed before the next are made.
                data = ready.pop(0)
                try:
                    found.append(self.on(data) if data else self.run(frame))
                except NoEstimateError as problem:
                    found.append(self._all_failed(frame, problem.notice))
        return found

    def fitted(self, data: Prepared) -> FittedTail:
        """The fit that the questions are put to."""
        unused = self.calendar == "unused"
        in_years = self._in_years or self.measure.of_amount
        return fit(data, self.spec, None if unused else self.spec.yearly(data, in_years))

    def on(self, data: Prepared) -> Results[Answer]:
        """The answers about a column that has been prepared already."""
        tail, replies, failed = self.fitted(data), dict[Question, Reply](), {}
        for question in self.questions:
            try:
                replies[question] = self._reply(tail, question)
            except NoEstimateError as problem:
                failed[question] = self.failed(data.frame, question, problem.notice)
        along = {q: reply.row for q, reply in replies.items() if reply.tail is tail}
        found = paths(tail, along, self._rows, self.execution) if self._has_path else {}
        drawn = self._plotted(tail, replies) if self.execution.plotted else {}
        return Results(
            failed.get(q) or self._result(q, replies[q], found.get(q), drawn.get(q, Working()))
            for q in self.questions
        )

    def _result(
        self, question: Question, reply: Reply, path: Path | None, drawn: Working
    ) -> Answer:
        tail, row = reply.tail, reply.row
        predicts = any(name.startswith("predictive") for name in row)
        path = path or Path([row] if self.options.path and row.k is not None else [])
        return self.kind.of(
            subject_of(tail.data.frame),
            *self._labels(question),
            *reply.labels,
            *fit_parts(tail, reply.distribution_free),
            widened(tail, reply.rate_error),
            endpoint(tail),
            *reply.parts,
            outlook(tail, self._asks_in_years(question)) if predicts else None,
            selected=row,
            path=path.shown,
            warnings=[*tail.data.frame.notices, *checks_of(tail).of_fit(row), *reply.warnings],
            error=self._error(question, reply),
            working=replace(drawn, path=path.whole, region=tail.region),
        )

    def failed(self, frame: Frame, question: Question, error: Notice, named: bool = True) -> Answer:
        """A result without a fit. `named` says whether the options' method was tried."""
        method, estimator = self.options.method, self.options.estimator
        tried = Named(method=ALIASES.get(method or "", method), estimator=estimator)
        labels = subject_of(frame), Head(k_rule=self.options.k_rule), *self._labels(question)
        return self.kind.of(*labels, tried if named else None, warnings=frame.notices, error=error)


class AmountProcedure(Procedure[Question, Answer]):
    """A procedure whose answer is an amount of loss, which any other law can give too."""

    @property
    def methods(self) -> Sequence[str]:
        """The names that it takes."""
        return method_names(self.measure.name)

    @abstractmethod
    def _by_law(self, tail: FittedTail, question: Question, law: WholeLaw) -> dict[str, Floats]:
        """The `estimate` and the row's other figures, with this law in the place of the fit."""

    def by_law(self, tail: FittedTail, question: Question, law: WholeLaw) -> Answer:
        """The answer of another law of the same losses. It has no limits."""
        columns = self._by_law(tail, question, law)
        row = Record(dict.fromkeys(("k", "threshold", "gamma", "estimate", "lower", "upper")))
        row |= {name: number(float(x[0])) for name, x in columns.items()}
        row["note"] = "infinite-mean" if columns["estimate"][0] == np.inf else "no-interval"
        parts = subject_of(tail.data.frame), *self._labels(question)
        return self.kind.of(*parts, *self._beside_law(tail, question, law, row), selected=row)

    def _beside_law(
        self, tail: FittedTail, question: Question, law: WholeLaw, row: Record
    ) -> list[Part]:
        return []
