"""`--config`: options from a TOML file. All of it is checked, whichever command reads it."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from difflib import get_close_matches

import click

from ..messages import InputError, UsageError, quoted
from .invocation import IN_TABLE
from .options import Option
from .params import Assignment, Limit, WordOrNumber

Keys = dict[str, Option]
"""A command's options, by every long name that they have."""


def _keys(command: click.Command) -> Keys:
    options = (p for p in command.params if isinstance(p, Option) and p.name != "config")
    return {x[2:]: p for p in options for x in (*p.opts, *p.secondary_opts) if x.startswith("--")}


class _Config:
    def __init__(self, ctx: click.Context, path: str) -> None:
        self._ctx, self._path = ctx, path

    def read(self) -> dict[str, object]:
        try:
            with open(self._path, "rb") as file:
                return tomllib.loads(file.read().decode("utf-8-sig"))
        except OSError as problem:
            raise InputError(
                f"Cannot read {self._path}: {problem.strerror}. Check the path of --config."
            ) from None
        except (ValueError, RecursionError) as problem:
            raise UsageError(
                f"{self._path} is not TOML in UTF-8 ({problem}). Write lines such as tau = 0.995 "
                'and column = "loss".'
            ) from None

    def unknown(self, key: str, valid: Iterable[str], table: str = "") -> UsageError:
        (nearest,) = get_close_matches(key.strip("-")[:100], list(valid), 1, cutoff=0)
        where = f" in [{table}]" if table else ""
        return UsageError(
            f"{self._path} has the unknown key {quoted(key)}{where}; the nearest valid one is "
            f"{quoted(nearest)}."
        )

    def defaults(self, given: Mapping[str, object], keys: Keys, table: str) -> dict[str, object]:
        """The values as they would be typed, by the names that click knows their options by."""
        found: dict[str, object] = {}
        for key, value in given.items():
            if (option := keys.get(word := key.replace("_", "-"))) is None:
                raise self.unknown(key, keys, table)
            if option.name in found:
                raise UsageError(f"{self._path} sets {quoted(option.word)} twice; keep one.")
            try:
                typed = self._typed(option, value)
            except click.BadParameter as problem:
                where = f" in [{table}]" if table else ""
                raise UsageError(
                    f"{self._path}: {quoted(key)}{where} is wrong: {problem.message}"
                ) from None
            if f"--{word}" not in option.secondary_opts:
                found[str(option.name)] = typed
            elif typed:
                found[str(option.name)] = False
        return found

    def _typed(self, option: Option, value: object) -> object:
        if option.is_flag:
            if not isinstance(value, bool):
                raise click.BadParameter("it takes true or false, without quotes.")
            return value
        if isinstance(value, dict) and isinstance(option.type, Limit | Assignment):
            return [self._one(option, x, f"{name}=") for name, x in value.items()]
        if option.multiple:
            return [self._one(option, x) for x in (value if isinstance(value, list) else [value])]
        return self._one(option, value)

    def _one(self, option: Option, value: object, name: str = "") -> str:
        kind = option.type
        if isinstance(value, bool | datetime) or not isinstance(value, str | int | float | date):
            wanted = option.make_metavar(self._ctx)
            raise click.BadParameter(f"it takes one {wanted}, not {quoted(value)}.")
        if isinstance(kind, click.Path):
            if not isinstance(value, str) or not value or "\0" in value:
                raise click.BadParameter("it takes the path of a file, in quotes.")
            return value if value == "-" else os.path.join(os.path.dirname(self._path), value)
        converted = kind.convert(text := f"{name}{value}", option, self._ctx)
        numeric = isinstance(kind, WordOrNumber | click.types.IntParamType)
        if numeric and isinstance(value, str) and not isinstance(converted, str):
            raise click.BadParameter("it takes a number, without quotes.")
        return text


def apply_config(ctx: click.Context, path: str) -> None:
    """Make the file's values this run's defaults. A command's table wins over the top.

    Like a shared environment variable, a key at the top serves the commands that have the option.
    """
    group, config = ctx.find_root().command, _Config(ctx, path)
    assert isinstance(group, click.Group)
    commands = {name: _keys(command) for name, command in group.commands.items()}
    own, given = commands[str(ctx.command.name)], config.read()
    shared: dict[str, object] = {}
    tables: dict[str, dict[str, object]] = {}
    for key, value in given.items():
        word = key.replace("_", "-")
        takers = [keys for keys in commands.values() if word in keys]
        if word in commands and isinstance(value, dict):
            tables[word] = config.defaults(value, commands[word], key)
        elif word in commands:
            raise UsageError(f"{path}: {quoted(key)} is a command; put its options under [{key}].")
        elif not takers:
            options = [name for keys in commands.values() for name in keys]
            raise config.unknown(key, [*options, *commands])
        elif word in own and own[word].shares_variable:
            shared[key] = value
        else:
            _check_for_any(config, key, value, takers)
    table = tables.get(str(ctx.command.name), {})
    # A value at the top that the command's table replaces need not suit this command.
    shared = {key: x for key, x in shared.items() if own[key.replace("_", "-")].name not in table}
    ctx.default_map, ctx.meta[IN_TABLE] = config.defaults(shared, own, "") | table, set(table)


def _check_for_any(config: _Config, key: str, value: object, takers: list[Keys]) -> None:
    """A value for other commands has to suit one of them."""
    for keys in takers:
        try:
            config.defaults({key: value}, keys, "")
            return
        except UsageError:
            if keys is takers[-1]:
                raise
