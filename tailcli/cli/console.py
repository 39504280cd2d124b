"""Standard error: messages, and progress on a terminal."""

import os
import sys
import textwrap
import time
from typing import TYPE_CHECKING

from ..output.text import safe

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 0.7
"""In seconds. A shorter run would only make the bar flicker."""


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def say(*messages: str) -> None:
    """Each is one line in a log, and wrapped on a terminal."""
    for message in map(safe, messages if sys.stderr is not None else ()):
        if _on_terminal():
            import shutil

            width = shutil.get_terminal_size().columns
            message = textwrap.fill(message, width, subsequent_indent="  ", break_on_hyphens=False)
        print(message, file=sys.stderr, flush=True)


class Progress:
    """A bar that appears only once a run has lasted long enough to need one."""

    def __init__(self, quiet: bool) -> None:
        self._wanted = not quiet and _on_terminal() and os.environ.get("TERM") != "dumb"
        self._process = os.getpid()
        self._bar: rich.progress.Progress | None = None
        self._part, self._parts, self._started = 0, 1, time.monotonic()

    def __enter__(self) -> None:
        self._part, self._parts, self._started = 0, 1, time.monotonic()

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def part(self, done: int, total: int) -> None:
        """Begin the next column or group."""
        self._part, self._parts = done, total
        self.update(0, 1)

    def update(self, done: int, total: int) -> None:
        """Progress within the current part."""
        if not self._wanted or os.getpid() != self._process:
            return
        if time.monotonic() - self._started < _PATIENCE:
            return
        if self._bar is None:
            import rich.console
            import rich.progress

            self._bar = rich.progress.Progress(
                console=rich.console.Console(stderr=True), transient=True
            )
            self._bar.add_task("Working", total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=(self._part + done / total) / self._parts)
