"""A standard error that cannot change the exit code."""

import io
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Forgiving(io.FileIO):
    def write(self, data: "ReadableBuffer") -> int:
        try:
            return super().write(data) or memoryview(data).nbytes
        except OSError:
            return memoryview(data).nbytes


def protect_stderr() -> None:
    """Drop messages that cannot be written, as to a closed pipe or a full disk.

    Python would try them again as it exits, and turn any exit code into 120.
    """
    if sys.stderr is None:
        # Otherwise the next file to be opened would take its number.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    encoding = sys.stderr.encoding if sys.stderr else "utf-8"
    raw = _Forgiving(2, "w", closefd=False)
    sys.stderr = io.TextIOWrapper(raw, encoding, "backslashreplace", write_through=True)
