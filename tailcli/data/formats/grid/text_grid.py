"""A table held as rows of text, from a delimited file or a workbook."""

import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

import pyarrow as pa

from ....messages import InputError, Notice, quoted
from ....spelling import option
from ... import limits
from ...arrays import Floats
from ...cells.hints import CURRENCY, MAGNITUDE, MISSING, looks_clock, looks_value
from ...cells.missing_codes import blank_codes
from ...options import ReadOptions
from ..input_table import Contents, Selection
from . import totals
from .footer import footer_start
from .layout import Row, find_layout, is_blank, is_comment

_BATCH = 1 << 16
_LOOK_AHEAD = 8
_REMARKS = "skipped remarks after the last column"
_CELL_ERROR = re.compile(r"#+|#[A-Z/0]+[!?]|#Error|#ERROR")


class TextGrid(ABC):
    line_name = "line"
    points_usual = in_order = True
    rows_can_be_commented = True
    counts_from_1904 = False

    def __init__(self, path: str, head: Sequence[Row], whole: bool, options: ReadOptions) -> None:
        self.path, self.options, self.head = path, options, head
        self._commented: list[tuple[int, Row]] = []
        self._second_table: int | None = None
        limits.check_columns(path, max(map(len, head), default=0))
        self.names, self.kinds, self.first, self.notes = find_layout(head, options, whole)
        if whole and all(map(is_blank, head[self.first :])):
            raise InputError(f"{path} has no rows of data; supply a file with a column of losses.")

    @abstractmethod
    def records(self) -> Iterator[tuple[int, Row]]:
        """Every row from the top, with its line number."""

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """The rows of data. In a single column, a blank line between values is an empty cell."""
        width, blanks, after_gap = len(self.names), [], False
        self._commented, self._second_table = [], None
        records = islice(self.records(), self.first, None)
        ahead = deque(islice(records, _LOOK_AHEAD))
        while ahead:
            line, row = ahead.popleft()
            ahead.extend(islice(records, 1))
            if is_blank(row):
                after_gap = True
                if width == 1 or len(row) == width:
                    blanks.append((line, [""] * width))
            elif self._is_remark(row):
                if not is_blank(row[1:]) or width == 1:
                    self._commented.append((line, row))
            elif (after_gap or row[0] == self.names[0]) and self._starts_table(
                row, ahead, after_gap
            ):
                self._second_table = line
                return
            else:
                yield from blanks
                blanks, after_gap = [], False
                yield line, row

    def _is_remark(self, row: Row) -> bool:
        """A comment among the rows, or a row commented out.

        A spreadsheet's #N/A is a cell, and so is #12 in a column of such numbers.
        """
        if not row or not (start := row[0].lstrip()).startswith(("#", "//")):
            return False
        if is_comment(row) and (
            len(row) != len(self.names) or (is_blank(row[1:]) and " " in start)
        ):
            return True
        if not self.rows_can_be_commented or self._numbered_with_hashes:
            return False
        if len(row) == 1 or not self._starts_with_text:
            return looks_value(start.lstrip("#/ "))
        return start not in MISSING and _CELL_ERROR.fullmatch(start) is None

    @property
    def _starts_with_text(self) -> bool:
        return self.kinds[0] in ("text", "timelike")

    @cached_property
    def _numbered_with_hashes(self) -> bool:
        rows = [row for row in self.head[self.first :] if len(row) == len(self.names) > 1]
        return 2 * sum(row[0].lstrip().startswith("#") for row in rows) > len(rows)

    def _starts_table(self, row: Row, ahead: Iterable[tuple[int, Row]], after_gap: bool) -> bool:
        """Whether a title or a header stands here, with more rows below it."""
        below = [other for _, other in ahead if not is_blank(other)]
        cells = [cell.strip() for cell in row]
        if not any(map(self._has_values, below)):
            return False
        if cells == self.names:
            return True
        words = [cell for cell in cells if cell not in (*MISSING, *self.options.na_values)]
        if not after_gap or self._has_values(row) or not words:
            return False
        # One faulty cell is no header, and nor is a row whose loss is missing.
        names_all = len(words) > 1 and all(cells[1:]) and len(words) >= len(cells) - (not cells[0])
        titled = len(words) == 1 and cells[0] == words[0] and not self._has_values(below[0])
        return names_all or (titled and all(cell.strip() not in MISSING for cell in below[0][1:]))

    def _has_values(self, row: Row) -> bool:
        return any(looks_value(cell.strip()) for cell in row)

    def first_cells(self, column: int) -> list[str]:
        rows = [row for row in self.head[self.first :] if len(row) == len(self.names)]
        # The last may be cut short.
        return [
            "" if (cell := row[column].strip()) in self.options.na_values else cell
            for row in rows[: max(len(rows) - 1, 1)]
            if not (self._is_remark(row) or totals.total_label(row) or is_blank(row[1:] or row))
        ]

    def is_categorical(self, column: int) -> bool:
        return False

    def is_empty(self, column: int) -> bool:
        marks = MISSING | set(self.options.na_values)
        return all(column >= len(row) or row[column].strip() in marks for _, row in self._rows())

    def _about_rows(self) -> list[Notice]:
        """What the last pass over the rows left out."""
        notices = []
        if self._commented:
            count, line = len(self._commented), self._commented[0][0]
            self.notes.append(
                f"skipped {count:,} commented-out row{'s' * (count > 1)}, from line {line}"
            )
        # Without a space after it, the mark could be part of a label.
        for line, row in self._commented:
            if re.match(r"\s*#[^#\s]", row[0]) and self._starts_with_text:
                message = (
                    f"{self.place(line)} starts with #, so it is left out as a comment, as is any "
                    "other such row. If it is a loss, remove the #; if not, put a space after it."
                )
                notices.append(Notice("commented-row", message))
                break
        if self._second_table:
            message = (
                f"A second table starts at {self.place(self._second_table)}, and only the first is "
                "read. Save each in a file of its own; several files are stacked."
            )
            notices.append(Notice("second-table", message))
        return notices

    def place(self, line: int) -> str:
        return f"{self.path}, {self.line_name} {line}"

    def where(self, row: int) -> str:
        found = next(islice(self._rows(), row, None), None)
        return self.place(found[0]) if found else self.path

    def read(self, selection: Selection) -> Contents:
        contents = self.read_cells(selection)
        for values in contents.numbers.values():
            blank_codes(values, self.options.na_values)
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
        chunks: dict[int, list[pa.Array]] = {j: [] for j in wanted}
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
                if not subtotal and (label := totals.subtotal_label(row)):
                    subtotal = totals.subtotal_notice(self.place(line), label)
            for j in wanted:
                chunks[j].append(
                    pa.array([row[j] if j < len(row) else "" for _, row in batch], pa.string())
                )
            batch = following
        notices += self._about_rows()
        cells = {j: pa.chunked_array(chunks[j], pa.string()) for j in wanted}
        texts = {j: cells[j] for j in selection.texts}
        return Contents(
            {
                j: self.parse(j, selection.without_dropped(cells[j], texts))
                for j in selection.numbers
            },
            texts,
            notices + [subtotal] if subtotal else notices,
        )

    def parse(self, column: int, cells: pa.ChunkedArray) -> Floats:
        from ...cells.numbers import parse_numbers

        name, decimal = self.names[column], self.options.decimal
        limits.check_values(self.path, len(cells), limits.BYTES_PER_TEXT)
        marks = self.options.na_values
        return parse_numbers(cells, name, self.where, decimal, self.points_usual, marks)

    def _drop_totals(self, rows: list[tuple[int, Row]]) -> list[Notice]:
        """Remove labelled totals from the foot, and a note or blank rows below or between them."""
        if (start := footer_start(rows, len(self.names), self._starts_with_text)) < len(rows):
            self.notes.append(
                f"skipped the text below the table, from {self.line_name} {rows[start][0]}"
            )
            while start > 1 and is_blank(rows[start - 1][1]):
                start -= 1
            del rows[start:]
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
            and (not self._starts_with_text or words[0].endswith(":"))
        )

    def _ends_in_remark(self, row: Row) -> bool:
        """Words beyond the header, after values that are each in their place."""
        own, beyond = row[: len(self.names)], " ".join(row[len(self.names) :]).strip()
        if not beyond or re.search(r"\d", beyond) or self.kinds[-1] in ("text", "timelike"):
            return False
        if re.fullmatch(f"{CURRENCY}|{MAGNITUDE}|%", beyond) or len(own) == 1:
            return False
        typed = (c.strip() for c, kind in zip(own, self.kinds, strict=True) if kind != "text")
        return all(cell in MISSING or looks_value(cell) or looks_clock(cell) for cell in typed)

    def _check_width(self, line: int, row: Row) -> None:
        """Empty cells beyond the header, or absent under unnamed columns, are harmless."""
        width = len(self.names)
        if is_blank(row[width:]) and is_blank(self.names[len(row) :]):
            return
        if self._ends_in_remark(row):
            if _REMARKS not in self.notes:
                self.notes.append(_REMARKS)
            return
        raise InputError(
            f"{self.place(line)} has {len(row)} cell{'s' * (len(row) != 1)} where the header has "
            f"{width}: {quoted(' | '.join(row))}. Repair the line if the file was cut short or a "
            f"number holds an unquoted separator, or give {option('delimiter')}."
        )
