"""Splitting rows by the values of a column."""

from dataclasses import replace
from unicodedata import normalize

import numpy as np
import pyarrow as pa

from ..messages import InputError, Notice, listing, quoted
from . import limits
from .arrays import Positions
from .cells.arrow import distinct
from .cells.labels import cell_text, natural, plain
from .frame import Frame

NO_GROUP = "(missing)"


def _label(value: object) -> str:
    return normalize("NFC", cell_text(value)) or NO_GROUP


class Groups:
    """Gives each distinct label a code, the same across files."""

    def __init__(self, name: str) -> None:
        self._name, self._codes = name, dict[str, int]()

    def encode(self, column: pa.ChunkedArray) -> Positions:
        cells, rows = distinct(column)
        # Spellings can merge, but not so many that the rest need be looked at.
        labels = map(_label, cells[: 2 * limits.GROUPS].to_pylist())
        codes = np.array([self._codes.setdefault(label, len(self._codes)) for label in labels], int)
        if len(self._codes) > limits.GROUPS or codes.size < len(cells):
            raise InputError(
                f"--by {quoted(self._name)} makes more than {limits.GROUPS:,} groups; choose a "
                "column with fewer distinct values."
            )
        return codes[rows]

    def split(self, frame: Frame, codes: Positions) -> list[Frame]:
        """One frame per label that has rows, in natural order; rows keep theirs."""
        codes = codes.astype(np.min_scalar_type(len(self._codes)))
        order = np.argsort(codes, kind="stable")
        edges = np.append(0, np.cumsum(np.bincount(codes, minlength=len(self._codes))))
        ordered, frames, spellings = frame.take(order), [], dict[str, str]()
        emptied = []
        for label in sorted(self._codes, key=lambda label: (label == NO_GROUP, natural(label))):
            code = self._codes[label]
            part = replace(ordered.take(slice(edges[code], edges[code + 1])), group=label)
            blank = label == NO_GROUP and all(np.isnan(x).all() for x in part.losses.values())
            if part.size and not blank:
                if (twin := spellings.setdefault(plain(label), label)) != label:
                    message = (
                        f"Groups {quoted(twin)} and {quoted(label)} differ only in case or spacing "
                        "and are kept apart. If they are one group, spell them alike."
                    )
                    part = replace(part, notices=(*part.notices, Notice("similar-groups", message)))
                frames.append(part)
            elif not part.size and label != NO_GROUP:
                emptied.append(label)
        if emptied and frames:
            message = (
                f"No row of group {listing(emptied)} lies in the period asked for, so there is no "
                "result for it. Widen the period to include it."
            )
            notices = (*frames[0].notices, Notice("empty-group", message))
            frames[0] = replace(frames[0], notices=notices)
        return frames
