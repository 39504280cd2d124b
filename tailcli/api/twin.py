"""What the twins share: their docs for each keyword, and what becomes of a failed analysis."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from functools import wraps
from textwrap import fill
from typing import ParamSpec, TypeVar

from ..analysis.options import Options, from_keywords
from ..analysis.results.result import Results, SomeResult
from ..data.frame import Frame
from ..data.reading.python_objects import Claims, as_frame
from ..messages import NoEstimateError, UsageError
from .keywords import DESCRIPTIONS

_Parameters = ParamSpec("_Parameters")
_Answer = TypeVar("_Answer")
_SLOT = "%(shared)s"


def twin(function: Callable[_Parameters, _Answer]) -> Callable[_Parameters, _Answer]:
    """Fill in the docstring's slot, and refuse an option that belongs to other commands."""
    own = inspect.signature(function).parameters
    foreign = {item.name for item in fields(Options)} - set(own)

    @wraps(function)
    def checking(*args: _Parameters.args, **keywords: _Parameters.kwargs) -> _Answer:
        for name in sorted(foreign & set(keywords)):
            # An empty `at` says as little as none.
            if keywords.pop(name) not in (getattr(Options(), name), {}):
                raise UsageError(f"{function.__name__} has no {name} option; drop it.")
        return function(*args, **keywords)

    text = inspect.getdoc(function) or ""
    entries = [_entry(name) for name in own if f"\n{name} : " not in text and _SLOT in text]
    checking.__doc__ = text.replace(_SLOT, "\n".join(entries))
    return checking


def _entry(name: str) -> str:
    kind, meaning = DESCRIPTIONS[name]
    return f"{name} : {kind}\n" + fill(meaning, 96, initial_indent="    ", subsequent_indent="    ")


def frame_of(keywords: Mapping[str, object], calendar: str = "unused") -> Frame:
    """The values of a twin, with what its keywords say about them."""
    given = keywords.get("given")
    return as_frame(
        keywords["values"],
        str(keywords["transform"]),
        keywords.get("covariates"),
        several=given is not None,
        claims=from_keywords(Claims, {**keywords, "calendar": calendar}),
        given=given,
    )


def checked(results: Results[SomeResult]) -> Results[SomeResult]:
    """Raise if the values could not be analysed at all; else hand the results out."""
    errors = [result.error for result in results if result.error and result.selected is None]
    if errors and len(errors) == len(results):
        raise NoEstimateError(*errors[0])
    for result in results:
        result.hand_out()
    return results


def one_or_all(results: Results[SomeResult], *levels: object) -> SomeResult | Results[SomeResult]:
    """All the results if a sequence of levels was given, and otherwise the only one."""
    several = any(isinstance(given, Iterable) and not isinstance(given, str) for given in levels)
    return checked(results) if several else checked(results)[0]
