"""Values of options that need more than click's own types."""

from math import isfinite
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    ParamType = click.ParamType[object]
else:
    ParamType = click.ParamType  # Older releases of click take no type argument.


class WordOrNumber(ParamType):
    name = "value"

    def __init__(self, words: tuple[str, ...], kind: type) -> None:
        self.words, self.kind = words, kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            if value in self.words or isfinite(value := self.kind(value)):
                return value
        except (ValueError, OverflowError):
            pass
        wanted = "a whole number" if self.kind is int else "a finite number"
        self.fail(f"{value!r} is not {' or '.join([wanted, *self.words])}.", param, ctx)


NUMBER = WordOrNumber((), float)


class KRange(ParamType):
    name = "range"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> range:
        try:
            first, last, step = map(int, (value + ":1" * (value.count(":") == 1)).split(":"))
            if 1 <= first <= last < 2**62 and step >= 1:
                return range(first, last + 1, step)
        except ValueError:
            pass
        self.fail(f"{value!r} is not A:B[:STEP] with 1 <= A <= B, such as 10:200:5.", param, ctx)


class Name(ParamType):
    """A column name. It may hold spaces, so an environment variable separates several by commas."""

    name = "name"
    envvar_list_splitter = ","

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        return value


class Assignment(Name):
    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, float]:
        name, equals, number = value.rpartition("=")
        if not equals:
            self.fail(f"{value!r} is not NAME=VALUE, such as exposure=2.5.", param, ctx)
        return name, NUMBER.convert(number, param, ctx)
