"""Splitting rows by the values of a column."""

from collections.abc import Callable
from dataclasses import replace
from unicodedata import normalize

import numpy as np
import pyarrow as pa

from ...messages import InputError, Notice, listing, quoted
from ...spelling import option
from .. import limits
from ..arrays import Positions
from ..cells.arrow import distinct
from ..cells.labels import cell_text, label_key, natural, plain
from ..frame import Frame

NO_GROUP = "(missing)"


def _label(value: object) -> str:
    return normalize("NFC", cell_text(value)) or NO_GROUP


class Groups:
    """Gives each distinct label a code, the same across files."""

    def __init__(self, name: str) -> None:
        self._name, self._codes = name, dict[str, int]()
        self._spellings = dict[str, str]()

    def encode(self, column: pa.ChunkedArray) -> Positions:
        cells, rows = distinct(column)
        return self.codes(cells)[rows]

    def codes(self, cells: pa.Array) -> Positions:
        """The group numbers of distinct cells."""
        # Spellings can merge, but not so many that the rest need be looked at.
        labels = (
            self._spellings.setdefault(_label(label_key(cell)), _label(cell))
            for cell in cells[: 2 * limits.GROUPS].to_pylist()
        )
        codes = np.array([self._codes.setdefault(label, len(self._codes)) for label in labels], int)
        if len(self._codes) > limits.GROUPS or codes.size < len(cells):
            raise InputError(
                f"{option('by', quoted(self._name))} makes more than {limits.GROUPS:,} groups; "
                "choose a column with fewer distinct values."
            )
        return codes

    def split(self, frame: Frame, codes: Positions) -> list[Frame]:
        """One frame per label that has rows, in natural order; rows keep theirs."""
        codes = codes.astype(np.min_scalar_type(len(self._codes)))
        order = np.argsort(codes, kind="stable")
        edges = np.append(0, np.cumsum(np.bincount(codes, minlength=len(self._codes))))
        ordered = frame.take(order)

        def part(code: int) -> Frame:
            return ordered.take(slice(edges[code], edges[code + 1]))

        def blank(code: int) -> bool:
            return all(np.isnan(x).all() for x in part(code).losses.values())

        return [
            replace(part(code), group=label, notices=(*frame.notices, *notices))
            for code, label, notices in self.in_order(
                lambda code: edges[code + 1] - edges[code], blank
            )
        ]

    def in_order(
        self, size: Callable[[int], int], blank: Callable[[int], bool]
    ) -> list[tuple[int, str, tuple[Notice, ...]]]:
        """The code, the label and the warnings of each group that has rows.

        `blank` says whether none of a group's rows has a loss.
        """
        found: list[tuple[int, str, tuple[Notice, ...]]] = []
        spellings, emptied = dict[str, str](), []
        for label in sorted(self._codes, key=lambda label: (label == NO_GROUP, natural(label))):
            code = self._codes[label]
            if size(code) and not (label == NO_GROUP and blank(code)):
                twin = spellings.setdefault(plain(label), label)
                found.append((code, label, () if twin == label else (_similar(twin, label),)))
            elif label != NO_GROUP:
                emptied.append(label)
        if emptied and found:
            message = (
                f"No row of group {listing(emptied)} lies in the period asked for, so there is no "
                "result for it. Widen the period to include it."
            )
            code, label, notices = found[0]
            found[0] = code, label, (*notices, Notice("empty-group", message))
        return found


def _similar(one: str, other: str) -> Notice:
    return Notice(
        "similar-groups",
        f"Groups {quoted(one)} and {quoted(other)} differ only in case or spacing and are kept "
        "apart. If they are one group, spell them alike.",
    )
