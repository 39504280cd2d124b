"""What the twins share: their signatures and docs, and what becomes of a failed analysis."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from functools import wraps
from inspect import Parameter
from textwrap import fill
from typing import Any, ParamSpec, TypeVar, get_args

from ..analysis.commands.shared.procedure import Answer
from ..analysis.commands.side_by_side import Make, as_asked, asks_several
from ..analysis.options import Execution, Options, from_keywords
from ..analysis.results.result import Results, SomeResult
from ..data.frame import Frame
from ..data.options import ReadOptions
from ..data.reading.python_objects import Claims, as_frame, as_groups
from ..messages import NoEstimateError, UsageError
from .keywords import QUESTIONS

_Parameters = ParamSpec("_Parameters")
_Answer = TypeVar("_Answer")
_SLOT = "%(shared)s"


def twin(function: Callable[_Parameters, _Answer]) -> Callable[_Parameters, _Answer]:
    """Spell out a function's `**options: Unpack[...]` in its signature and in its docstring's slot.

    The function then gets every one of those options, and none that belongs to other commands.
    """
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    shared = {name: get_args(x) for name, x in get_args(rest.annotation)[0].__annotations__.items()}
    defaults = {name: default_of(name) for name in shared}
    own = {parameter.name for parameter in named} | set(shared)
    foreign = {item.name for item in fields(Options)} - own

    @wraps(function)
    def checking(*args: _Parameters.args, **keywords: _Parameters.kwargs) -> _Answer:
        for name in sorted(foreign & set(keywords)):
            if says_something(name, keywords.pop(name)):
                raise UsageError(f"{function.__name__} has no {name} option; drop it.")
        for name in sorted(set(keywords) - own):
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        keywords.update(defaults | keywords)
        return function(*args, **keywords)

    named += [
        Parameter(name, Parameter.KEYWORD_ONLY, default=defaults[name], annotation=kind)
        for name, (kind, *_) in shared.items()
    ]
    docs = QUESTIONS | {name: (kind, meaning) for name, (_, kind, meaning) in shared.items()}
    text = inspect.getdoc(function) or ""
    entries = [
        _entry(p.name, *docs[p.name])
        for p in named
        if _SLOT in text and p.name != "self" and f"\n{p.name} : " not in text
    ]
    vars(checking)["__signature__"] = signature.replace(parameters=named)
    checking.__doc__ = text.replace(_SLOT, "\n".join(entries))
    return checking


def default_of(name: str) -> object:
    """The default of a shared keyword. Those that name a column or a term have None."""
    if name == "sensitivity":
        return False
    return getattr(Options, name, getattr(ReadOptions, name) if name == "transform" else None)


def says_something(name: str, value: object) -> bool:
    """Whether a keyword differs from its default. An empty `at` says as little as none."""
    if (default := default_of(name)) is None:
        return value is not None and not (isinstance(value, dict) and not value)
    return bool(value != default)


def _entry(name: str, kind: str, meaning: str) -> str:
    return f"{name} : {kind}\n" + fill(meaning, 96, initial_indent="    ", subsequent_indent="    ")


def keywords_of(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """All of a twin's arguments by name, from its `locals()`."""
    return {**arguments, **arguments["options"]}


def settings(keywords: Mapping[str, object]) -> tuple[Options, Execution]:
    return Options.of(keywords), from_keywords(Execution, keywords)


def frame_of(
    keywords: Mapping[str, object], calendar: str = "unused", several: bool = False
) -> Frame:
    """The values of a twin, with what its keywords say about them."""
    given = keywords.get("given")
    return as_frame(
        keywords["values"],
        str(keywords["transform"]),
        keywords.get("covariates"),
        several=several or given is not None,
        claims=from_keywords(Claims, {**keywords, "calendar": calendar}),
        given=given,
    )


def groups_of(keywords: Mapping[str, object], labels: object) -> tuple[str, list[Frame]]:
    """The name of the labels, and the values of a twin that have each."""
    claims, transform = from_keywords(Claims, keywords), str(keywords["transform"])
    return as_groups(keywords["values"], labels, transform, keywords.get("covariates"), claims)


def estimated(make: Make[Answer], keywords: Mapping[str, object]) -> Results[Answer]:
    """The results of an estimating twin: by each of its methods, or with their variants."""
    analysis, several = as_asked(make, keywords), asks_several(keywords)
    # A sequence of one method is that method.
    method = getattr(getattr(analysis, "options", None), "method", keywords.get("method"))
    read = {**keywords, "method": method, "keeps_origin": several}
    return analysis.run(frame_of(read, analysis.calendar))


def checked(results: Results[SomeResult]) -> Results[SomeResult]:
    """Raise if the values could not be analysed at all."""
    errors = [result.error for result in results if result.error and result.selected is None]
    if errors and len(errors) == len(results):
        raise NoEstimateError(*errors[0])
    return results


def one_or_all(results: Results[SomeResult], *asked: object) -> SomeResult | Results[SomeResult]:
    """All the results if there are several or a sequence was `asked`, or else the only one."""
    several = any(isinstance(given, Iterable) and not isinstance(given, str) for given in asked)
    return checked(results) if several or len(results) > 1 else checked(results)[0]


def listed(keywords: Mapping[str, object]) -> list[object]:
    """For `one_or_all`: the keywords that ask for a list of results, however short it comes out."""
    return [
        keywords.get("method"),
        keywords.get("estimator"),
        () if keywords.get("sensitivity") else None,
    ]
