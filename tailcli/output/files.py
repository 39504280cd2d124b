"""Writing output: a file is replaced whole or not at all."""

import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from ..messages import InputError, UsageError

_MOST_LINKS = 40


def _same(a: str, b: str) -> bool:
    with suppress(OSError):
        return os.path.samestat(os.fstat(0) if b == "-" else os.stat(b), os.stat(a))
    return os.path.realpath(a) == os.path.realpath(b)


def _descriptor(path: str) -> int | None:
    """The number of the open file that a path such as /dev/stdout or /proc/self/fd/1 stands for."""
    own = rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d+)"
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        path = os.path.join(os.path.realpath(folder), name)
        if match := re.fullmatch(own, path):
            return int(match[1])
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


def _is_stream(path: str) -> bool:
    """An open file, a device or a pipe, none of which can be replaced."""
    return _descriptor(path) is not None or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    )


def check_destinations(outputs: Iterable[str | None], inputs: Sequence[str]) -> None:
    """Refuse, before any work, to write over an input or where no file can go."""
    paths = [path for path in outputs if path not in (None, "-") and path and not _is_stream(path)]
    for i, path in enumerate(paths):
        real = os.path.realpath(path)
        inside = any(real.startswith(os.path.realpath(source) + os.sep) for source in inputs)
        if inside or any(_same(path, source) for source in inputs):
            raise UsageError(f"{path} is an input and would be overwritten; choose another name.")
        if any(_same(path, other) for other in paths[:i]):
            raise UsageError(f"{path} is named for two outputs; give each its own file.")
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            raise InputError(f"Cannot write {path}: name a file in a folder that exists.")


def write_file(path: str, content: bytes) -> None:
    write_with(path, lambda file: file.write(content))


def write_with(path: str, fill: Callable[[BinaryIO], object]) -> None:
    try:
        if (number := _descriptor(path)) is not None:
            # Opened anew, it would have a position of its own, and overwrite or be overwritten.
            with suppress(BrokenPipeError), open(number, "wb", closefd=False) as own:
                fill(own)
        elif _is_stream(path):
            with suppress(BrokenPipeError), open(path, "ab") as stream:
                fill(stream)
        else:
            _replace(os.path.realpath(path), fill)
    except OSError as problem:
        raise InputError(
            f"Cannot write {path}: {problem.strerror}. Choose another place."
        ) from None


def _replace(path: str, fill: Callable[[BinaryIO], object]) -> None:
    draft = os.path.join(os.path.dirname(path), f".tailcli-{os.urandom(6).hex()}.tmp")
    old = os.stat(path) if os.path.exists(path) else None
    # Until it has the old file's group, only its owner may open it.
    opener = partial(os.open, mode=old.st_mode & 0o700 if old else 0o666)
    try:
        with open(draft, "xb", opener=opener) as file:
            if old:
                _take_over(draft, old)
            fill(file)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _take_over(draft: str, old: os.stat_result) -> None:
    """Give it the old file's owner, group and mode. Only root may set the owner."""
    for owner in (old.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
            break
    os.chmod(draft, stat.S_IMODE(old.st_mode))


def write_stdout(text: str, encoding: str | None = "utf-8") -> None:
    """None stands for the terminal's encoding. A closed pipe is no error: the gates still count."""
    if sys.stdout is None:
        raise InputError("Standard output is closed; give --output FILE.")
    try:
        pending = memoryview(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))
        while pending:
            pending = pending[sys.stdout.buffer.write(pending) :]
        sys.stdout.buffer.flush()
    except OSError as problem:
        # Python would otherwise try the unwritten rest again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(problem, BrokenPipeError):
            raise InputError(
                f"Cannot write the output: {problem.strerror}. Free some space."
            ) from None
