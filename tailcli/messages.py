"""Errors and warnings. Each names a cause and a remedy; each error has its exit code."""

from collections.abc import Iterable
from math import floor, log10
from typing import NamedTuple


class Notice(NamedTuple):
    """A warning, or the reason for a missing estimate. Codes are stable; messages are not."""

    code: str
    message: str


class TailError(ValueError):
    """Base of the errors that tailcli raises on purpose."""

    exit_code = 1


class UsageError(TailError):
    """The options make no sense together."""

    exit_code = 2


class InputError(TailError):
    """The input cannot be read, or the output cannot be written."""

    exit_code = 3


class NoEstimateError(TailError):
    """The values were read, but they cannot support the estimate."""

    exit_code = 4

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.notice = Notice(code, message)

    def __str__(self) -> str:
        return self.notice.message


def quoted(text: object, width: int = 60) -> str:
    """Users' text for a message: shortened, with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def to_type(name: object) -> str:
    """A name that the reader may have to type, and so is shown whole unless it is absurd."""
    return quoted(name, 200)


def listing(names: Iterable[object], most: int = 12) -> str:
    shown = [to_type(name) for name in names]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def amount(value: float) -> str:
    """An estimate, to four significant digits; below a million, every digit before the point."""
    size = abs(value)
    if isinstance(value, int) or 999.5 <= size < 1e6 or not value:
        return f"{value:,.0f}" if value else "0"
    if 1e6 <= size < 1e18:
        return f"{round(round(value), 3 - floor(log10(size))):,}"
    if 1e-9 <= size < 1e-4:
        return f"{value:.{3 - floor(log10(size))}f}"
    return f"{value:#.4g}"
