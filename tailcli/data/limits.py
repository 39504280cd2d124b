"""Limits on the input. They lie above real use, and exist to refuse quickly and clearly."""

import os
from pathlib import Path

from ..messages import InputError

COLUMNS = 20_000
LINE_BYTES = 1 << 20
GROUPS = 100_000
BYTES_PER_VALUE = 24
"""The column, its sorted copy and working space."""
EXPANDED_BYTES = 8 << 30
EXPANSION, EXPANSION_FROM = 500, 256 << 20
"""Past 256 MiB, a file may expand at most 500 times; real data stay far below."""


def memory() -> int:
    """Bytes of memory: the machine's, or the container's if that is less."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        total = 1 << 40
    for name in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            total = min(total, int(Path(name).read_text()))
        except (OSError, ValueError):
            continue
    return total


def most_bytes(compressed: int | None = None) -> int:
    """The most that is held in memory from a stream or a compressed file."""
    most = min(EXPANDED_BYTES, memory() // 3)
    return most if compressed is None else min(most, max(EXPANSION_FROM, EXPANSION * compressed))


def check_values(path: str, count: int) -> None:
    if count * BYTES_PER_VALUE > memory():
        raise InputError(
            f"{path}: {count:,} values need about {count * BYTES_PER_VALUE / 2**30:,.1f} GiB of "
            f"memory, and there are {memory() / 2**30:,.1f}. Choose fewer columns or rows."
        )


def check_columns(path: str, count: int) -> None:
    if count > COLUMNS:
        raise InputError(
            f"{path} has {count:,} columns, and the limit is {COLUMNS:,}. Put one loss on each "
            "row, or save only the columns you need."
        )
