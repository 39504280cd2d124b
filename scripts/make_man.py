"""Write man/ from the commands' own help: `python -m scripts.make_man`."""

import inspect
from collections.abc import Iterable
from pathlib import Path

import click

from tailcli import __version__
from tailcli.cli.main import COMMANDS, EXIT_CODES, cli

FOLDER = Path(__file__).parent.parent / "man"
ENVIRONMENT = [
    ("TAILCLI_OPTION", "A default for --option in every command, as in TAILCLI_FORMAT=json."),
    ("TAILCLI_COMMAND_OPTION", "The same for one command, as in TAILCLI_BACKTEST_WINDOW=500."),
    ("NO_COLOR", "If set, the output has no styles."),
]


def escape(text: str) -> str:
    text = text.replace("\\", "\\e").replace("-", "\\-")
    return "\\&" + text if text.startswith((".", "'")) else text


def entries(heading: str, items: Iterable[tuple[object, str]]) -> list[str]:
    lines = (f".TP\n\\fB{escape(str(term))}\\fR\n{escape(text)}" for term, text in items)
    return [heading, *lines]


def page(
    name: str, command: click.Command, usage: str, body: list[str], examples: Iterable[str]
) -> str:
    summary, *paragraphs = (
        " ".join(p.split()) for p in inspect.cleandoc(command.help or "").split("\n\n")
    )
    others = ["tailcli"] if command is not cli else [f"tailcli-{c.name}" for c in COMMANDS]
    lines = [
        f'.TH {name.upper()} 1 "" "tailcli {__version__}" "User Commands"',
        ".SH NAME",
        escape(f"{name} - {summary[0].lower()}{summary[1:].rstrip('.')}"),
        ".SH SYNOPSIS",
        escape(usage),
        ".SH DESCRIPTION",
        "\n.PP\n".join(map(escape, [summary, *paragraphs])),
        *body,
        ".SH EXAMPLES\n.ad l\n.nh",
        "\n.PP\n".join(map(escape, examples)),
        *entries(".SH EXIT STATUS", EXIT_CODES.items()),
        *entries(".SH ENVIRONMENT", ENVIRONMENT),
        ".SH SEE ALSO",
        ", ".join(f"\\fB{escape(other)}\\fR(1)" for other in others),
    ]
    return "\n".join(lines) + "\n"


def pages() -> dict[str, str]:
    listed = entries(".SH COMMANDS", ((c.name, c.get_short_help_str(200)) for c in COMMANDS))
    usage = "tailcli COMMAND [OPTIONS] FILE..."
    made = {"tailcli.1": page("tailcli", cli, usage, listed, COMMANDS[0].examples)}
    for command in COMMANDS:
        context, name = click.Context(command, **cli.context_settings), f"tailcli-{command.name}"
        body = [".SH OPTIONS"]
        for heading, records in command.sections(context).items():
            body += entries(f".SS {escape(heading)}", records)
        usage = " ".join(["tailcli", str(command.name), *command.collect_usage_pieces(context)])
        made[f"{name}.1"] = page(name, command, usage, body, command.examples)
    return made


if __name__ == "__main__":
    for file, text in pages().items():
        (FOLDER / file).write_text(text, encoding="utf-8")
