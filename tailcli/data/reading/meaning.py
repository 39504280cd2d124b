"""From the stacked rows of the files to one row for each loss, and what speaks against that."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...messages import InputError, Notice, listing, to_type
from ...spelling import option
from ..arrays import Positions, Times
from ..cells.labels import cell_text
from ..formats.input_table import InputTable, Selection
from ..formats.telling_columns import about_buckets
from ..frame import Account, Frame
from ..options import ReadOptions
from ..preparing.copies import about_copies, about_shared_run, in_both_files
from ..preparing.payments import about_repeats, about_restarts, about_restated, claim_codes, summed


class FileRead(NamedTuple):
    table: InputTable
    selection: Selection
    texts: Mapping[int, pa.ChunkedArray]
    frame: Frame | None
    """None if `--where` has left no row."""
    account: Account


class _Column(NamedTuple):
    name: str
    cells: list[pa.ChunkedArray]
    """Each file's."""

    def dates(self) -> Times | None:
        """None unless they are read without help."""
        from ..cells.dates import parse_dates

        with suppress(InputError):
            return np.concatenate([parse_dates(x, self.name, str, None).local for x in self.cells])
        return None


def _column(files: Sequence[FileRead], role: str) -> _Column | None:
    """The claims' labels or a glanced column, if every file has it."""
    places = [
        f.selection.claim if role == "claim" else f.selection.glanced.get(role) for f in files
    ]
    cells = [f.texts[j] for f, j in zip(files, places, strict=True) if j is not None]
    if places[0] is None or len(cells) < len(files):
        return None
    return _Column(files[0].table.names[places[0]], cells)


def as_losses(
    frame: Frame, files: Sequence[FileRead], groups: Positions | None, options: ReadOptions
) -> Frame:
    """Without the rows that two files share, and summed by claim if that was asked for."""
    claim, currency = _column(files, "claim"), _column(files, "currency")
    notices = [*about_buckets(files[0].table, files[0].selection)]
    notices += _about_currencies(currency, groups) if currency else ()
    summing = claim is not None and options.sum_by is not None
    codes = claim_codes(claim.cells, groups) if claim and (summing or len(files) > 1) else groups
    sizes = [f.frame.size for f in files if f.frame]
    copies = in_both_files(frame, sizes, codes) if len(files) > 1 else np.zeros(0, dtype=bool)
    for file, own in zip(files, np.split(copies, np.cumsum(sizes)[:-1]), strict=True):
        if count := int(own.sum()):
            note = f"skipped {count:,} rows that an earlier file has too, where the two overlap"
            file.account["notes"] = [*file.table.notes, note]
    if not copies.any():
        notices += _about_claims(frame, files, claim, groups, summing) if claim else ()
        notices += about_copies(frame, codes) if summing or not claim else ()
        if frame.dates is None and not claim:
            notices += about_shared_run(frame.values, sizes, [f.table.path for f in files])
    frame = frame.with_notices(notices)
    kept = np.flatnonzero(~copies) if copies.any() else slice(None)
    if claim and summing and codes is not None:
        return summed(frame.take(kept), codes[kept], claim.name)
    return frame.take(kept)


def _about_claims(
    frame: Frame, files: Sequence[FileRead], claim: _Column, groups: Positions | None, summing: bool
) -> Iterator[Notice]:
    repeats = about_repeats(claim.name, claim.cells, groups)
    if repeats and (valuation := _column(files, "valuation")):
        codes, valued = claim_codes(claim.cells, groups), claim_codes(valuation.cells, None)
        if restated := about_restated(
            claim.name, codes, valuation.name, valued, _latest(valuation)
        ):
            yield restated
            return
    if not summing:
        yield from repeats
    elif (column := _column(files, "claim_date")) or frame.dates is not None:
        dates = column.dates() if frame.dates is None and column else frame.dates
        yield from about_restarts(claim.name, claim.cells, dates) if dates is not None else ()


def _latest(valuation: _Column) -> str:
    """As `--where` takes it."""
    cells = {cell_text(x) for each in valuation.cells for x in each.unique().to_pylist()} - {""}
    if not all(map(str.isdecimal, cells)) and (dates := valuation.dates()) is not None:
        return str(dates[~np.isnat(dates)].max().astype("M8[D]"))
    return max(cells, key=lambda cell: (len(cell), cell), default="")


def currencies_in(cells: Sequence[object]) -> list[str]:
    return list(dict.fromkeys(filter(None, (cell_text(cell).upper() for cell in cells))))


def _about_currencies(column: _Column, groups: Positions | None) -> Iterator[Notice]:
    found = currencies_in([x for cells in column.cells for x in cells.unique().to_pylist()])
    if len(found) < 2:
        return
    if groups is not None:
        pairs = claim_codes(column.cells, groups)
        if np.unique(pairs[pairs >= 0]).size == np.unique(groups[pairs >= 0]).size:
            return
    name = column.name
    yield Notice(
        "unlike-rows",
        f"Column {to_type(name)} has {len(found)} currencies ({listing(found, 5)}), and their "
        f"amounts are taken as they stand. Convert them, or add {option('by', to_type(name))} or "
        f"{option('where', to_type(f'{name}={found[0]}'))}.",
    )
