"""Values of options that need more than click's own types."""

import re
import shlex
from collections.abc import Sequence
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


class Names(ParamType):
    """One of some names, or several with commas between them. The value stays text."""

    name = "names"

    def __init__(self, choices: Sequence[str]) -> None:
        self.choices = choices

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        given = [name.strip() for name in value.split(",")]
        if unknown := [name for name in given if name not in self.choices]:
            known = [name for name in dict.fromkeys(given) if name in self.choices]
            example = ",".join(known if known and len(given) > 1 else self.choices[:2])
            self.fail(
                f"{unknown[0]!r} is not one of {', '.join(map(repr, self.choices))}. Give one, "
                f"or several as in {param.opts[0] if param else ''} {example}.",
                param,
                ctx,
            )
        return ",".join(given)

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> Any:
        before, comma, last = incomplete.rpartition(",")
        found = click.Choice(self.choices).shell_complete(ctx, param, last)
        return [type(item)(before + comma + item.value) for item in found]


class Numbers(ParamType):
    """Some numbers with commas between them."""

    name = "numbers"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        parts = str(value).split(",")
        if any(re.fullmatch(r"0\d+", part.strip()) for part in parts):
            self.fail(f"{value!r} has a thousands mark; write 600000,-400000.", param, ctx)
        return [NUMBER.convert(part, param, ctx) for part in parts]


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
    ) -> tuple[str, float | str]:
        name, equals, text = value.rpartition("=")
        if not equals:
            self.fail(f"{value!r} is not NAME=VALUE, such as exposure=2.5.", param, ctx)
        try:
            return name, NUMBER.convert(text, param, ctx)
        except click.BadParameter:
            # A category may hold the sign too, as in age=>=65.
            name, _, text = value.partition("=")
            return name, text


class Words(ParamType):
    """Text of which an environment variable may hold several."""

    name = "text"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        return value

    def split_envvar_value(self, rv: str) -> list[str]:
        """At spaces, as a shell does. A comma would cut 1,000 in two."""
        try:
            return shlex.split(rv)
        except ValueError:
            return rv.split()


class Limit(Words):
    """X or NAME=X, as the pair of the name or None and the number."""

    name = "limit"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str | None, float]:
        name, equals, number = value.rpartition("=")
        return name if equals else None, NUMBER.convert(number, param, ctx)


class ReturnPeriod(ParamType):
    """A number of observations, or text such as 200y, which the analysis reads."""

    name = "period"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> object:
        if re.fullmatch(r"[0-9.e]+ ?(y|yrs?|years?|d|days?|h|hours?)", str(value), re.IGNORECASE):
            return value
        try:
            return NUMBER.convert(value, param, ctx)
        except click.BadParameter:
            self.fail(
                f"{value!r} is not a number of observations, or a time as in 200y or 30d.",
                param,
                ctx,
            )


class Rate(ParamType):
    name = "rate"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip()
        rate: float = NUMBER.convert(text.removesuffix("%"), param, ctx)
        if text.endswith("%"):
            return rate / 100
        if rate >= 1:
            self.fail(
                f"{text} would be {100 * rate:g}% a year; write 0.03 or 3% for 3%.", param, ctx
            )
        return rate


class ShareOf(ParamType):
    name = "share"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip()
        share: float = NUMBER.convert(text.removesuffix("%"), param, ctx)
        return share / 100 if text.endswith("%") else share
