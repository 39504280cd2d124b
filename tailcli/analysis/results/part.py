"""How a result is put together: from parts, each a few typed fields about one subject.

A result class inherits the parts that it may have, so that their fields are its own attributes. A
field that does not apply is absent, from the attributes as from the JSON, wherever it is read.
"""

from typing import TYPE_CHECKING, Any, Generic, TypeVar, dataclass_transform

_Value = TypeVar("_Value")
_Kind = TypeVar("_Kind")

ABSENT: Any = object()
"""The default of a `Maybe` field."""
_FIELDS: set[str] = set()


class Maybe(Generic[_Value]):
    """The type of a field that is left out if it is given as None."""

    if TYPE_CHECKING:

        def __get__(self, part: object, kind: object) -> _Value: ...
        def __set__(self, part: object, value: _Value | None) -> None: ...


class Part:
    """Some fields of a result. The JSON has them in the order of their declaration."""

    def get(self, name: str) -> Any:
        """The field of this name, or None where it does not apply."""
        if name not in _FIELDS:
            raise AttributeError(f"no result has a field {name!r}")
        return getattr(self, name, None)

    def has(self, name: str) -> bool:
        """Whether the field of this name applies, and has a value."""
        return self.get(name) is not None


@dataclass_transform(kw_only_default=True, frozen_default=True)
def part(kind: type[_Kind]) -> type[_Kind]:
    """Let a `Part` be made from keywords, like a dataclass, but without its absent fields."""
    required = {name: vars(kind).get(name) is not ABSENT for name in kind.__annotations__}

    def make(self: _Kind, **given: object) -> None:
        for name, needed in required.items():
            if needed or given.get(name) is not None:
                vars(self)[name] = given[name]

    for name in (name for name, needed in required.items() if not needed):
        delattr(kind, name)
    setattr(kind, "__init__", make)  # noqa: B010
    _FIELDS.update(required)
    return kind


class _InRow:
    """A field that a result reads from its chosen row."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: Any, kind: type) -> object:
        if result is None:
            return self
        if self._name not in (row := result.selected or {}):
            raise AttributeError(f"this result has no {self._name!r}")
        return row[self._name]


@dataclass_transform(kw_only_default=True, frozen_default=True)
def row_fields(kind: type[_Kind]) -> type[_Kind]:
    """Let a result that inherits this class show these fields of its chosen row as its own."""
    for name in kind.__annotations__:
        setattr(kind, name, _InRow(name))
    _FIELDS.update(kind.__annotations__)
    return kind
