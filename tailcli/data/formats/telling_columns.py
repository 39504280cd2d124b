"""Columns that nobody asked for, but that tell how the losses would be misread."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from ...messages import Notice, quoted
from ..cells.hints import CURRENCY, MISSING
from ..cells.labels import words_of
from ..options import ReadOptions
from .input_table import InputTable, Selection

_CURRENCY = r"(\w+ )?(currency|ccy|curr|w(ä|ae)hrung|devise|moneda|valuta|moeda)( code| iso)?"
_VALUATION = (
    r".*\b(valu(ed|ation)|eval(uat(ed|ion))?|as ?(of|at)|snapshot|stichtag|stand|"
    r"(dev|development|calendar|reporting) (year|period|date))\b.*"
)
_RUNNING_TOTAL = r".*\b(incurred|reserves?|outstanding|ultimate|cum(ulative)?|to date)\b.*"
_COUNT = r"(bucket |bin )?(counts?|freq(uency)?|n|occurrences|anzahl|effectif)( of \w+)?"
_FEWEST_BUCKETS, _FEW_DATES = 10, 0.25
"""Dates of valuation are few: at most this share of the rows brings a new one."""


def _named(pattern: str, name: str) -> bool:
    return re.fullmatch(pattern, " ".join(words_of(name))) is not None


def telling_columns(
    table: InputTable, selection: Selection, options: ReadOptions
) -> dict[str, int]:
    """By their roles in `Selection.glanced`."""
    numbers, losses = selection.numbers, [table.names[j] for j in selection.losses]
    free = {j: name for j, name in enumerate(table.names) if j not in (*numbers, selection.claim)}
    found = {}
    # A name such as "loss in EUR" says that the amounts have been converted.
    converted = any(re.fullmatch(CURRENCY, w.upper()) for name in losses for w in words_of(name))
    if not converted:
        found["currency"] = [j for j, name in free.items() if _named(_CURRENCY, name)]
    if selection.claim is not None:
        dated = [j for j in free if table.kinds[j] in ("date", "stamp") or _looks_dated(table, j)]
        found["valuation"] = [j for j, name in free.items() if _named(_VALUATION, name)]
        if any(_named(_RUNNING_TOTAL, name) for name in losses):
            found["valuation"] += [j for j in dated[::-1] if _has_few_values(table.first_cells(j))]
        found["claim_date"] = dated if options.sum_by is not None else []
    readable = {role: [j for j in those if table.first_cells(j)] for role, those in found.items()}
    return {role: those[0] for role, those in readable.items() if those}


def _looks_dated(table: InputTable, column: int) -> bool:
    """Dates as text, or years."""
    if not _named(r".*\b(date|year|yr|jahr|datum)\b.*", table.names[column]):
        return False
    return all(re.match(r"(19|20)\d\d\b|$", cell) for cell in table.first_cells(column))


def _has_few_values(cells: Sequence[str]) -> bool:
    return len(set(cells)) <= _FEW_DATES * len(cells)


def about_buckets(table: InputTable, selection: Selection) -> Iterator[Notice]:
    """A histogram lists each value once, beside its count, in the order of one of the two."""
    used = {*selection.numbers, *selection.texts}
    for j, name in enumerate(table.names):
        if j in used or not _named(_COUNT, name) or table.kinds[j] == "index":
            continue
        pairs = zip(table.first_cells(selection.losses[0]), table.first_cells(j), strict=False)
        with suppress(ValueError):
            rows = [(float(x.replace(",", ".")), int(n)) for x, n in pairs if x not in MISSING]
            values, counts = zip(*rows, strict=True)
            in_order = _is_sorted(values) or (_is_sorted(counts) and len(set(counts)) < len(rows))
            if len(set(values)) == len(rows) >= _FEWEST_BUCKETS and in_order and max(counts) > 1:
                yield Notice(
                    "unlike-rows",
                    f"The rows look like a histogram, with column {quoted(name)} for how often "
                    "each value came, but every row counts once. The figures then say nothing "
                    "about the values; export one row for each of them.",
                )


def _is_sorted(values: Sequence[float]) -> bool:
    return all(a <= b for a, b in pairwise(values)) or all(a >= b for a, b in pairwise(values))
