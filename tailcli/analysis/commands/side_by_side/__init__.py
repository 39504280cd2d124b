"""One reading of the input, answered in several ways: by several methods, or with variants."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

from ....messages import UsageError
from ....spelling import option
from ...names import ALIASES
from ...options import Options
from ..shared.procedure import Analysis, Answer

Make = Callable[[Options], Analysis[Answer]]
"""A command's analysis under these options."""

_LISTED = ("method", "estimator")


def _names(keywords: Mapping[str, Any], keyword: str) -> list[str | None]:
    """What one of the two keywords names: in text with commas, or in a sequence."""
    given = keywords.get(keyword)
    if isinstance(given, str):
        given = given.split(",")
    elif not isinstance(given, Iterable):
        return [given]
    names = [str(name).strip() for name in given]
    distinct = {ALIASES.get(name, name): name for name in names if name}
    if not distinct:
        raise UsageError(f"{option(keyword)} names nothing; give a name, or drop it.")
    if len(distinct) < len(names):
        raise UsageError(
            f"{option(keyword)} takes each name once, and no empty one; use "
            f"{option(keyword, ','.join(distinct))}."
        )
    return list(names)


def asks_several(keywords: Mapping[str, Any]) -> bool:
    """Whether each question gets more than one result."""
    listed = any(len(_names(keywords, name)) > 1 for name in _LISTED)
    return listed or bool(keywords.get("sensitivity"))


def as_asked(make: Make[Answer], keywords: Mapping[str, Any]) -> Analysis[Answer]:
    """The analysis itself; or one that runs it for each method, or under each variant."""
    methods, estimators = (_names(keywords, name) for name in _LISTED)
    members = [dict(zip(_LISTED, pair, strict=True)) for pair in product(methods, estimators)]
    if len(members) > 1:
        from .lineup import Lineup

        return Lineup(make, keywords, members)
    options = Options.of({**keywords, **members[0]})
    if keywords.get("sensitivity"):
        from .sensitivity import Sensitivity

        return Sensitivity(make, options)
    return make(options)
