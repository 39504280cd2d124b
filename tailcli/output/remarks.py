"""A run's notes, warnings and errors, without repeats."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ..analysis.results.result import Result
from .document import Document
from .text import by_member, question, subject

_MOST_PER_CODE, _MOST_NAMED, _FEWEST_MERGED = 5, 8, 3
_FIGURE = re.compile(r"-?\d[\d,.]*")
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
    """Each once, with the columns or groups that share it, and its levels unless it holds for
    all."""
    results = document.leading.results
    several_subjects = len(set(map(subject, results))) > 1
    members = {result.working.member for result in results}
    raised: dict[tuple[str, Remark], list[Result]] = {}
    for result in results:
        own = [Remark("warning", *notice) for notice in result.warnings]
        own += [Remark("error", *result.error)] if result.error else []
        for remark in own:
            raised.setdefault((subject(result), remark), []).append(result)
    order = {
        name(r): i for i, r in reversed([*enumerate(results)]) for name in (subject, by_member)
    }
    questions_of: dict[tuple[str, Remark], dict[tuple[str, str], None]] = {}
    for (about, remark), those in raised.items():
        of_all = {result.working.member for result in those} == members
        for result in those:
            name = about * several_subjects if of_all else by_member(result)
            questions_of.setdefault((name, remark), {})[question(result)] = None
    asked = {question(result) for result in results} - {_NO_QUESTION}
    several = len(asked) > 1 and "match_var" not in document.settings
    shared: dict[tuple[str, Remark], list[str]] = {}
    for (about, remark), questions in questions_of.items():
        which = ""
        if several and _NO_QUESTION not in questions and set(questions) != asked:
            for lead, run in groupby(questions, lambda each: each[0]):
                which += f" {lead} {', '.join(text for _, text in run)}"
        shared.setdefault((which, remark), []).append(about)
    for (which, remark), subjects in _alike(shared):
        about = (_names(sorted(subjects, key=lambda name: order.get(name, 0))) + which).strip()
        yield remark._replace(text=f"{about}: {remark.text}") if about else remark


def _alike(
    shared: dict[tuple[str, Remark], list[str]],
) -> Iterator[tuple[tuple[str, Remark], list[str]]]:
    """Several warnings that differ only in their figures become the first, with all their names."""
    kinds: dict[tuple[str, Remark], list[tuple[str, Remark]]] = {}
    for which, remark in shared:
        wording = _FIGURE.sub("", remark.text) if remark.kind == "warning" else remark.text
        kinds.setdefault((which, remark._replace(text=wording)), []).append((which, remark))
    for keys in kinds.values():
        subjects = list(dict.fromkeys(name for key in keys for name in shared[key]))
        if min(len(keys), len(subjects)) < _FEWEST_MERGED:
            yield from ((key, shared[key]) for key in keys)
            continue
        which, first = keys[0]
        text = f"{first.text} These figures are for {subjects[0]}; --format json has each one's."
        yield (which, first._replace(text=text)), subjects


def _names(subjects: list[str]) -> str:
    more = len(subjects) - _MOST_NAMED
    return ", ".join(subjects[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
