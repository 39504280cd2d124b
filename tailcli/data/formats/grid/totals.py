"""Total rows at the foot of a sheet, which would otherwise become the largest loss."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ....messages import Notice, quoted
from ...arrays import Floats

FOOT_ROWS = 8
_LABEL = re.compile(
    r"(?:(?:grand|sub|overall)[- ]?)?(?:totals?|totaal|total[ei]|totalt|sum|summe|summa|somme|suma|"
    r"gesamt(?:summe|ergebnis)?|insgesamt|average|mean|count)(?: \w+){0,2}:?",
    re.IGNORECASE,
)
_EXACT, _NEAR = 1e-4, 1e-2
"""Relative gaps to the sum: what rounding explains, and what deserves a warning."""


def total_label(row: Sequence[str]) -> str | None:
    return next((cell.strip() for cell in row if _LABEL.fullmatch(cell.strip())), None)


def labelled_total(row: Sequence[str], above: Sequence[Sequence[str]]) -> str | None:
    """The row's label, unless the rows above use it too, as a column of "total loss" would."""
    label = total_label(row)
    return None if label and any(total_label(other) == label for other in above) else label


def labelled_notice(where: str, label: str) -> Notice:
    return Notice(
        "total-row",
        f"{where} is labelled {quoted(label)}, so it is left out. Delete it from the file to "
        "confirm, or relabel it if it is a loss.",
    )


def subtotal_label(row: Sequence[str]) -> str | None:
    """The label of a row that looks like a subtotal: so named, or a total with empty cells."""
    if "otal" not in (text := "".join(row)) and "OTAL" not in text:
        return None
    cells = [cell.strip() for cell in row]
    pattern = r"sub[- ]?total.*" + (r"|(.+ )?total:?" if "" in cells else "")
    return next((cell for cell in cells if re.fullmatch(pattern, cell, re.IGNORECASE)), None)


def subtotal_notice(where: str, label: str) -> Notice:
    return Notice(
        "total-row",
        f"{where} is labelled {quoted(label)} and is counted as a loss. If it is a subtotal, "
        "delete every such row.",
    )


def may_be_total(foot: Floats, sums: Floats) -> bool:
    """Whether a value at the foot is near the sum of the others, given the sum of all."""
    return bool((np.abs(2 * foot - sums) < _NEAR * np.abs(sums - foot)).any())


def unlabelled_total(
    columns: Sequence[Floats], where: Callable[[int], str]
) -> tuple[int | None, list[Notice]]:
    """The last row, if it is the sum of the rest and must go; and what to tell the user."""
    for values in columns:
        foot = np.flatnonzero(~np.isnan(values[-FOOT_ROWS:]))
        if not foot.size or (row := values.size - min(FOOT_ROWS, values.size) + int(foot[-1])) < 5:
            continue
        rest, last = values[:row], float(values[row])
        total = float(rest.sum())
        total = float(np.nansum(rest)) if np.isnan(total) else total
        if not abs(last - total) < _NEAR * abs(total) or np.count_nonzero(np.abs(rest) > 0) < 5:
            continue
        largest = last > np.nanmax(rest)
        # Among signed values a sum is no outlier, so only a match to the last digits counts.
        matches = abs(last - total) <= (_EXACT if largest else 1e-9) * abs(total)
        if matches and (largest or not last.is_integer()):
            message = (
                f"{where(row)} holds {last:,.10g}, the sum of the values above it, so it is left "
                "out as a total. Delete it from the file to confirm."
            )
            return row, [Notice("total-row", message)]
        if largest:
            message = (
                f"{where(row)} holds {last:,.10g}, within 1% of the sum of the values above it. It "
                "is counted as a loss; if it is a total, delete it."
            )
            return None, [Notice("total-row", message)]
    return None, []
