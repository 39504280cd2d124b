"""What a format offers if it can be read in batches, and reading those on two threads."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats, Positions
from ..cells.arrow import distinct
from .input_table import InputTable, Selection

_Batch = TypeVar("_Batch")

_THREADS, _RUNS_AHEAD, _BATCHES_AT_ONCE = 2, 3, 8
"""With these, both cores are busy and under 100 MB is in flight."""


class Irregular(Exception):
    """The input needs the checks or the messages that only a whole reading has."""


class Labels(NamedTuple):
    """A column's distinct cells, and which of them each row has."""

    cells: pa.Array
    rows: Positions

    @classmethod
    def of(cls, column: pa.ChunkedArray) -> "Labels":
        return cls(*distinct(column))

    def take(self, kept: Bools) -> "Labels":
        """Those of some rows, without the cells that none of them has."""
        rows = self.rows[kept]
        used = np.bincount(rows, minlength=len(self.cells)) > 0
        return Labels(self.cells.take(np.flatnonzero(used)), (used.cumsum() - 1)[rows])


class Batch(NamedTuple):
    numbers: list[Floats]
    """The losses."""
    labels: dict[int, Labels]
    """The groups and the dates, by their columns."""


class Batched(NamedTuple):
    table: InputTable
    selection: Selection
    rows: int
    """How many there are, or about how many."""
    runs: Callable[[], Iterator[Iterator[Batch]]]
    """Consecutive runs of batches. Different runs can be read at the same time."""
    checked: Callable[[Iterator[Batch]], Iterator[Batch]]
    """It passes on all the batches, and then raises `Irregular` if the table's end is in doubt."""


def read_ahead(runs: Iterator[Iterator[_Batch]]) -> Iterator[_Batch]:
    """Every batch in order, while the next runs are already being read."""
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(_THREADS) as pool:

        def start(run: Iterator[_Batch]) -> tuple[Iterator[_Batch], Future[list[_Batch]]]:
            return run, pool.submit(lambda: list(islice(run, _BATCHES_AT_ONCE)))

        pending = deque(map(start, islice(runs, _RUNS_AHEAD)))
        while pending:
            run, future = pending.popleft()
            if len(batches := future.result()) == _BATCHES_AT_ONCE:
                pending.appendleft(start(run))
            else:
                pending.extend(map(start, islice(runs, 1)))
            yield from batches
