"""The current files of a Delta table. Its folder also keeps those that were overwritten."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ....messages import InputError, quoted
from .folders import DELTA_LOG, Part, path_order

if TYPE_CHECKING:
    from deltalake import DeltaTable

_PLAIN_FEATURES = {"timestampNtz", "v2Checkpoint", "vacuumProtocolCheck"}
"""Reader features that leave the rows of the current files as they are."""


class _Added(NamedTuple):
    path: str
    time: int
    labels: dict[str, object]


def delta_parts(root: Path, wanted: Path) -> list[Part]:
    """Those below the folder `wanted`, by partition and then in the order they were written."""
    try:
        import deltalake
    except ImportError:
        added = _appended(root)
    else:
        try:
            table = deltalake.DeltaTable(str(root))
            if _needs_engine(table.protocol().reader_features, table.metadata().configuration):
                if wanted != root:
                    raise ValueError("only the whole table can be read")
                return [_through_engine(table)]
            added = _current(table)
        except Exception as problem:  # The package's errors share no base class.
            raise InputError(
                f"The Delta table {root} cannot be read ({quoted(problem, 160)}); export its "
                "current rows as Parquet."
            ) from None
    files = [(root / unquote(file.path), file) for file in added]
    files.sort(key=lambda pair: (path_order(pair[0].parent), pair[1].time, path_order(pair[0])))
    return [
        Part(str(path), {key: x if x is None else str(x) for key, x in file.labels.items()})
        for path, file in files
        if wanted == root or path.is_relative_to(wanted)
    ]


def _needs_engine(features: list[str] | None, configuration: dict[str, str]) -> bool:
    renamed = configuration.get("delta.columnMapping.mode", "none") != "none"
    return renamed or not set(features or ()) <= _PLAIN_FEATURES


def _current(table: "DeltaTable") -> list[_Added]:
    actions = pa.table(table.get_add_actions(flatten=True))
    keys = table.metadata().partition_columns
    return [
        _Added(row["path"], row["modification_time"], {k: row[f"partition.{k}"] for k in keys})
        for row in actions.to_pylist()
    ]


def _through_engine(table: "DeltaTable") -> Part:
    """With deletion vectors or renamed columns, only the package's own engine has the rows."""
    from deltalake import QueryBuilder

    rows = QueryBuilder().register("losses", table).execute("select * from losses")
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(rows), sink)
    return Part(sink.getvalue(), {})


def _appended(root: Path) -> list[_Added]:
    """Without the package: the files of a table whose whole log shows nothing but additions."""
    commits = sorted((root / DELTA_LOG).glob("[0-9]" * 20 + ".json"))
    plain = bool(commits) and int(commits[-1].stem) == len(commits) - 1
    added = []
    try:
        for line in (line for commit in commits for line in commit.read_bytes().splitlines()):
            action = json.loads(line or "{}")
            features = action.get("protocol", {}).get("readerFeatures")
            configuration = action.get("metaData", {}).get("configuration") or {}
            # A deletion vector comes with a removal, so the feature alone does no harm.
            features = [name for name in features or () if name != "deletionVectors"]
            plain = plain and "remove" not in action and not _needs_engine(features, configuration)
            if add := action.get("add"):
                added.append(_Added(add["path"], add["modificationTime"], add["partitionValues"]))
    except (ValueError, LookupError, AttributeError):
        plain = False
    if not plain:
        raise InputError(
            f"{root} is a Delta table that may keep replaced or deleted rows. To read its current "
            'ones, install the delta extra, as with pip install ".[delta]" in a clone of tailcli.'
        )
    return added
