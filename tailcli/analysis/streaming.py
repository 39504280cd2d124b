"""Answers from input that is too large to hold: the adaptive model needs only its top values."""

from collections.abc import Callable, Sequence

from ..core.sample import NotKept
from ..core.tail_fit import Progress
from ..data.frame import Account, Frame
from ..data.options import ReadOptions
from ..data.streaming.streamed import open_streams
from ..sizes import SIZES
from .results.result import SomeResult

_ROOM = 2
"""Values kept for each one needed. The curves' ranks come in steps of 1.4, and differ by chance."""
_MORE, _MOST_SHARE = 8, 0.25
"""If they are too few, so many times more are kept. Past this share, the column is loaded whole."""


def run_streamed(
    paths: Sequence[str],
    options: ReadOptions,
    needed: Callable[[int], int | None],
    analyse: Callable[[list[Frame]], list[SomeResult]],
    progress: Progress,
) -> tuple[list[SomeResult], list[Account]] | None:
    """The results and an account of each file; None if the input has to be loaded after all."""
    streams = open_streams(paths, options)
    if streams is None or streams.rows <= SIZES.large or (count := needed(streams.rows)) is None:
        return None
    keep = _ROOM * max(count, SIZES.body_from)
    while keep <= _MOST_SHARE * streams.rows:
        frames = streams.read(keep, progress)
        if frames is None:
            return None
        try:
            return analyse(frames), streams.accounts
        except NotKept:
            keep *= _MORE
    return None
