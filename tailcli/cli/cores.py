"""Many small pieces of work on several cores. The results do not depend on how many there are."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from ..data import limits

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")

_FEWEST, _WORTHWHILE = 16, 0.5
"""Pieces, and seconds of work left, below which starting a process does not pay."""
_TURN = 0.05
"""The seconds of work that a process takes at a time."""
_MOST_CORES = 8
_busy: list[bool] = []
"""Not empty while the cores are taken, so that work within a piece is not shared out again."""


def share_out(work: Callable[[_Item], _Answer], items: Sequence[_Item]) -> Iterator[_Answer]:
    """Like `map`. The first few pieces are timed, to see whether the rest deserve more cores."""
    worthwhile = sys.platform == "linux" and len(items) >= _FEWEST and not _busy
    if (cores := min(limits.cores(), _MOST_CORES) if worthwhile else 1) == 1:
        yield from map(work, items)
        return
    # The very first fills caches, and would make the rest look slow.
    yield work(items[0])
    started, timed = time.perf_counter(), 0
    while timed < _FEWEST // 4 and time.perf_counter() - started < _TURN:
        timed += 1
        yield work(items[timed])
    each, rest = (time.perf_counter() - started) / max(timed, 1), items[1 + timed :]
    if each * len(rest) < _WORTHWHILE:
        yield from map(work, rest)
    else:
        size = max(round(_TURN / each), 1)
        yield from _in_turns(work, [rest[i : i + size] for i in range(0, len(rest), size)], cores)


def _in_turns(
    work: Callable[[_Item], _Answer], turns: list[Sequence[_Item]], cores: int
) -> Iterator[_Answer]:
    """This process takes a turn too, and any that a helper fails to deliver."""
    from multiprocessing import get_context

    context, helpers = get_context("fork"), []
    pipes: list[Connection] = []
    _busy.append(True)
    try:
        with suppress(OSError), warnings.catch_warnings():
            # Python warns of forking beside Arrow's idle threads, which the helpers never use.
            warnings.simplefilter("ignore", DeprecationWarning)
            for place in range(1, cores):
                ours, theirs = context.Pipe(duplex=False)
                arguments = work, turns[place::cores], theirs, [*pipes, ours]
                helper = context.Process(target=_help, args=arguments, daemon=True)
                helper.start()
                theirs.close()
                helpers.append(helper)
                pipes.append(ours)
        for number, turn in enumerate(turns):
            answers = None
            if 0 < number % cores <= len(pipes):
                with suppress(EOFError, OSError):
                    answers = pipes[number % cores - 1].recv()
            yield from map(work, turn) if answers is None else answers
    finally:
        _busy.clear()
        for helper in helpers:
            helper.kill()
            helper.join()


def _help(
    work: Callable[[_Item], _Answer],
    turns: list[Sequence[_Item]],
    pipe: "Connection",
    inherited: "list[Connection]",
) -> None:
    """On any error it just stops: the main process then meets the same one, and reports it."""
    for end in inherited:
        end.close()
    with suppress(BaseException):
        for turn in turns:
            pipe.send([work(item) for item in turn])
    os._exit(0)
