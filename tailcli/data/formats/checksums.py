"""The SHA-256 of each input, worked out in a thread while the input is read."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from threading import Thread

from ...messages import TailError
from ..frame import Account
from .source import PIPE_WATCHER

MOST_BYTES = 256 << 20
"""Of the inputs together. Hashing more would take longer than reading a column of them does."""


def _files(path: str) -> list[str]:
    """Those that are read for this input: none for a pipe."""
    if path != "-" and os.path.isdir(path):
        from .parquet.folders import folder_parts

        sources = [part.source for part in folder_parts(path)[0]]
        # The rows of some Delta tables are put together in memory, and are no file's own.
        return sources if all(isinstance(source, str) for source in sources) else []
    return [path] if path != "-" and os.path.isfile(path) else []


def _stamp(file: str) -> tuple[int, int, int]:
    status = os.stat(file)
    return status.st_size, status.st_mtime_ns, status.st_ino


def _of_file(file: str) -> str:
    with open(file, "rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _of_folder(folder: str, files: Sequence[str]) -> str:
    """Of the lines that `sha256sum` prints in the folder for these files, sorted by name."""
    named = sorted((os.fsencode(os.path.relpath(file, folder)), file) for file in files)
    lines = (b"%s  %s\n" % (_of_file(file).encode(), name) for name, file in named)
    return hashlib.sha256(b"".join(lines)).hexdigest()


class Checksums:
    """Made before the inputs are read. One that cannot be read is left to its reader to report."""

    def __init__(self, paths: Sequence[str]) -> None:
        self._stamps: dict[str, dict[str, tuple[int, int, int]]] = {}
        for path in paths:
            with suppress(OSError, TailError):
                self._stamps[path] = {file: _stamp(file) for file in _files(path)}
        self._bytes = sum(stamp[0] for each in self._stamps.values() for stamp in each.values())
        self._found: dict[str, str] = {}
        self._threads: list[Thread] = []
        PIPE_WATCHER.set(self._hash_pipe)
        self._start(Thread(target=self._hash_files, daemon=True))

    def _start(self, thread: Thread) -> None:
        if self._bytes <= MOST_BYTES:
            try:
                thread.start()
                self._threads.append(thread)
            except RuntimeError:  # The system allows no more threads.
                thread.run()

    def _hash_files(self) -> None:
        for path, stamps in self._stamps.items():
            with suppress(OSError):
                if stamps:
                    is_file = path in stamps
                    self._found[path] = _of_file(path) if is_file else _of_folder(path, [*stamps])

    def _hash_pipe(self, path: str, data: bytearray) -> None:
        # A copy would cost more than the hash, and the readers may change the bytes in place.
        self._bytes += len(data)
        if self._bytes <= MOST_BYTES:
            self._found[path] = hashlib.sha256(data).hexdigest()

    def wait(self) -> None:
        for thread in self._threads:
            thread.join()

    def added_to(self, account: Account) -> Account:
        """`sha256` is None for large input, and for a file that changed while it was in use."""
        self.wait()
        path, found = str(account["path"]), None
        stamps = self._stamps.get(path, {})
        with suppress(OSError):
            if all(_stamp(file) == stamp for file, stamp in stamps.items()):
                found = self._found.get(path)
        if not found or not stamps or path in stamps:
            return account | {"sha256": found}
        what = f"the sha256sum listing of the {len(stamps):,} files read, sorted by name"
        return account | {"sha256": found, "sha256_of": what}
