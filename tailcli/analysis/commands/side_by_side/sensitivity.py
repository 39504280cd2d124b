"""`--sensitivity`: the figure under other choices, and which of them moves it most."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, log
from typing import Any, Generic

import numpy as np
from scipy.special import bdtr, bdtrc

from ....data.frame import Frame
from ....data.preparing.steps import prepared_for
from ....messages import NoEstimateError, Notice, TailError, UsageError, amount
from ....spelling import option
from ...fit.law import Law
from ...fit.tails.base import FittedTail
from ...options import Options
from ...prepare.column import Prepared
from ...results.labels import Variant
from ...results.record import JsonObject
from ...results.result import Result, Results
from ...results.variants import in_short, varied_field, varied_value
from ...results.working import Working
from ..shared.procedure import AmountProcedure, Answer
from . import Make
from .variants import Choice, OtherLaw, Variants

_CHECKED, _CHECKED_SHARE = 10, 0.2
"""A fit is checked at the amount that it expects so many values above, or at most this share."""
_POOR = 0.005
"""The chance, on either side, of a count that marks a poor fit."""
_WORDS = {
    "without-largest": "without the largest value",
    "largest-twice": "with one more value like the largest",
    "without-latest-year": "without the latest year",
    "first-half": "on the first half of the record",
    "second-half": "on the second half of the record",
    "half-k": "with k halved",
    "double-k": "with k doubled",
    "power-law": "as a power law",
    "lognormal": "as a lognormal",
    "gumbel": "as a Gumbel law",
}


class Sensitivity(Generic[Answer]):
    """The default's results, then each variant's. Frames must keep their origin."""

    def __init__(self, make: Make[Answer], options: Options) -> None:
        self._make = make
        self._default = self._procedure(options)

    def _procedure(self, options: Options) -> AmountProcedure[Any, Answer]:
        if not isinstance(procedure := self._make(options), AmountProcedure):
            raise UsageError(
                f"{option('sensitivity', True)} varies the fit of one column; drop it or "
                f"{option('given')}."
            )
        return procedure

    @property
    def calendar(self) -> str:
        """The halves of the record go by its dates, even if the answer does not."""
        return "needed" if self._default.calendar == "needed" else "optional"

    def values_needed(self, n: int) -> None:
        return None

    def run(self, frame: Frame) -> Results[Answer]:
        default = self._default
        frame = prepared_for(frame, default.options.method, default.calendar)
        default.check(frame)
        try:
            with np.errstate(all="ignore"):
                data = default.spec.prepare(frame)
                tables = self.beside(default.on(data), frame, data)
                return Results(result for row in zip(*tables, strict=True) for result in row)
        except NoEstimateError as problem:
            failed = (default.failed(frame, q, problem.notice) for q in default.questions)
            return Results(r.recast(r, first=Variant(variant="default")) for r in failed)

    def beside(self, own: Sequence[Result], frame: Frame, data: Prepared) -> list[list[Answer]]:
        """For each question: the default's `own` result, made from `data`, then the variants'."""
        tail = self._default.fitted(data)
        options = replace(self._default.options, path=False, k_range=None)
        others = [
            self._variant(name, choice, frame, tail)
            for name, choice in Variants(frame, tail, options, self._default.methods)
        ]
        check = _own_check(tail)
        tables = []
        for result, *variants in zip(own, *others, strict=True):
            sentence = what_moves_it(result, variants)
            label = Variant(variant="default", fit_check=check, sensitivity=sentence)
            tables.append([self._default.kind.recast(result, first=label), *variants])
        return tables

    def _variant(self, name: str, choice: Choice, frame: Frame, tail: FittedTail) -> list[Answer]:
        default, note, check = self._default, None, None
        try:
            made = choice()
            note = made.note
            if isinstance(made, OtherLaw):
                if default.options.predictive:
                    raise UsageError("Only the adaptive model has a predictive figure.")
                if tail.data.steps_ahead > 1:
                    raise UsageError("It gives no law for the filter to be run forwards on.")
                results = [
                    default.by_law(tail, q, tail.as_asked(made.law)) for q in default.questions
                ]
                check = _fit_check(tail, tail.as_asked(made.law))
            else:
                procedure = self._procedure(made.options)
                procedure.execution = replace(procedure.execution, plotted=False)
                procedure.check(made.frame)
                same = made.frame is frame and procedure.spec.prepares_as(default.spec, frame)
                data = tail.data if same else procedure.spec.prepare(made.frame)
                results, fitted = procedure.on(data), procedure.fitted(data)
                check = _own_check(fitted)
        except TailError as problem:
            why = Notice("no-variant", str(problem))
            results = [default.failed(frame, q, why, named=False) for q in default.questions]
        label = Variant(variant=name, variant_note=note, fit_check=check)
        return [r.recast(r, first=label).but(working=Working()) for r in results]


def _own_check(tail: FittedTail) -> JsonObject | None:
    fitted = np.isfinite(tail.fit.gamma[0]) or not tail.plan.estimator.has_k
    return _fit_check(tail, tail.quantile_law) if fitted else None


def _fit_check(tail: FittedTail, law: Law) -> JsonObject | None:
    """How many values lie above a high quantile of a law. The count is binomial if it is right."""
    n = tail.sample.n
    expected = min(_CHECKED, _CHECKED_SHARE * n)
    above = float(np.ravel(law.quantile(expected / n))[0])
    if not np.isfinite(above):
        return None
    count = tail.count_above(above)
    # Ties at the amount, and losses cut short by censoring, may lie on either side of it.
    most = int(tail.recorded.count_from(tail.data.conditioning.residual(above)))
    too_few = bdtr(most, n, expected / n) < _POOR and tail.sample.censored is None
    too_many = bdtrc(count - 1, n, expected / n) < _POOR
    return {
        "above": above,
        "exceedances": count,
        "expected_exceedances": expected,
        "poor": bool(too_few or too_many),
    }


def what_moves_it(default: Result, variants: Sequence[Result]) -> str | None:
    """Poor fits are no second opinion, and nor is the sample itself, which ends at its largest."""
    field = varied_field(default)
    if (own := varied_value(default, field)) is None or own == inf:
        return None

    def distance(value: float) -> float:
        return abs(log(value / own)) if min(value, own) > 0 else abs(value - own) / (abs(own) or 1)

    found = [
        (distance(value), value, result)
        for result in variants
        if (value := varied_value(result, field)) is not None and result.variant != "empirical"
    ]
    sound = [each for each in found if not (each[2].get("fit_check") or {}).get("poor")]
    if not sound:
        return None
    far, value, result = max(sound, key=lambda each: each[0])
    how = _WORDS.get(result.variant, f"by the {result.variant} method")
    to = "where it is infinite" if value == inf else f"from {amount(own)} to {amount(value)}"
    poor = [each[2].variant for each in found if each[0] > far]
    aside = f", leaving aside the poor fit{'s' * (len(poor) > 1)} ({', '.join(poor)})" * bool(poor)
    return f"The figure moves most {how}, {to}{aside}." if far else "No variant moves the figure."


def with_variants(
    own: Sequence[Result], make: Make[Answer], options: Options, frame: Frame, data: Prepared
) -> list[Result]:
    """Finished results, each with the table of its variants. A report keeps them in that form."""
    if not any(result.selected for result in own):
        return list(own)
    tables = Sensitivity(make, options).beside(own, frame, data)
    return [
        result.recast(
            result, Variant(sensitivity=table[0].get("sensitivity"), variants=in_short(table))
        )
        for result, table in zip(own, tables, strict=True)
    ]
