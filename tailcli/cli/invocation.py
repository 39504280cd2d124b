"""The options of one run as they were given, and written back as text."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import click
from click.core import ParameterSource

from ..analysis.results.record import JsonObject
from ..analysis.results.result import Result
from ..output.text import safe
from . import options as shared
from .endings import BINARY, promised

ORDER = "tailcli.order"
"""The key in the context of the options' names, in the order in which they were typed."""
IN_TABLE = "tailcli.in_table"
"""Likewise of the options that the command's own table of `--config` sets."""
_DELIVERY = {"files", "config", "forecasts_file"}
_DELIVERY |= {str(item.name) for item in (*shared.OUTPUT, *shared.GATES)}
_RIVALS = (
    ("match_var", "return_period", "tau"),
    ("k", "threshold"),
    ("per_year", "exposure"),
    ("inflation", "price_index"),
)
"""Options that say the same thing in different ways."""
_SOURCES = (ParameterSource.DEFAULT_MAP, ParameterSource.ENVIRONMENT, ParameterSource.COMMANDLINE)
_PER_LAYER = ("annual_deductible", "annual_limit", "reinstatements", "reinstatement_rate")
_RESOLVED = ("method", "estimator", "bias_reduction")


class Invocation:
    """`params` holds the options that have a value, as click gives them."""

    def __init__(self, params: Mapping[str, object]) -> None:
        self.context = click.get_current_context()
        self.command = self.context.command.name or ""
        self.params: dict[str, Any] = {n: x for n, x in params.items() if x is not None and x != ()}
        for switch in ("trend", "predictive", "sensitivity", "after_limits", "total"):
            if self.params.get(switch) is False:
                del self.params[switch]
        self.files: Sequence[str] = self.params["files"]
        self._prefer_command_line()
        for name in _PER_LAYER:
            # With one layer the last wins, and that is the setting.
            if name in self.params and len(self.params.get("attachment", ())) < 2:
                self.params[name] = self.params[name][-1:]

    def _prefer_command_line(self) -> None:
        """Of rival options, the command line's wins, then the environment's, then the file's."""
        for rivals in _RIVALS:
            given = [name for name in rivals if self.params.get(name, "auto") != "auto"]
            kept = [name for name in given if self._rank(name) == max(map(self._rank, given))]
            if "tau" in rivals and kept and self._source(kept[0]) is ParameterSource.ENVIRONMENT:
                # TAILCLI_TAU often serves many commands, beside a period that is meant for one.
                del kept[1:]
            for name in set(given) - set(kept):
                del self.params[name]
                self.params |= {"k": "auto"} if name == "k" else {}
        if self.params.get("no_path") and "k_range" in self.params:
            if self._rank("k_range") > self._rank("no_path"):
                self.params["no_path"] = False
            elif self._rank("k_range") < self._rank("no_path"):
                del self.params["k_range"]
        # A format that serves many runs gives way to the name of a workbook or a Parquet file.
        is_table = (
            promised(self.params.get("output", "")) in BINARY and "simulate" not in self.params
        )
        if is_table and self._source("format") is not ParameterSource.COMMANDLINE:
            self.params.pop("format", None)

    def _source(self, name: str) -> ParameterSource | None:
        return self.context.get_parameter_source(name)

    def _rank(self, name: str) -> tuple[int, bool]:
        source = self._source(name)
        in_table = source is _SOURCES[0] and name in self.context.meta.get(IN_TABLE, ())
        return _SOURCES.index(source) if source in _SOURCES else -1, in_table

    def keywords(self) -> dict[str, object]:
        """The options as the library names and types them."""
        given = {n: x.date() if isinstance(x, datetime) else x for n, x in self.params.items()}
        return given | {
            "path": not self.params.get("no_path"),
            "censoring": bool({"censored", "policy_limit"} & set(self.params)),
            "transform_given": self.context.get_parameter_source("transform")
            is not ParameterSource.DEFAULT,
            "plotted": "plot" in self.params,
            "weights": tuple(self.params.get("weights", ())),
            "at": dict(self.params.get("at", ())),
        }

    def layers(self) -> tuple[list[float], list[float | None]]:
        """The attachments and the limits. A last attachment that no limit follows is unlimited."""
        starts = list(self.params.get("attachment", ()))
        limits = [None if x == "unlimited" else x for x in self.params.get("limit", ())]
        typed = [name for name in self.context.meta[ORDER] if name in ("attachment", "limit")]
        if limits and typed == ["attachment", "limit"] * len(limits) + ["attachment"]:
            limits.append(None)
            self.params["limit"] += ("unlimited",)
        return starts, limits

    def formats(self) -> list[str]:
        """The formats that this command can write, its default first."""
        kind = next(p.type for p in self.context.command.params if p.name == "format")
        assert isinstance(kind, click.Choice)
        return list(kind.choices)

    def command_line(
        self, command: str, names: Iterable[str | None], more: Sequence[str] = ()
    ) -> str:
        """A command that repeats these options wherever they were set, then adds `more`."""
        files = [f"./{path}" if re.match("-.", path) else path for path in self.files]
        words, names = ["tailcli", command, *files], set(names)
        for param in self.context.command.params:
            if not isinstance(param, shared.Option) or param.name not in names & set(self.params):
                continue
            if self.context.get_parameter_source(param.name) is ParameterSource.DEFAULT:
                continue
            value, name = self.params[param.name], max(param.opts, key=len)
            if name in more:
                continue
            if param.is_flag:
                words += [name] if value else param.secondary_opts
            else:
                for item in value if param.multiple else [value]:
                    words += [name, str(_plain(item))]
        return " ".join(map(_quoted, [*words, *more]))

    def settings(self, results: Sequence[Result]) -> JsonObject:
        """What was asked for, with the defaults that all results agree on filled in."""
        settings: JsonObject = {
            max(param.opts, key=len).lstrip("-").replace("-", "_"): _plain(value, param.multiple)
            for param in self.context.command.params
            if param.name not in _DELIVERY
            and (value := self.params.get(param.name or "")) is not None
        }
        settings |= {
            name: settings[name][0] for name in _PER_LAYER if len(self.params.get(name, ())) == 1
        }
        # In a report, the risk measures speak for the run, not the diagnosis or the tail index.
        written = [result.further() for result in results if result.leads and result.selected]
        written = [fields for fields in written if "method" in fields] or written
        for name in _RESOLVED:
            used = {fields[name] for fields in written if name in fields}
            if len(used) == 1 and any(param.name == name for param in self.context.command.params):
                settings[name] = used.pop()
        return settings


def _quoted(word: str) -> str:
    """For a shell, on one line: $'...' spells out a control character."""
    if word == safe(word):
        return shlex.quote(word)
    spelt = (
        c if c == safe(c) and c not in "'\\" else "".join(f"\\x{b:02x}" for b in os.fsencode(c))
        for c in word
    )
    return f"$'{''.join(spelt)}'"


def _plain(value: object, multiple: bool = False) -> object:
    """An option's value as it would be typed."""
    if multiple and isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, list):
        return ",".join(f"{x:.15g}" for x in value)
    if isinstance(value, range):
        return f"{value.start}:{value.stop - 1}:{value.step}"
    if isinstance(value, tuple):
        return value[1] if value[0] is None else f"{value[0]}={value[1]}"
    return value.date().isoformat() if isinstance(value, datetime) else value
