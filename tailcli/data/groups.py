"""Splitting rows by the values of a column."""

import re
from dataclasses import replace
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa

from ..messages import InputError, Notice, quoted
from . import limits
from .frame import Frame
from .table import plain, to_floats

NO_GROUP = "(missing)"


def _label(value: Any) -> str:
    if isinstance(value, float):
        value = None if value != value else int(value) if value.is_integer() else value
    return ("" if value is None else normalize("NFC", str(value).strip())) or NO_GROUP


def _natural(label: str) -> tuple[Any, ...]:
    """Sort key under which 9 comes before 10."""
    parts = re.split(r"([0-9]{1,18})", label)
    return (
        label == NO_GROUP,
        [int(p) if i % 2 else p.casefold() for i, p in enumerate(parts)],
        label,
    )


class Groups:
    """Gives each distinct label a code, the same across files."""

    def __init__(self, name: str) -> None:
        self._name, self._codes = name, dict[str, int]()

    def encode(self, column: Any) -> Any:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        if len(encoded.dictionary) + len(self._codes) > limits.GROUPS:
            raise InputError(
                f"--by {quoted(self._name)} makes more than {limits.GROUPS:,} groups; choose a "
                "column with fewer distinct values."
            )
        labels = map(_label, encoded.dictionary.to_pylist())
        codes = np.array([self._codes.setdefault(label, len(self._codes)) for label in labels], int)
        return codes[to_floats(encoded.indices).astype(np.intp)]

    def split(self, frame: Frame, codes: Any) -> list[Frame]:
        """One frame per label that has rows, in natural order; rows keep theirs."""
        codes = codes.astype(np.min_scalar_type(len(self._codes)))
        order = np.argsort(codes, kind="stable")
        edges = np.append(0, np.cumsum(np.bincount(codes, minlength=len(self._codes))))
        ordered, frames, spellings = frame.take(order), [], dict[str, str]()
        for label in sorted(self._codes, key=_natural):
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
        return frames
