"""Several rows of one claim: `--sum-by`, and the warning where it seems to be lacking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...messages import Notice, quoted, to_type
from ...spelling import option
from ..arrays import Floats, Positions, Times
from ..cells.arrow import distinct
from ..cells.hints import MISSING
from ..cells.identifiers import repeats_matter
from ..cells.labels import label_key
from ..frame import Frame

_MOST_LOOKED_AT = 1 << 18
"""So many rows are enough to see that an identifier repeats."""
_FEW = 50_000
_NEARLY_ALL = 0.9
_FEWEST_A_YEAR = 5


def claim_codes(labels: Sequence[pa.ChunkedArray], groups: Positions | None) -> Positions:
    """One number for each label and group, the same across files; -1 for a row without a label."""
    known: dict[str, int] = {}

    def encoded(column: pa.ChunkedArray) -> Positions:
        cells, rows = distinct(column)
        texts = map(label_key, cells.to_pylist())
        found = [-1 if text in MISSING else known.setdefault(text, len(known)) for text in texts]
        return np.array(found, dtype=np.int64)[rows]

    codes = np.concatenate([encoded(column) for column in labels])
    within = codes if groups is None else codes + len(known) * groups[: codes.size]
    return np.where(codes < 0, -1, within)


def summed(frame: Frame, codes: Positions, name: str) -> Frame:
    """One row for each claim, in the order of the file.

    Its earliest row gives the date, the covariates and the price index.
    """
    codes = np.where(codes < 0, codes.max() + 1 + np.arange(codes.size), codes)
    order = np.lexsort((codes,) if frame.moments is None else (frame.moments, codes))
    starts = np.flatnonzero(np.append(True, np.diff(codes[order]) != 0))
    as_filed = np.argsort(order[starts])
    earliest = order[starts][as_filed]

    def largest(values: Floats) -> Floats:
        return np.asarray(np.fmax.reduceat(values[order], starts)[as_filed])

    def total(values: Floats) -> Floats:
        sums = np.add.reduceat(np.nan_to_num(values[order]), starts)[as_filed]
        return np.where(np.isnan(largest(values)), np.nan, sums)

    claims = frame.take(earliest)
    marks = {role: largest(x) for role, x in frame.extras.items() if role in ("censored", "limit")}
    losses = {column: total(values) for column, values in frame.losses.items()}
    return replace(claims, losses=losses, extras=claims.extras | marks, summed_by=name)


def about_repeats(
    name: str, labels: Sequence[pa.ChunkedArray], groups: Positions | None
) -> tuple[Notice, ...]:
    size = sum(map(len, labels))
    if size > _MOST_LOOKED_AT:
        labels = [labels[0][:_MOST_LOOKED_AT]]
    # The usual case, which is quicker than importing Arrow's functions.
    if size <= _FEW and len({label_key(x) for each in labels for x in each.to_pylist()}) == size:
        return ()
    codes = claim_codes(labels, groups)
    rows, claims = int((codes >= 0).sum()), np.unique(codes[codes >= 0]).size
    if not repeats_matter(name, rows, claims):
        return ()
    first = "the first " * (codes.size < size)
    message = (
        f"Column {quoted(name)} has {claims:,} different labels in {first}{rows:,} rows, and each "
        "row counts as a loss. If they are payments of one claim, add "
        f"{option('sum_by', to_type(name))}; if they are copies, remove them."
    )
    return (Notice("repeated-claims", message),)


def about_restated(
    name: str, codes: Positions, valuation: str, valued: Positions, latest: str
) -> Notice | None:
    """Whether each claim has one row for each date of valuation. Both come as codes."""
    known = (codes >= 0) & (valued >= 0)
    pairs = np.unique(codes[known] * (valued.max() + 1) + valued[known]).size
    if pairs < _NEARLY_ALL * codes.size or valued.max() + 1 > np.unique(codes).size / 2:
        return None
    return Notice(
        "repeated-claims",
        f"Each claim of {quoted(name)} has a row for each {quoted(valuation)}, as if it were "
        "restated. Such rows must be neither counted apart nor added up; keep one for each claim "
        f"with {option('where', to_type(f'{valuation}={latest}'))}.",
    )


def about_restarts(name: str, labels: Sequence[pa.ChunkedArray], dates: Times) -> Iterator[Notice]:
    """Whether the claims' numbers begin again each year, and rise through it.

    Later payments of old claims do not: a new year's numbers then go on from the last one's.
    """
    numbers = []
    for cells, rows in map(distinct, labels):
        keys = map(label_key, cells.to_pylist())
        numbers.append(np.array([float(x) if x.isdecimal() else np.nan for x in keys])[rows])
    number = np.concatenate(numbers)
    order = np.argsort(dates, kind="stable")
    order = order[~np.isnan(number[order]) & ~np.isnat(dates[order])]
    number, years = number[order], dates[order].astype("M8[Y]")
    restarts = []
    for own in np.split(number, np.flatnonzero(years[1:] != years[:-1]) + 1):
        values, first_seen = np.unique(own, return_index=True)
        if values.size >= _FEWEST_A_YEAR:
            rising = np.corrcoef(np.arange(values.size), first_seen)[0, 1] >= _NEARLY_ALL
            restarts.append(rising and values[0] <= 0.1 * values[-1] + 1)
    if len(restarts) > 1 and np.mean(restarts) >= _NEARLY_ALL:
        yield Notice(
            "repeated-claims",
            f"The numbers in {quoted(name)} seem to start again each year, so {option('sum_by')} "
            "joins claims of different years. Add the year to each number, or drop that option.",
        )
