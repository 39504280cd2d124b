import json
import os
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


@cache
def validator():
    schema = json.loads(files("tailcli").joinpath("schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


class Tailcli:
    """Runs a command line in this process. Every JSON output is checked against the schema."""

    def __call__(self, line, code=0, **more):
        done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False, **more)
        assert done.exit_code in (code if isinstance(code, tuple) else (code,)), done.stderr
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
