import json
import os
import re
import shlex
from functools import cache
from importlib.resources import files

import jsonschema
import pytest
from click.testing import CliRunner
from hypothesis import settings

from tailcli.cli.main import cli
from tailcli.data.options import ReadOptions
from tailcli.data.reading.load import load
from tailcli.spelling import as_flags

from .helpers import ROOT

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

_FLAG = r"(?<![\w-])--[a-z][a-z-]*[a-z]"


@cache
def validator():
    schema = json.loads(files("tailcli").joinpath("schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def unknown_options(line, done):
    """The options that a run's messages name, but that its command lacks.

    A sentence that names another command may name that one's options.
    """
    name, typed = next(iter(shlex.split(line)), ""), set(re.findall(_FLAG, line))
    if name not in cli.commands or "Usage:" in done.stderr:
        return set()
    messages = [done.stderr, *re.findall(r'"message": "(.*?)"}', done.stdout)]
    found = set()
    for sentence in re.split(r"(?<=\.)\s+(?=[A-Z])|\n", "\n".join(messages)):
        about = [c for c in cli.commands.values() if c.name == name or f" {c.name}" in sentence]
        known = {flag for c in about for p in c.params for flag in (*p.opts, *p.secondary_opts)}
        found |= set(re.findall(_FLAG, sentence)) - known - typed
    # A comparison speaks of the runs that it was given.
    return set() if name == "compare" else found


class Tailcli:
    """Runs a command line in this process.

    Every JSON output is checked against the schema, and every message for unknown options.
    """

    def __call__(self, line, code=0, **more):
        done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False, **more)
        assert done.exit_code in (code if isinstance(code, tuple) else (code,)), done.stderr
        assert not (unknown := unknown_options(line, done)), f"{line.split()[0]} names {unknown}"
        return done

    def json(self, line, code=0, **more):
        document = json.loads(
            self(f"{line} --format json", code, **more).stdout, parse_constant=_refuse
        )
        validator().validate(document)
        return document

    def first(self, line, code=0, **more):
        return self.json(line, code, **more)["results"][0]

    def error(self, line, code, **more):
        """The one line that a failed run prints."""
        done = self(line, code, **more)
        assert done.stdout == "" and done.stderr.count("\n") == 1, done.output
        return done.stderr


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """So that no test writes into the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The command line, in an empty folder beside sample_data/ and data/."""
    for name in [name for name in os.environ if name.startswith("TAILCLI_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("TAILCLI_DEBUG", "1")
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    (tmp_path / "data").symlink_to(ROOT / "tests" / "data")
    return Tailcli()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
        with as_flags():
            frames, _ = load([str(tmp_path / "a")], ReadOptions(**options))
        return frames if options.get("by") else frames[0]

    return read
