"""The options of one run: checked, sorted by who needs them, and written back as text."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

import click
from click.core import ParameterSource

from ..analysis.results import Result
from ..data.options import ReadOptions
from ..messages import UsageError
from ..output.files import check_destinations
from ..output.text import safe
from . import options as shared

_PLOT_FORMATS = ("png", "svg", "pdf")
READING = {field.name for field in fields(ReadOptions)}
_DELIVERY = {"files", "forecasts_file", *(item.name for item in (*shared.OUTPUT, *shared.GATES))}
_RESOLVED = ("method", "estimator", "bias_reduction")


class Invocation:
    """`params` holds the options that have a value."""

    def __init__(self, params: dict[str, Any]) -> None:
        self.context = click.get_current_context()
        self.command = self.context.command.name or ""
        self.params = {name: x for name, x in params.items() if x is not None and x != ()}
        if {"match_var", "return_period"} & set(self.params) and self._from_environment("tau"):
            del self.params["tau"]
        if "threshold" in self.params and self.params["k"] != "auto":
            # The command line wins over the environment.
            if self._from_environment("k") and not self._from_environment("threshold"):
                self.params["k"] = "auto"
            elif self._from_environment("threshold") and not self._from_environment("k"):
                del self.params["threshold"]
        if "gate" in self.params and "fail_above" not in self.params:
            raise UsageError("--gate says what --fail-above looks at; add --fail-above X.")
        if {"side": "upper", "gate": "lower"}.items() <= self.params.items() or (
            {"side": "lower", "gate": "upper"}.items() <= self.params.items()
        ):
            raise UsageError("--gate names the end that --side leaves out; use the same for both.")
        plot = self.params.get("plot", "-")
        if plot != "-" and plot.rpartition(".")[2].lower() not in _PLOT_FORMATS:
            raise UsageError(
                "--plot takes a file ending in .png, .svg or .pdf, or - for the terminal."
            )
        outputs = (self.params.get(name) for name in ("output", "plot", "forecasts_file"))
        check_destinations(outputs, self.params["files"])

    def _from_environment(self, name: str) -> bool:
        return self.context.get_parameter_source(name) is ParameterSource.ENVIRONMENT

    def analysis_options(self) -> dict[str, Any]:
        """The options as the analysis functions name them."""
        given = {n: x for n, x in self.params.items() if n not in READING and n not in _DELIVERY}
        if "no_path" in given:
            given["path"] = not given.pop("no_path")
        if "at" in given:
            given["at"] = dict(given["at"])
        return given

    def command_line(
        self, command: str, names: Iterable[str | None], more: Sequence[str] = ()
    ) -> str:
        """A command that repeats these options wherever they were set, then adds `more`."""
        files = [f"./{path}" if re.match("-.", path) else path for path in self.params["files"]]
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
                words += [
                    w
                    for x in (value if param.multiple else [value])
                    for w in (name, str(_plain(x)))
                ]
        return " ".join(map(_quoted, [*words, *more]))

    def settings(self, results: Sequence[Result]) -> dict[str, Any]:
        """What was asked for, with the defaults that all results agree on filled in."""
        settings = {
            max(param.opts, key=len).lstrip("-").replace("-", "_"): _plain(value, param.multiple)
            for param in self.context.command.params
            if param.name not in _DELIVERY
            and (value := self.params.get(param.name or "")) is not None
        }
        # In a report, the risk measures speak for the run, not the diagnosis or the tail index.
        results = [result for result in results if "method" in result.details] or results
        for name in _RESOLVED:
            used = {result.details[name] for result in results if name in result.details}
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


def _plain(value: Any, multiple: bool = False) -> Any:
    """An option's value as it would be typed."""
    if multiple:
        return [_plain(item) for item in value]
    if isinstance(value, range):
        return f"{value.start}:{value.stop - 1}:{value.step}"
    if isinstance(value, tuple):
        return f"{value[0]}={value[1]}"
    return value.date().isoformat() if isinstance(value, datetime) else value
