"""A command: its help, its environment variables, and the run that it is handed."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cached_property

import click

from ..spelling import in_command
from .brief import brief_help
from .invocation import ORDER
from .options import Option, option
from .run import Run


class Command(click.Command):
    """Lists its options under headings, and ends its help with examples."""

    examples: Sequence[str] = ()
    _bound = False

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        """Each option also reads TAILCLI_COMMAND_OPTION, and failing that TAILCLI_OPTION.

        Options are shared between commands, so each command that is used takes its own copies.
        """
        if not self._bound:
            self._bound, self.params = True, [copy(param) for param in self.params]
            for param in (p for p in self.params if isinstance(p, Option)):
                words = [(param.word, False), *((x[2:], True) for x in param.secondary_opts)]
                param.variables = [
                    (f"TAILCLI_{prefix}{word}".upper().replace("-", "_"), negated)
                    for prefix in [f"{self.name}_", *[""] * param.shares_variable]
                    for word, negated in words
                ]
        return super().get_params(ctx)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = (word.partition("=")[0] for word in args)
        ctx.meta[ORDER] = [word.removeprefix("--") for word in words if word.startswith("--")]
        return super().parse_args(ctx, args)

    def has_flag(self, flag: str) -> bool:
        return flag in self._flags

    @cached_property
    def _flags(self) -> set[str]:
        return {flag for param in self.params for flag in (*param.opts, *param.secondary_opts)}

    def place_of(self, flag: str) -> str:
        """The checks are shared, and so may advise an option that only the fullest command has."""
        if self.has_flag(flag) or self.name == "compare":
            return ""
        from .commands.quantile_ci import quantile_ci

        return " in quantile-ci" * quantile_ci.has_flag(flag)

    def sections(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """Each option's help, under its heading. An option without a heading is a fault."""
        from .headings import HEADINGS

        places = [(word, heading) for heading, words in HEADINGS.items() for word in words.split()]
        order = {word: place for place, (word, _) in enumerate(places)}
        records = sorted(
            (order[max(param.opts, key=len).lstrip("-")], record)
            for param in self.get_params(ctx)
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx))
        )
        found: dict[str, list[tuple[str, str]]] = {}
        for place, record in records:
            found.setdefault(places[place][1], []).append(record)
        return found

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=24)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write("".join(f"{_laid_out(example)}\n" for example in self.examples))

    def brief(self, ctx: click.Context) -> str:
        question = (self.help or "").partition("\n")[0]
        own = [example for example in self.examples if example.split()[1] == self.name]
        examples = [_laid_out(example) for example in own[:2]]
        return brief_help(self.name or "", self.get_usage(ctx), question, examples)


def _laid_out(example: str) -> str:
    lines = textwrap.wrap(example, 72, break_on_hyphens=False, break_long_words=False)
    return "  " + " \\\n      ".join(lines)


def _show_brief(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing and isinstance(ctx.command, Command):
        click.echo(ctx.command.brief(ctx))
        ctx.exit()


_BRIEF = click.Option(
    ["-h", "brief"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_brief,
    help="Show the commonest options and exit.",
)


def _read_config(ctx: click.Context, _: click.Parameter, path: str | None) -> str | None:
    if path is not None and not ctx.resilient_parsing:
        from .config import apply_config

        apply_config(ctx, path)
    return path


_CONFIG = option(
    "--config",
    "A TOML file of options by their long names, at its top or in a table for a command.",
    click.Path(readable=False),
    metavar="FILE",
    is_eager=True,
    callback=_read_config,
)


def command(
    name: str, params: Iterable[click.Parameter], examples: Sequence[str]
) -> Callable[[Callable[[Run], None]], Command]:
    def make(function: Callable[[Run], None]) -> Command:
        def start(**given: object) -> None:
            with in_command(made.place_of):
                function(Run(given))

        made = Command(
            name, params=[*params, _CONFIG, _BRIEF], callback=start, help=function.__doc__
        )
        made.examples = examples
        return made

    return make
