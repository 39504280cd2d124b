"""The entry point, and what becomes of errors and signals."""

import atexit
import contextlib
import errno
import gc
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

import click

from .. import __version__
from ..messages import InputError, TailError
from ..spelling import as_flags
from .streams import protect_stderr

if TYPE_CHECKING:
    from .command import Command

_NAMES = (
    "expectile",
    "quantile-ci",
    "shortfall",
    "annual-loss",
    "exceedance",
    "layer",
    "curve",
    "tail-index",
    "select-k",
    "diagnose",
    "multivariate-test",
    "backtest",
    "report",
    "compare",
)
EXIT_CODES = {
    0: "done",
    1: "a gate or a comparison failed",
    2: "wrong usage",
    3: "the input cannot be read, or the output cannot be written",
    4: "a result has no estimate; the other results are still written",
    70: "a fault in tailcli itself",
    129: "hung up on",
    130: "interrupted",
    143: "terminated",
}


def _disk_is_full(problem: Exception) -> bool:
    return isinstance(problem, OSError) and problem.errno == errno.ENOSPC


class _Commands(Mapping[str, "Command"]):
    """Each command's module is loaded when it is first asked for."""

    def __getitem__(self, name: str) -> "Command":
        if name not in _NAMES:
            raise KeyError(name)
        word = name.replace("-", "_")
        return cast("Command", getattr(import_module(f".commands.{word}", __package__), word))

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


def __getattr__(name: str) -> "tuple[Command, ...]":
    """`COMMANDS` loads them all, in the order of the help."""
    if name != "COMMANDS":
        raise AttributeError(name)
    return tuple(_Commands().values())


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> object:
        try:
            with as_flags():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            ctx.exit(130)
        except TailError as problem:
            message, code = str(problem), problem.exit_code
        except MemoryError:
            message, code = "Out of memory; use fewer columns or rows.", InputError.exit_code
        except Exception as problem:
            if os.environ.get("TAILCLI_DEBUG") or _disk_is_full(problem):
                raise
            message = (
                f"tailcli failed ({problem!r}). Please report it; TAILCLI_DEBUG=1 shows where."
            )
            code = 70
        from .console import say

        say(f"error: {message}")
        ctx.exit(code)


@click.group(
    "tailcli",
    cls=_Group,
    commands=cast(Any, _Commands()),
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nExample:\n  tailcli expectile losses.csv --tau 0.999 --method indirect --ci 0.95",
)
@click.version_option(__version__, message="tailcli %(version)s")
def cli() -> None:
    """Extreme risk from a column of losses, with confidence intervals.

    FILE is CSV, Parquet or xlsx, or - for standard input. If you are unsure where to begin, run
    tailcli diagnose FILE. After a command, -h shows its commonest options and --help all.
    """


def main() -> None:
    protect_stderr()
    # Our matrices are small: a pool of threads costs more to start than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Leave by an exception, so that a half-written file is cleared away.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(
            number
        ) is not signal.SIG_IGN:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    # A run makes many small objects and few cycles; collecting them, at exit too, is lost time.
    gc.set_threshold(100_000)
    try:
        cli(prog_name="tailcli")
    except OSError as problem:
        # Click writes the help and the version itself.
        if not _disk_is_full(problem):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        print(f"error: Cannot write: {problem.strerror}. Free some space.", file=sys.stderr)
        sys.exit(InputError.exit_code)
    finally:
        gc.freeze()


def script() -> None:
    """The installed command: `main`, without taking NumPy and Arrow apart afterwards.

    That takes a twentieth of a small run. Exit handlers run in reverse order, so threads have been
    joined and every other handler has run before this one ends the process.
    """
    codes: list[int] = []

    @atexit.register
    def leave() -> None:
        # On an error here, Python goes on to exit in its usual way.
        with contextlib.suppress(OSError, ValueError):
            if codes and sys.stdout is not None:
                sys.stdout.flush()
                os._exit(codes[0])

    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, int):
            codes.append(stop.code)
        raise
