"""A run's notes, warnings and errors, without repeats."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from .document import Document
from .text import question, subject

_MOST_PER_CODE = 5
_NO_QUESTION = "", ""


class Remark(NamedTuple):
    kind: str
    """One of "note", "warning" and "error"."""
    code: str
    text: str

    @property
    def line(self) -> str:
        return f"{self.kind}{f' [{self.code}]' if self.code else ''}: {self.text}"


def remarks(document: Document) -> list[Remark]:
    """Notes, then warnings, then errors. Past a few of one code, the rest are only counted."""
    shown = [
        Remark("note", "", f"{account['path']}: {note}.")
        for account in document.inputs
        for note in account.get("notes", ())
    ]
    counts: Counter[tuple[str, str]] = Counter()
    for remark in sorted(_distinct(document), key=lambda remark: remark.kind == "error"):
        counts[remark.kind, remark.code] += 1
        if counts[remark.kind, remark.code] <= _MOST_PER_CODE:
            shown.append(remark)
    for (kind, code), count in counts.items():
        if (more := count - _MOST_PER_CODE) > 0:
            text = f"{more:,} more like this; --format json lists them all."
            shown.append(Remark(kind, code, text))
    return shown


def _distinct(document: Document) -> Iterator[Remark]:
    """A remark names its column, group or level when it does not hold for all of them."""
    results = document.results
    several_subjects = len({subject(result) for result in results}) > 1
    questions_of: dict[tuple[str, Remark], dict[tuple[str, str], None]] = {}
    for result in results:
        own = [Remark("warning", *notice) for notice in result.warnings]
        own += [Remark("error", *result.error)] if result.error else []
        for remark in own:
            key = subject(result) * several_subjects, remark
            questions_of.setdefault(key, {})[question(result)] = None
    asked = {question(result) for result in results} - {_NO_QUESTION}
    several = len(asked) > 1 and "match_var" not in document.settings
    for (about, remark), questions in questions_of.items():
        if several and _NO_QUESTION not in questions and set(questions) != asked:
            for lead, run in groupby(questions, lambda each: each[0]):
                about += f" {lead} {', '.join(text for _, text in run)}"
        yield remark._replace(text=f"{about.strip()}: {remark.text}") if about else remark
