"""Options from a config file and from the environment."""

from pathlib import Path

import click
import pytest

from tailcli.cli.main import COMMANDS, cli
from tailcli.cli.options import Option

from ..helpers import frechet, save

LINE = "quantile-ci sample_data/losses.csv --config a.toml"


def configured(text):
    Path("a.toml").write_text(text)


def test_a_file_gives_what_its_options_would(run):
    configured(
        'by = "line"\ntau = [0.99, 0.999]\nno_path = true\nwindow = 500\n'
        '[expectile]\nmethod = "indirect"\nk = 50\nno-bias-reduction = true\n'
        "fail-above = { motor = 1 }\n[layer]\nattachment = 5\n"
    )
    typed = (
        "--by line --tau 0.99 --tau 0.999 --no-path --method indirect --k 50 --no-bias-reduction "
        "--fail-above motor=1"
    )
    line = "expectile sample_data/claims.csv"
    assert run.json(f"{line} --config a.toml", 1) == run.json(f"{line} {typed}", 1)


def test_the_command_line_wins_then_the_environment_then_the_commands_table(run):
    configured("years = 10\ntau = 0.99\nci = 0.8\nk = 50\n[quantile-ci]\nci = 0.9\n")
    assert run.json(LINE)["settings"]["ci"] == 0.9
    assert run.json(LINE, env={"TAILCLI_CI": "0.7"})["settings"]["ci"] == 0.7
    assert run.json(f"{LINE} --ci 0.6", env={"TAILCLI_CI": "0.7"})["settings"]["ci"] == 0.6
    settings = run.json(f"{LINE} --return-period 200y --threshold 2e4")["settings"]
    assert "tau" not in settings and settings["k"] == "auto"
    configured("tau = 0.99\n[quantile-ci]\nreturn-period = 5000\n")
    assert run.first(LINE)["tau"] == pytest.approx(0.9998)


def test_paths_are_relative_to_the_file_and_it_is_never_overwritten(run):
    Path("model").mkdir()
    save("model/exposure.csv", year=range(1990, 2031), exposure=1)
    Path("model/a.toml").write_text(
        'exposure = "exposure.csv"\noutput = "a.json"\ncolumn = "loss"\nfrom = 2016-01-01\n'
    )
    line = "exceedance sample_data/fires.csv --above 1e6 --config model/a.toml"
    run(line)
    assert '"path": "model/exposure.csv"' in Path("model/a.json").read_text()
    assert "overwritten" in run.error(f"{line} -o model/a.toml", 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fail-abov = 1", ["'fail-abov'", "'fail-above'"]),
        ("[expectil]\ntau = 0.99", ["'expectil'", "'expectile'"]),
        ("[layer]\natachment = 1", ["[layer]", "'attachment'"]),
        ('tau = "high"', ["'tau'", "number"]),
        ('tau = "0.99"', ["'tau'", "without quotes"]),
        ("ci = [0.9]", ["'ci'", "one LEVEL"]),
        ("ci = true", ["'ci'", "one LEVEL"]),
        ('strict = "no"', ["'strict'", "true or false"]),
        ("window = 2.5", ["'window'", "integer"]),
        ('method = "weisman"', ["'method'", "'weissman'"]),
        ("output = 1", ["'output'", "path"]),
        ("no-path = true\nno_path = false", ["twice"]),
        ("layer = 1", ["[layer]"]),
        ("tau = ", ["not TOML"]),
    ],
)
def test_a_wrong_file_is_an_error_that_names_the_key_and_the_remedy(run, text, words):
    configured(text)
    message = run.error(LINE, 2)
    assert all(word in message for word in words), message


def test_a_missing_file_is_an_error_of_input(run):
    assert "a.toml" in run.error(LINE, 3)


def example(option):
    """A value that this option accepts, and that is not its default."""
    if hasattr(option.type, "choices"):
        return next(word for word in option.type.choices if word != option.default)
    if option.name == "config":
        return str(Path("empty.toml"))
    known = {"k_range": "2:9", "at": "a=1", "inflation": "3%"}
    return "2020-01-02" if isinstance(option.type, click.DateTime) else known.get(option.name, "7")


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_every_options_variable_does_what_the_option_does(run, command, monkeypatch):
    Path("empty.toml").touch()
    options = [param for param in command.params if isinstance(param, Option)]
    needed = [word for p in options if p.required for word in (p.opts[0], example(p))]

    def parsed(option, *words):
        words = ["a", "b", *([] if option.required else needed), *words]
        return command.make_context("x", words, click.Context(cli)).params[option.name]

    for option in options:
        for flag in (f"--{option.word}", *option.secondary_opts):
            value = "1" if option.is_flag else example(option)
            typed = parsed(option, flag, *[value] * (not option.is_flag))
            for prefix in (f"{command.name}_", *[""] * option.shares_variable):
                variable = f"TAILCLI_{prefix}{flag[2:]}".upper().replace("-", "_")
                with monkeypatch.context() as patch:
                    patch.setenv(variable, value)
                    assert parsed(option) == typed, variable
                    patch.setenv(variable, "false")
                    assert not option.is_flag or not parsed(option), variable
            assert option.required or parsed(option) != typed


def test_the_variable_turns_bias_reduction_off(run):
    line = f"expectile {save('a.csv', x=frechet(500))} --method indirect --k 50"
    off = run.first(line, env={"TAILCLI_NO_BIAS_REDUCTION": "1"})
    assert off == run.first(f"{line} --no-bias-reduction") != run.first(line)
