"""From a path to bytes: files, standard input, pipes and compression."""

import mmap
import os
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from io import BufferedIOBase
from typing import IO

import pyarrow as pa

from ...messages import InputError
from .. import limits

Bytes = bytes | bytearray | mmap.mmap

_PACKINGS = {
    "zip": (b"PK\x03\x04",),
    "gzip": (b"\x1f\x8b",),
    # pzstd starts with a skippable frame.
    "zstd": (b"\x28\xb5\x2f\xfd", *(bytes([0x50 + i]) + b"\x2a\x4d\x18" for i in range(16))),
    "bz2": tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)),
    "xz": (b"\xfd7zXZ\x00",),
}
"""How each kind of archive starts. A workbook is a zip too."""

PIPE_WATCHER: ContextVar[Callable[[str, bytearray], None] | None] = ContextVar("pipe", default=None)
"""It is shown the path and the bytes of input that cannot be read a second time."""


def label(path: str) -> str:
    return "standard input" if path == "-" else path


def is_packed(head: bytes) -> bool:
    return any(head.startswith(starts) for starts in _PACKINGS.values())


def read_bytes(path: str) -> Bytes:
    """The whole content, expanded if compressed. A plain file is mapped, not copied."""
    try:
        data = _raw(path)
    except OSError as problem:
        raise InputError(
            f"Cannot read {label(path)}: {problem.strerror}. Check the path."
        ) from None
    if not len(data):
        raise InputError(f"{label(path)} is empty; supply a file with a column of losses.")
    most = limits.most_bytes(len(data))
    # Twice, for a compressed file inside a zip archive.
    for _ in range(2):
        kind = next((k for k, starts in _PACKINGS.items() if data[:10].startswith(starts)), None)
        if kind is None:
            break
        from . import archives

        try:
            if (stream := archives.unpacked(label(path), kind, bytes(data))) is None:
                break
            data = _drain(stream, path, most)
        except MemoryError:
            raise
        except (*archives.BROKEN, pa.ArrowException):
            raise InputError(
                f"{label(path)} is a truncated or corrupt {kind} file, or has a password; export "
                "it again."
            ) from None
    return data


def arrow_buffer(path: str, data: Bytes) -> pa.Buffer:
    """A file's bytes in memory that Arrow owns, for its threaded readers.

    A reader's thread can outlive the read. If it lets go of a Python object while the interpreter
    is shutting down, the process aborts after a good run.
    """
    if isinstance(data, mmap.mmap):
        with suppress(OSError, UnicodeError):
            mapped = pa.memory_map(path).read_buffer()
            if mapped.size == len(data):
                return mapped
    copy = pa.allocate_buffer(len(data))
    memoryview(copy).cast("B")[:] = data
    return copy


def _raw(path: str) -> Bytes:
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input; pipe data in, or name a file.")
        return _from_pipe(sys.stdin.buffer, path)
    with open(path, "rb") as file:
        status = os.fstat(file.fileno())
        if not stat.S_ISREG(status.st_mode):
            return _from_pipe(file, path)
        if status.st_size > 1 << 20:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return _drain(file, path, limits.most_bytes())


def _from_pipe(stream: IO[bytes], path: str) -> bytearray:
    data = _drain(stream, path, limits.most_bytes())
    if watcher := PIPE_WATCHER.get():
        watcher(path, data)
    return data


def _drain(stream: IO[bytes] | BufferedIOBase, path: str, most: int) -> bytearray:
    data = bytearray()
    while chunk := stream.read(1 << 22):
        data += chunk
        if len(data) > most:
            raise InputError(
                f"{label(path)} expands to more than the limit of {most >> 20:,} MiB; save it "
                "uncompressed or as Parquet, and pass its path."
            )
    return data
