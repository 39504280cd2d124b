"""Read the files of one run into frames, one per group."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ...messages import InputError, UsageError, listing
from ...spelling import option
from ..arrays import Floats
from ..cells.labels import plain
from ..formats.column_choice import select
from ..formats.foreign import refuse_foreign
from ..formats.input_table import InputTable
from ..formats.source import label, read_bytes
from ..frame import Account, Frame, account
from ..options import OF_LEVELS, ReadOptions
from ..preparing.claims import check_inflation, with_uplift
from ..preparing.steps import prepare
from ..preparing.timing import between, with_files_period, with_span
from .categories import Categories
from .meaning import FileRead, as_losses
from .table_frame import frame_of

_PARQUET, _WORKBOOKS = (b"PAR1",), (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_WORTH_RELEASING = 500_000


def _open(path: str, options: ReadOptions) -> InputTable:
    """The content decides the format; the name only helps to report a damaged file."""
    data = None if os.path.isdir(path) else read_bytes(path)
    magic = b"PAR1" if data is None else bytes(data[:4])
    if data is not None:
        refuse_foreign(label(path), bytes(data[:32]))
    text_options = {option("delimiter"): options.delimiter, option("encoding"): options.encoding}
    text_options = {} if options.exposure else text_options
    if magic in _PARQUET or path.lower().endswith(".parquet"):
        from ..formats.parquet.reader import Parquet

        _refuse(
            path,
            {
                **text_options,
                option("no_header"): options.no_header,
                option("sheet"): options.sheet,
            },
        )
        in_place = data is not None and not isinstance(data, bytearray)
        return Parquet(label(path), None if in_place else data, options)
    assert data is not None
    if magic in _WORKBOOKS or path.lower().endswith(".xlsx"):
        from ..formats.workbook.reader import Workbook

        _refuse(path, text_options)
        return Workbook(label(path), data, options)
    from ..formats.delimited.reader import Delimited

    _refuse(path, {option("sheet"): options.sheet})
    return Delimited(label(path), data, options)


def column_names(path: str, options: ReadOptions) -> list[str]:
    return list(_open(path, options).names)


def _refuse(path: str, unused: Mapping[str, object]) -> None:
    if given := [flag for flag, value in unused.items() if value]:
        raise UsageError(f"{given[0]} does not apply to the format of {label(path)}; drop it.")


def _joined(parts: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """The first file's columns, each followed by its namesakes in any spelling."""
    spelt = [{plain(name): values for name, values in part.items()} | part for part in parts]
    return {
        name: np.concatenate([part.get(name, part[plain(name)]) for part in spelt])
        for name in parts[0]
    }


def _stack(frames: list[Frame], paths: Sequence[str]) -> Frame:
    first = frames[0]
    if len(frames) == 1:
        return first
    for frame, path in zip(frames, paths, strict=True):
        same = sorted(map(plain, frame.losses)) == sorted(map(plain, first.losses))
        if not same or (frame.dates is None) != (first.dates is None):
            raise InputError(
                f"{label(path)} has other columns ({listing(frame.losses)}) than {label(paths[0])} "
                f"({listing(first.losses)}), or only one has dates. Several files are stacked, so "
                "give them the same columns."
            )

    zoned = any(frame.instants is not None for frame in frames)
    return Frame(
        _joined([frame.losses for frame in frames]),
        _joined([frame.covariates for frame in frames]),
        _joined([frame.forecasts for frame in frames]),
        _joined([frame.shortfalls for frame in frames]),
        None if first.dates is None else np.concatenate([f.dates for f in frames]),
        instants=np.concatenate([f.moments for f in frames]) if zoned else None,
        extras=_joined([frame.extras for frame in frames]),
        notices=tuple(notice for frame in frames for notice in frame.notices),
    )


def load(paths: Sequence[str], options: ReadOptions) -> tuple[list[Frame], list[Account]]:
    """The rows of all files as one frame per group, and an account of each file."""
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise UsageError("A file is given twice, which would count its losses twice; give it once.")
    check_inflation(options.inflation, options.price_index is not None)
    options.check_calendar()
    groups = None
    if options.by is not None:
        from .groups import Groups

        groups = Groups(options.by)
    categories = Categories()
    read = [_read(path, options, categories) for path in paths]
    inputs, files = [each.account for each in read], [each for each in read if each.frame]
    if not files:
        from ..formats.conditions import nothing_left

        raise nothing_left(read[0].selection.conditions)
    frames = [each.frame for each in files if each.frame]
    worded = {frozenset(plain(f.table.names[j]) for j in f.selection.categories) for f in files}
    if not (options.orders_rows or options.needs_calendar) and any(f.dates is None for f in frames):
        frames = [replace(frame, dates=None, instants=None) for frame in frames]
    if len(worded) > 1:
        raise InputError(
            "A covariate is text in one file and numbers in another; write it one way."
        )
    frame = replace(_stack(frames, [f.table.path for f in files]), categories=categories.labels)
    group_codes = None
    if groups:
        by = (f.texts[f.selection.by] for f in files if f.selection.by is not None)
        group_codes = np.concatenate(list(map(groups.encode, by)))
    if groups or options.transform in OF_LEVELS or len(files) > 1:
        frame = replace(frame, rows=np.arange(frame.size))
    frame = as_losses(frame, files, group_codes, options)
    frame = with_span(frame)
    if options.money_of:  # The index of that day may lie outside the window.
        frame = with_uplift(frame, options.inflation, options.money_of)
    if options.start or options.end:
        frame = between(frame, options.start, options.end)
    frame = frame if options.money_of else with_uplift(frame, options.inflation)
    if not groups or group_codes is None:
        return [frame], inputs
    return groups.split(with_files_period(frame, options), group_codes[frame.rows]), inputs


def _read(path: str, options: ReadOptions, categories: Categories) -> FileRead:
    table = _open(path, options)
    selection = select(table, options)
    contents, left_out = table.read(selection), None
    if selection.conditions:
        from ..formats.conditions import KeptRows, kept_rows

        rows = kept_rows(selection.conditions, contents)
        left_out = contents.numbers[selection.losses[0]].size - rows.size
        if not rows.size:
            return FileRead(table, selection, {}, None, account(path, 0, table.notes, left_out))
        contents.numbers = {j: values[rows] for j, values in contents.numbers.items()}
        contents.texts = {j: cells.take(rows) for j, cells in contents.texts.items()}
        table = cast(InputTable, KeptRows(table, rows))
    frame = frame_of(table, selection, contents, options, categories)
    said = account(path, frame.size, table.notes, left_out)
    return FileRead(table, selection, contents.texts, frame, said)


def load_prepared(paths: Sequence[str], options: ReadOptions) -> tuple[list[Frame], list[Account]]:
    """Frames ready to analyse: one for each group and each column, unless all go together."""
    groups, inputs = load(paths, options)
    if sum(frame.size for frame in groups) > _WORTH_RELEASING:
        import pyarrow

        # Arrow keeps the memory of the cells that it has read, which NumPy cannot use.
        pyarrow.default_memory_pool().release_unused()
    frames = [_respelt(frame, options) for frame in groups]
    if not (options.all_numeric or options.weights):
        by_column = zip(*(frame.each_loss() for frame in frames), strict=True)
        frames = [frame for column in by_column for frame in column]
    return [prepare(frame, options) for frame in frames], inputs


def _respelt(frame: Frame, options: ReadOptions) -> Frame:
    """With the covariates in the user's spelling, by which `--at` will look them up."""
    if not frame.covariates:
        return frame
    spelling = {plain(name): name for name in (*options.covariates, *options.at)}
    covariates = {spelling[plain(n)]: x for n, x in frame.covariates.items()}
    categories = {spelling[n]: labels for n, labels in frame.categories.items()}
    return replace(frame, covariates=covariates, categories=categories)
