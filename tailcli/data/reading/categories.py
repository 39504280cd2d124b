"""A covariate of text, as the number of each row's category."""

from collections.abc import Iterable
from unicodedata import normalize

import numpy as np

from ...messages import InputError, quoted
from ..arrays import Floats
from ..cells.hints import MISSING
from ..cells.labels import cell_text

MOST_CATEGORIES = 50
"""Each takes a coefficient. More are an identifier, or numbers that were not read as such."""


class Categories:
    """Gives each label a number, the same across files."""

    def __init__(self) -> None:
        self._known: dict[str, dict[str, int]] = {}

    def encode(self, name: str, cells: Iterable[object]) -> Floats:
        """NaN for a cell without a label."""
        known, codes = self._known.setdefault(name, {}), []
        for cell in cells:
            text = normalize("NFC", cell_text(cell))
            codes.append(np.nan if text in MISSING else known.setdefault(text, len(known)))
            if len(known) > MOST_CATEGORIES:
                raise InputError(
                    f"The covariate {quoted(name)} is text with over {MOST_CATEGORIES} different "
                    "labels. Merge them into fewer; if they are numbers, correct the column."
                )
        return np.array(codes, dtype=float)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        return {name: tuple(known) for name, known in self._known.items()}
