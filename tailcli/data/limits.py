"""Limits on the input. They lie above real use, and exist to refuse quickly and clearly."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress

from ..messages import InputError

COLUMNS = 20_000
LINE_BYTES = 1 << 20
GROUPS = 100_000
BYTES_PER_VALUE = 24
"""The column, its sorted copy and working space."""
BYTES_PER_TEXT, BYTES_PER_CELL = 210, 600
"""Measured peaks, for a number with marks or units and for a cell of a workbook."""
CGROUPS, OWN_CGROUPS = "/sys/fs/cgroup", "/proc/self/cgroup"
EXPANDED_BYTES = 8 << 30
EXPANSION, EXPANSION_FROM = 500, 256 << 20
"""Past 256 MiB, a file may expand at most 500 times; real data stay far below."""


def _read(path: str) -> str:
    with suppress(OSError), open(path) as file:
        return file.read()
    return ""


def _control_groups(controller: str) -> Iterator[str]:
    """The folders of this process's control group and of all above it, in versions 2 and 1."""
    entries = (line.split(":", 2) for line in _read(OWN_CGROUPS).splitlines())
    groups = {e[2] for e in entries if len(e) == 3 and {"", controller} & set(e[1].split(","))}
    for names in (group.split("/") for group in groups | {""}):
        for folder in ("/".join(names[:depth]) for depth in range(1, len(names) + 1)):
            yield f"{CGROUPS}{folder}"
            yield f"{CGROUPS}/{controller}{folder}"


def cores() -> int:
    """How many this process can keep busy on Linux: those it may run on, within any CPU quota."""
    count = len(os.sched_getaffinity(0))
    for folder in _control_groups("cpu"):
        old = (_read(f"{folder}/cpu.cfs_{name}_us") for name in ("quota", "period"))
        with suppress(ValueError):  # No such file, or "max".
            quota, period = map(int, _read(f"{folder}/cpu.max").split() or old)
            count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count


def memory() -> int:
    """Bytes of memory: the machine's, or the control group's if that is less."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        total = 1 << 40
    for folder in _control_groups("memory"):
        with suppress(ValueError):
            limit = _read(f"{folder}/memory.max") or _read(f"{folder}/memory.limit_in_bytes")
            total = min(total, int(limit))
    return total


def most_bytes(compressed: int | None = None) -> int:
    """The most that is held in memory from a stream or a compressed file."""
    most = min(EXPANDED_BYTES, memory() // 3)
    return most if compressed is None else min(most, max(EXPANSION_FROM, EXPANSION * compressed))


def check_values(path: str, count: int, each: int = 0) -> None:
    """`each` is the bytes that a value takes, if more than a plain one."""
    needed = count * max(each, BYTES_PER_VALUE)
    if needed > memory():
        raise InputError(
            f"{path}: {count:,} values need about {needed / 2**30:,.1f} GiB of "
            f"memory, and there are {memory() / 2**30:,.1f}. Choose fewer columns or rows"
            + (", or save plain numbers as CSV or Parquet." if each else ".")
        )


def check_columns(path: str, count: int) -> None:
    if count > COLUMNS:
        raise InputError(
            f"{path} has {count:,} columns, and the limit is {COLUMNS:,}. Put one loss on each "
            "row, or save only the columns you need."
        )
