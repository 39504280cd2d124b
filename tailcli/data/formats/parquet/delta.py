"""The current rows of a Delta table. Its folder also keeps those that were overwritten."""

from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ....messages import InputError, quoted
from .delta_log import Added, Log, needs_engine, read_log
from .parts import Part, path_order

if TYPE_CHECKING:
    from deltalake import DeltaTable


def delta_parts(root: Path, wanted: Path) -> list[Part]:
    """The parts below the folder `wanted`, by partition and then in the order of their commits."""
    log = read_log(root)
    try:
        import deltalake
    except ImportError:
        if not log.only_additions:
            raise InputError(
                f"{root} is a Delta table that may keep replaced or deleted rows, or needs a newer "
                'reader. To read it, install the delta extra, as with pip install ".[delta]" in a '
                "clone of tailcli."
            ) from None
        return _parts(root, wanted, log, list(log.added.values()), {})
    try:
        table = deltalake.DeltaTable(str(root))
        protocol, settings = table.protocol(), table.metadata().configuration
        features = protocol.reader_features or []
        masked = "deletionVectors" in features and not log.only_additions
        if needs_engine(protocol.min_reader_version, features, settings) or (
            masked and not hasattr(table, "deletion_vectors")
        ):
            if wanted != root:
                raise ValueError("only the whole table can be read")
            return [_through_engine(table)]
        return _parts(root, wanted, log, _current(table), _kept_rows(table, root) if masked else {})
    except MemoryError:
        raise
    except Exception as problem:  # The package's errors share no base class.
        raise InputError(
            f"The Delta table {root} cannot be read ({quoted(problem, 160)}); export its current "
            "rows as Parquet."
        ) from None


def _place(root: Path, path: str) -> Path:
    """A shallow clone names its files by their whole address."""
    return root / unquote(path.removeprefix("file://").removeprefix("file:"))


def _parts(
    root: Path, wanted: Path, log: Log, current: list[Added], kept: dict[Path, pa.Array]
) -> list[Part]:
    """`kept` says which rows are left of each file that has a deletion vector."""
    commit = {_place(root, path): number for number, path in enumerate(log.added)}
    rewritten = {_place(root, path) for path in log.rewritten}
    files = {_place(root, file.path): file for file in current}
    # Files from before the log's first commit go by the time of their writing.
    order = sorted(
        files, key=lambda path: (commit.get(path, -1), files[path].time, path_order(path))
    )
    order.sort(key=lambda path: path_order(path.parent) if files[path].labels else [])
    return [
        Part(
            _without_deleted(path, kept[path]) if path in kept else str(path),
            {key: x if x is None else str(x) for key, x in files[path].labels.items()},
            in_order=path not in rewritten,
        )
        for path in order
        if wanted == root or path.is_relative_to(wanted)
    ]


def _current(table: "DeltaTable") -> list[Added]:
    # Flattening fails where only some files have a deletion vector.
    actions, keys = pa.table(table.get_add_actions()), table.metadata().partition_columns
    return [
        Added(row["path"], row["modification_time"], {key: _labels(row)[key] for key in keys})
        for row in actions.to_pylist()
    ]


def _labels(action: dict[str, dict[str, object]]) -> dict[str, object]:
    """Releases of the package differ in the name."""
    return action.get("partition") or action["partition_values"]


def _kept_rows(table: "DeltaTable", root: Path) -> dict[Path, pa.Array]:
    vectors = pa.table(table.deletion_vectors())
    pairs = zip(vectors["filepath"].to_pylist(), vectors["selection_vector"], strict=True)
    kept = {_place(root, path): mask.values for path, mask in pairs}
    if not set(kept) <= {_place(root, file.path) for file in _current(table)}:
        raise ValueError("a deletion vector names an unknown file")
    return kept


def _in_memory(rows: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink)
    return sink.getvalue()


def _without_deleted(path: Path, kept: pa.Array) -> pa.Buffer:
    rows = pq.ParquetFile(path).read()
    # A vector may stop at the last row that it deletes.
    rest = pa.repeat(True, rows.num_rows - len(kept))
    return _in_memory(rows.filter(pa.concat_arrays([kept, rest])))


def _through_engine(table: "DeltaTable") -> Part:
    """The package's own engine knows every feature, but gives the rows in no promised order."""
    from deltalake import QueryBuilder

    query = QueryBuilder()
    # So that the order is at least the same in every run.
    query.execute("set datafusion.execution.target_partitions = 1")
    rows = query.register("losses", table).execute("select * from losses")
    return Part(_in_memory(pa.table(rows)), {}, in_order=False)
