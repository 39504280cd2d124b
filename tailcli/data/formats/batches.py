"""What a format offers if it can be read in batches, and reading those on two threads."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Protocol, TypeVar

from ..arrays import Floats
from .input_table import InputTable

_Batch = TypeVar("_Batch")

_THREADS, _RUNS_AHEAD, _BATCHES_AT_ONCE = 2, 3, 8
"""With these, both cores are busy and under 100 MB is in flight."""


class Irregular(Exception):
    """The input needs the checks or the messages that only a whole reading has."""


class BatchedTable(InputTable, Protocol):
    @property
    def rows(self) -> int:
        """How many there are, or about how many."""
        ...

    def runs(self, columns: list[int]) -> Iterator[Iterator[list[Floats]]]:
        """Consecutive runs of batches. Different runs can be read at the same time."""
        ...

    def see(self, batch: list[Floats]) -> None:
        """Called with each batch, in order."""
        ...

    def check_end(self) -> None:
        """Called after the last; it raises `Irregular` if the table's end is in doubt."""
        ...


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
