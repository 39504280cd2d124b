"""One run's output, and its JSON form."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import __version__
from ..analysis.results.record import JsonObject
from ..analysis.results.result import SCHEMA, Result, SomeResult


class Verdict(NamedTuple):
    """What one gate says of one result."""

    gate: str
    """The option that set it, without its dashes."""
    result: int
    """The result's place among all, from 0."""
    column: str | None
    group: str | None
    passed: bool
    message: str
    field: str | None = None
    value: float | str | None = None
    limit: float | str | None = None


@dataclass(frozen=True)
class Document:
    command: str
    settings: JsonObject
    inputs: list[JsonObject]
    results: Sequence[Result]
    command_line: str = ""
    gates: Sequence[Verdict] = ()
    pooled: int = 1
    """How many of the first inputs were stacked into one table."""

    @property
    def failures(self) -> list[str]:
        """The messages of the failed gates, without repeats."""
        return list(dict.fromkeys(each.message for each in self.gates if not each.passed))

    @property
    def leading(self) -> "Document":
        """The same without the variants of `--sensitivity`."""
        return replace(self, results=[result for result in self.results if result.leads])

    def of(self, kind: type[SomeResult]) -> list[SomeResult]:
        """The results, for a view that knows their kind."""
        return [result for result in self.results if isinstance(result, kind)]


def to_json(document: Document) -> str:
    """One line per field of a result and per row of a path: readable, and quick to write."""
    dump = json.JSONEncoder(allow_nan=False).encode

    def field(name: str, value: object) -> str:
        if name in ("path", "points") and value:
            # A row holds no nested object, and no text of the user's.
            return f'"{name}": [\n    ' + dump(value)[1:].replace("}, {", "},\n    {")
        return f'"{name}": {dump(value)}'

    head = {"schema": SCHEMA, "version": __version__, "command": document.command}
    head |= {"settings": document.settings, "inputs": document.inputs}
    results = (
        "  {" + ",\n   ".join(field(*item) for item in result.to_dict().items()) + "}"
        for result in document.results
    )
    gates = ",".join(f"\n  {dump(verdict._asdict())}" for verdict in document.gates)
    lines = [*(field(*item) for item in head.items()), f'"gates": [{gates}]']
    lines.append('"results": [\n' + ",\n".join(results) + "]")
    return "{" + ",\n ".join(lines) + "}\n"
