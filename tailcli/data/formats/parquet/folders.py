"""The Parquet files of a folder, in natural order, each with its partition labels."""

import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from ....messages import InputError, listing
from .delta import delta_parts
from .parts import DELTA_LOG, Part, path_order

_NO_LABEL = "__HIVE_DEFAULT_PARTITION__"


def labels_of(relative: Path) -> dict[str, str | None]:
    pairs = (name.partition("=") for name in relative.parent.parts)
    return {
        unquote(key): None if value == _NO_LABEL else unquote(value)
        for key, equals, value in pairs
        if equals
    }


def _table_format(folder: Path) -> str | None:
    """The table format whose log says which files here are current."""
    if (folder / DELTA_LOG).is_dir():
        return "Delta"
    if (folder / ".hoodie").is_dir():
        return "Hudi"
    return "Iceberg" if any((folder / "metadata").glob("*.metadata.json*")) else None


def _refuse_table(folder: Path, kind: str) -> InputError:
    remedy = "name that folder alone" if kind == "Delta" else "export its current rows as Parquet"
    return InputError(
        f"{folder} is a table in the {kind} format, whose folder also keeps rows that were "
        f"replaced or deleted; {remedy}."
    )


def _files(folder: Path, seen: set[Path], skipped: list[Path]) -> Iterator[Path]:
    if kind := _table_format(folder):
        raise _refuse_table(folder, kind)
    seen.add(folder.resolve())
    for entry in folder.iterdir():
        hidden = entry.name.startswith(("_", ".")) and "=" not in entry.name
        if entry.is_dir() and (hidden or entry.resolve() in seen):
            skipped.append(entry)
        elif entry.is_dir():
            yield from _files(entry, seen, skipped)
        elif not hidden:
            yield entry


def folder_parts(path: str) -> tuple[list[Part], list[str]]:
    """The parts, and notes on what was left out."""
    folder, notes = Path(path), []
    # One partition of a table is still governed by the table's log.
    root = Path(os.path.realpath(path))
    while not _table_format(root) and ("=" in root.name or root.name == "data"):
        root = root.parent
    if (kind := _table_format(root)) == "Delta":
        parts = delta_parts(root, folder.resolve())
    elif kind:
        raise _refuse_table(root, kind)
    else:
        skipped: list[Path] = []
        files = sorted(_files(folder, set(), skipped), key=path_order)
        parts = [Part(str(file), labels_of(file.relative_to(folder))) for file in files]
        if skipped:
            names = listing(sorted(str(entry.relative_to(folder)) for entry in skipped))
            notes.append(f"skipped the subfolder{'s' * (len(skipped) > 1)} {names}")
    if not parts:
        raise InputError(f"{path} is a folder without Parquet files; name the files themselves.")
    return parts, notes
