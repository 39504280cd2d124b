"""`--method A,B` and `--estimator A,B`: each answers as it would alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic

from ....data.frame import Frame
from ....data.preparing.steps import prepared_for
from ....messages import UsageError
from ....spelling import option
from ...names import ALIASES
from ...options import Options
from ...results.result import Results
from ..shared.procedure import Analysis, Answer
from . import Make

_CALENDARS = ("unused", "optional", "needed")


class Lineup(Generic[Answer]):
    """Each member is a `method` with an `estimator`. Frames must keep their origin."""

    def __init__(
        self,
        make: Make[Answer],
        keywords: Mapping[str, Any],
        members: Sequence[Mapping[str, str | None]],
    ) -> None:
        listed = [name for name in members[0] if len({each[name] for each in members}) > 1]
        if keywords.get("sensitivity"):
            raise UsageError(
                f"{option('sensitivity', True)} varies one method, and tries the others itself; "
                f"use {option(listed[0], members[0][listed[0]])}."
            )
        self._members: list[tuple[str, str | None, Analysis[Answer]]] = []
        refused, fit = None, []
        for member in members:
            try:
                analysis = make(Options.of({**keywords, **member}))
            except UsageError as problem:
                refused = refused or (member, problem)
                continue
            name = ", ".join(ALIASES.get(str(member[x]), str(member[x])) for x in listed)
            self._members.append((name, member["method"], analysis))
            fit.append(member)
        if refused:
            raise _refusal(*refused, listed, fit)

    @property
    def calendar(self) -> str:
        return max((analysis.calendar for *_, analysis in self._members), key=_CALENDARS.index)

    def values_needed(self, n: int) -> None:
        return None

    def run(self, frame: Frame) -> Results[Answer]:
        return Results(
            result.but(working=replace(result.working, member=name))
            for name, method, analysis in self._members
            for result in analysis.run(prepared_for(frame, method, analysis.calendar))
        )


def _refusal(
    member: Mapping[str, str | None],
    problem: UsageError,
    listed: Sequence[str],
    fit: Sequence[Mapping[str, str | None]],
) -> UsageError:
    """The first member's complaint, and a list that would do."""
    if not fit:
        return problem
    *fixed, last = listed
    alike = [each for each in fit if all(each[name] == fit[0][name] for name in fixed)]
    valid = [option(name, fit[0][name]) for name in fixed]
    valid.append(option(last, ",".join(str(each[last]) for each in alike)))
    named = " ".join(option(name, member[name]) for name in listed)
    return UsageError(f"For {named}: {problem} The other options suit {' '.join(valid)}.")
