"""A change that is not meant to move a figure moves none."""

import json

import pytest

from scripts.store_figures import COMMANDS, STORE, rows

from .helpers import close

STORED = dict(map(json.loads, STORE.read_text().splitlines()))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_chosen_rows_are_as_stored(run, command):
    # A filter and a regression are found by a search, whose last digits depend on the machine.
    rel = 1e-4 if "--filter" in command or "--trend" in command else 1e-6
    for found, stored in zip(rows(command), STORED[command], strict=True):
        assert list(found) == list(stored) and close(found.values(), stored.values(), rel), found
