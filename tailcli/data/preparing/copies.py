"""Rows that count twice, as when two downloads overlap."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...messages import Notice
from ..arrays import Bools, Floats, Positions
from ..frame import Frame

_FEWEST = 10
"""So many different values do not come again by chance."""
_SHARE, _SELDOM_ELSE = 0.05, 0.8
"""Copies matter from this share of the rows on. They are no chance if, copies aside, this share of
the values come only once."""
_MOST_LOOKED_AT = 1 << 18
MOST_FILES = 12
"""Without dates every pair of files is compared, so only up to so many."""


def _keys(frame: Frame, labels: Positions | None) -> Positions:
    """One number for all the rows that agree in their time, their label and their values."""
    assert frame.moments is not None
    columns = [frame.moments.astype("M8[us]").view(np.int64), *([] if labels is None else [labels])]
    columns += [
        (x + 0.0).view(np.int64) for x in (*frame.losses.values(), *frame.covariates.values())
    ]
    order = np.lexsort(columns)
    starts = np.logical_or.reduce([np.diff(column[order]) != 0 for column in columns])
    keys = np.empty(order.size, dtype=np.int64)
    keys[order] = np.append(0, starts.cumsum())
    return keys


def in_both_files(frame: Frame, sizes: Sequence[int], labels: Positions | None) -> Bools:
    """The rows that an earlier file has too, where two files agree on all the time that they share.

    `sizes` has each file's rows. The first and the last shared date may be cut short in either.
    """
    copies = np.zeros(frame.size, dtype=bool)
    if (times := frame.moments) is None:
        return copies
    edges, keys = np.cumsum([0, *sizes]), None
    for start, end in zip(edges[1:-1], edges[2:], strict=True):
        earlier, own = np.flatnonzero(~copies[:start]), np.arange(start, end)
        earlier, own = (rows[~np.isnat(times[rows])] for rows in (earlier, own))
        if not (earlier.size and own.size):
            continue
        first = max(times[earlier].min(), times[own].min())
        last = min(times[earlier].max(), times[own].max())
        shared = [rows[(times[rows] > first) & (times[rows] < last)] for rows in (earlier, own)]
        if shared[0].size != shared[1].size or np.unique(frame.values[shared[1]]).size < _FEWEST:
            continue
        keys = _keys(frame, labels) if keys is None else keys
        if np.array_equal(np.sort(keys[shared[0]]), np.sort(keys[shared[1]])):
            copies[own] = np.isin(keys[own], keys[earlier])
    return copies


def about_copies(frame: Frame, labels: Positions | None) -> Iterator[Notice]:
    if frame.moments is None or frame.size > _MOST_LOOKED_AT:
        return
    known = ~np.isnan(frame.values)
    rows, values = int(known.sum()), np.unique(frame.values[known]).size
    if rows - values < (least := max(_FEWEST, _SHARE * rows)):
        return
    distinct = np.unique(_keys(frame, labels)[known]).size
    if rows - distinct >= least and values >= max(_SELDOM_ELSE * distinct, _FEWEST):
        yield Notice(
            "repeated-claims",
            f"{rows - distinct:,} of the {rows:,} rows have the date and the amount of another, as "
            "when two downloads overlap, and so count twice. If they are copies, remove them.",
        )


def holds_run(values: Floats, run: Floats) -> bool:
    """Whether the first values of `run` come in a row among `values`, which is then no chance."""
    run = run[: 2 * _FEWEST]
    if np.unique(run[~np.isnan(run)]).size < _FEWEST:
        return False
    starts = np.flatnonzero(values[: max(values.size - run.size + 1, 0)] == run[0])
    for step, value in enumerate(run):
        starts = starts if np.isnan(value) else starts[values[starts + step] == value]
    return bool(starts.size)


def about_shared_run(
    values: Floats, sizes: Sequence[int], paths: Sequence[str]
) -> Iterator[Notice]:
    """Where no dates were read: whether one file begins inside another."""
    files = np.split(values, np.cumsum(sizes)[:-1])
    for i, j in np.ndindex(len(files), len(files)) if len(files) <= MOST_FILES else ():
        if i != j and holds_run(files[i], files[j]):
            yield Notice(
                "repeated-claims",
                f"{paths[j]} begins with rows that {paths[i]} has too. If the two overlap, those "
                "count twice; remove them from one file.",
            )
            return
