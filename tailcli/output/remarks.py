"""A run's notes, warnings and errors, without repeats."""

from collections import Counter
from typing import NamedTuple

from .document import Document
from .text import level_text, subject

_MOST_PER_CODE = 5


class Remark(NamedTuple):
    kind: str
    """One of "note", "warning" and "error"."""
    code: str
    text: str

    @property
    def line(self) -> str:
        return f"{self.kind}{f' [{self.code}]' if self.code else ''}: {self.text}"


def remarks(document: Document) -> list[Remark]:
    """A remark names its column, group or level when it does not hold for all of them."""
    results = document.results
    several = len({subject(result) for result in results}) > 1
    found: dict[tuple[str, str, str, str], set[float | None]] = {}
    for result in results:
        notices = [("warning", notice) for notice in result.warnings]
        for kind, (code, message) in [
            *notices,
            *([("error", result.error)] if result.error else []),
        ]:
            found.setdefault((kind, code, subject(result) * several, message), set()).add(
                result.tau
            )
    levels = {result.tau for result in results} - {None}
    shown = [
        Remark("note", "", f"{i['path']}: {note}.")
        for i in document.inputs
        for note in i.get("notes", ())
    ]
    counts: Counter[tuple[str, str]] = Counter()
    for (kind, code, about, message), taus in sorted(
        found.items(), key=lambda item: item[0][0] == "error"
    ):
        counts[kind, code] += 1
        if (
            len(levels) > 1
            and None not in taus
            and taus != levels
            and "match_var" not in document.settings
        ):
            about += f" at level {', '.join(sorted(map(level_text, taus)))}"
        if counts[kind, code] <= _MOST_PER_CODE:
            shown.append(Remark(kind, code, f"{about.strip()}: {message}" if about else message))
    shown += [
        Remark(
            kind, code, f"{count - _MOST_PER_CODE:,} more like this; --format json lists them all."
        )
        for (kind, code), count in counts.items()
        if count > _MOST_PER_CODE
    ]
    return shown
