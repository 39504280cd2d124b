"""A table held as rows of text, from a delimited file or a workbook."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa

from ..messages import InputError, Notice, quoted
from . import limits, totals
from .frame import Floats
from .layout import Row, find_layout, is_blank, is_comment
from .options import ReadOptions
from .table import Contents, Selection

_BATCH = 1 << 16


class Sheet(ABC):
    line_name = "line"
    points_usual = True

    def __init__(self, path: str, head: Sequence[Row], whole: bool, options: ReadOptions) -> None:
        self.path, self.options, self.head = path, options, head
        limits.check_columns(path, max(map(len, head), default=0))
        self.names, self.kinds, self.first, self.notes = find_layout(head, options, whole)
        if whole and all(map(is_blank, head[self.first :])):
            raise InputError(f"{path} has no rows of data; supply a file with a column of losses.")

    @abstractmethod
    def records(self) -> Iterator[tuple[int, Row]]:
        """Every row from the top, with its line number."""

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """The rows of data. In a single column, a blank line between values is an empty cell."""
        width, blanks = len(self.names), []
        for line, row in islice(self.records(), self.first, None):
            if is_blank(row):
                if width == 1 or len(row) == width:
                    blanks.append((line, [""] * width))
            elif not self._is_remark(row):
                yield from blanks
                blanks = []
                yield line, row

    def _is_remark(self, row: Row) -> bool:
        """A comment among the rows. One that could be a cell, such as #Error, must have a space."""
        if not is_comment(row):
            return False
        return len(row) != len(self.names) or (is_blank(row[1:]) and " " in row[0].strip())

    def place(self, line: int) -> str:
        return f"{self.path}, {self.line_name} {line}"

    def where(self, row: int) -> str:
        return self.place(next(islice(self._rows(), row, None))[0])

    def read(self, selection: Selection) -> Contents:
        contents = self.read_cells(selection)
        columns = [contents.numbers[j] for j in selection.losses]
        row, notices = totals.unlabelled_total(columns, self.where)
        contents.notices += notices
        if row is not None:
            contents.numbers = {j: values[:row] for j, values in contents.numbers.items()}
            contents.texts = {j: cells[:row] for j, cells in contents.texts.items()}
        return contents

    def read_cells(self, selection: Selection) -> Contents:
        """Row by row: slow, but it takes comments and totals and can name any faulty line."""
        wanted = [*selection.numbers, *selection.texts]
        chunks: dict[int, list[Any]] = {j: [] for j in wanted}
        rows, notices, subtotal = self._rows(), [], None
        batch = list(islice(rows, _BATCH))
        while batch:
            following = list(islice(rows, _BATCH))
            if len(following) < _BATCH:
                batch, following = batch + following, []
                notices = self._drop_totals(batch)
            for line, row in batch:
                if len(row) != len(self.names):
                    self._check_width(line, row)
                if (
                    not subtotal
                    and "otal" in "".join(row).lower()
                    and (label := totals.subtotal_label(row))
                ):
                    subtotal = totals.subtotal_notice(self.place(line), label)
            for j in wanted:
                chunks[j].append(
                    pa.array([row[j] if j < len(row) else "" for _, row in batch], pa.string())
                )
            batch = following
        cells = {j: pa.chunked_array(chunks[j], pa.string()) for j in wanted}
        numbers = {j: self.parse(j, cells[j]) for j in selection.numbers}
        return Contents(
            numbers,
            {j: cells[j] for j in selection.texts},
            notices + [subtotal] if subtotal else notices,
        )

    def parse(self, column: int, cells: Any) -> Floats:
        from .numbers import parse_numbers

        name, decimal = self.names[column], self.options.decimal
        return parse_numbers(cells, name, self.where, decimal, self.points_usual)

    def _drop_totals(self, rows: list[tuple[int, Row]]) -> list[Notice]:
        """Remove labelled totals from the foot, and a note or blank rows below or between them."""
        foot = max(len(rows) - totals.FOOT_ROWS, min(len(rows), 1))
        above = [row for _, row in rows[max(foot - 1000, 0) : foot]]
        notices, end = [], len(rows)
        for i in range(len(rows) - 1, foot - 1, -1):
            line, row = rows[i]
            if label := totals.labelled_total(row, above):
                notices.append(totals.labelled_notice(self.place(line), label))
                end = i
            elif self._is_footnote(row):
                self.notes.append(f"skipped {self.line_name} {line} below the table")
                end = i
            elif not is_blank(row):
                break
            elif end == i + 1:
                end = i
        del rows[end:]
        return notices[::-1]

    def _is_footnote(self, row: Row) -> bool:
        """Words alone on a line, such as "Source: ...", where a date or a number belongs."""
        alone = len(self.names) > 1 and not is_blank(row) and is_blank(row[1:])
        words = row[0].split() if alone else []
        return (
            len(words) > 1
            and words[0].rstrip(":").isalpha()
            and (self.kinds[0] != "text" or words[0].endswith(":"))
        )

    def _check_width(self, line: int, row: Row) -> None:
        """Empty cells beyond the header, or absent under unnamed columns, are harmless."""
        width = len(self.names)
        if is_blank(row[width:]) and is_blank(self.names[len(row) :]):
            return
        raise InputError(
            f"{self.place(line)} has {len(row)} cell{'s' * (len(row) != 1)} where the header has "
            f"{width}: {quoted(' | '.join(row))}. Repair the line if the file was cut short or a "
            "number holds an unquoted separator, or give --delimiter."
        )
