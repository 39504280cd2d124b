"""What the JSON commits of a Delta table say, by the Delta Transaction Log Protocol."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .parts import DELTA_LOG

_READER_VERSION = 3
"""From this version on, a table lists the features that its readers need."""
_KNOWN_FEATURES = {"timestampNtz", "v2Checkpoint", "vacuumProtocolCheck"}
"""The Delta features that leave the rows of the current files as they are."""
_KNOWN_FEATURES |= {"deletionVectors", "columnMapping"}
"""The Delta features that change no row until they are used, which the log shows."""
_REWRITES = {"DELETE", "UPDATE", "MERGE", "OPTIMIZE"}
"""Operations that copy old rows into new files."""


class Added(NamedTuple):
    path: str
    time: int
    labels: dict[str, object]


def needs_engine(version: int, features: list[str] | None, configuration: dict[str, str]) -> bool:
    """Whether the rows are more than those of the current files, less any deletion vectors."""
    renamed = configuration.get("delta.columnMapping.mode", "none") != "none"
    return renamed or version > _READER_VERSION or not set(features or ()) <= _KNOWN_FEATURES


@dataclass
class Log:
    added: dict[str, Added] = field(default_factory=dict)
    """By path, in the order in which they were first committed."""
    rewritten: set[str] = field(default_factory=set)
    """The files that hold rows from earlier files."""
    only_additions: bool = True
    """Whether the log is whole, and `added` has the current rows and no others."""

    def take(self, actions: list[dict[str, Any]]) -> None:
        """One commit."""
        rewrites = any(a.get("commitInfo", {}).get("operation") in _REWRITES for a in actions)
        for action in actions:
            protocol, add = action.get("protocol", {}), action.get("add")
            engine = needs_engine(
                protocol.get("minReaderVersion", 1),
                protocol.get("readerFeatures"),
                action.get("metaData", {}).get("configuration") or {},
            )
            if engine or action.get("remove") or (add and add.get("deletionVector")):
                self.only_additions = False
            # A file is added again when its statistics or its deletion vector change.
            if add and (path := add["path"]) not in self.added:
                self.added[path] = Added(path, add["modificationTime"], add["partitionValues"])
                if rewrites or not add.get("dataChange", True):
                    self.rewritten.add(path)


def read_log(root: Path) -> Log:
    commits = sorted((root / DELTA_LOG).glob("[0-9]" * 20 + ".json"))
    log = Log(only_additions=bool(commits) and int(commits[-1].stem) == len(commits) - 1)
    try:
        for commit in commits:
            log.take([json.loads(line) for line in commit.read_bytes().splitlines() if line])
    except (ValueError, LookupError, AttributeError, TypeError):
        log.only_additions = False
    return log
