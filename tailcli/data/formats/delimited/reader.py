"""Delimited text. Clean files go straight through pyarrow; the rest fall back step by step."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ....messages import InputError
from ... import limits
from ...arrays import Floats
from ...cells.arrow import to_floats
from ...cells.hints import MISSING
from ...options import ReadOptions
from ..grid import totals
from ..grid.footer import is_prose
from ..grid.layout import HEAD_ROWS, Row, is_blank, is_comment
from ..grid.text_grid import TextGrid
from ..input_table import Contents, Selection
from ..source import Bytes, arrow_buffer
from .decoding import to_utf8
from .dialect import detect_delimiter, given_delimiter, split
from .quotes import quotes_are_regular, swallows_rows

_HEAD_BYTES = 2 * limits.LINE_BYTES
_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_TOTAL = re.compile(rb'(?i)sub[- ]?total|total:?[ "]*(?:[^\w "]|\Z)')
_REMARK = re.compile(rb'[\r\n][ \t"]*(?:#|//)')
_SPACED_REMARK = re.compile(rb'[\r\n][ \t"]*(?:#+\s|#[A-Za-z][a-z]|//)')
_LONGEST_LOOKED_AT = 1 << 13


class Rows(NamedTuple):
    """The bytes that hold whole rows of the table: all of them, or a piece of a large file."""

    data: Bytes
    start: int
    end: int


class Delimited(TextGrid):
    def __init__(self, path: str, data: Bytes, options: ReadOptions) -> None:
        self.data, notes = to_utf8(path, data, options.encoding)
        self.path = path
        self.start = 3 if self.data[:3] == codecs.BOM_UTF8 else 0
        csv.field_size_limit(limits.LINE_BYTES)
        declared = re.match(
            rb'"?sep=(.)"?[;,\t]*(?:\r\n|\r|\n)', self.data[self.start : self.start + 64]
        )
        self.start += declared.end() if declared else 0
        self.lines_before = int(bool(declared))
        ends, lines = [self.start], []
        for end, line in self._lines():
            ends.append(end)
            lines.append(line)
            # Go on past a long preamble, but spare a wide file's thousands of cells.
            if len(lines) >= HEAD_ROWS and not is_comment([lines[-HEAD_ROWS // 2]]):
                break
            if end > _HEAD_BYTES and len(lines) > 10:
                break
        try:
            if options.delimiter is not None:
                self.delimiter = given_delimiter(options.delimiter)
            else:
                found = declared[1].decode("latin-1") if declared else None
                self.delimiter = found or detect_delimiter(path, lines, options.decimal)
            reader, head, self.offsets = split(lines, self.delimiter), [], [self.start]
            for row in reader:
                head.append(row)
                self.offsets.append(ends[reader.line_num])
        except csv.Error as problem:
            raise InputError(
                f"{path} cannot be read as a table ({problem}); check its quotes."
            ) from None
        self.points_usual = self.delimiter != ";"
        super().__init__(path, head, ends[-1] >= len(self.data), options)
        self.notes += notes

    def _lines(self) -> Iterator[tuple[int, str]]:
        """Each line, with the offset at which it ends."""
        for number, match in enumerate(
            _LINE.finditer(self.data, self.start), self.lines_before + 1
        ):
            if match.end() - match.start() > limits.LINE_BYTES:
                raise InputError(
                    f"{self.place(number)} is longer than the limit of 1 MiB; put one loss on "
                    "each line."
                )
            yield match.end(), match[0].decode().rstrip("\r\n\x1a") + "\n"

    def records(self) -> Iterator[tuple[int, Row]]:
        reader = split((line for _, line in self._lines()), self.delimiter, strict=True)
        line = self.lines_before + 1
        while True:
            try:
                row = next(reader)
            except StopIteration:
                return
            except csv.Error as problem:
                if line > self.lines_before + self.first:
                    raise InputError(
                        f"{self.place(line)} has a stray or unclosed quote ({problem}); repair it, "
                        "or export the file again if it was cut short."
                    ) from None
                row = []
            if self.lines_before + reader.line_num > line > self.lines_before + self.first:
                self._check_quoted(line, row)
            yield line, row
            line = self.lines_before + reader.line_num + 1

    def _check_quoted(self, line: int, row: Row) -> None:
        for cell in row:
            if swallows_rows(cell, self.delimiter, len(self.names)):
                raise InputError(
                    f"{self.place(line)} opens a quote that takes in the next "
                    f"{len(cell.splitlines()) - 1:,} lines, which look like rows. Remove the stray "
                    "quote, or put its cell in quotes and double it."
                )

    @cached_property
    def rows(self) -> Rows:
        end = len(self.data)
        while end and self.data[end - 1] in b"\r\n":
            end -= 1
        return Rows(self.data, self.offsets[self.first], end)

    def read_cells(self, selection: Selection) -> Contents:
        if self.is_regular():
            for typed in (True, False) if self.options.decimal != "," else (False,):
                self._check_size(len({*selection.numbers, *selection.texts}), typed)
                if contents := self.read_quickly(self.rows, selection, typed):
                    return contents
        return super().read_cells(selection)

    def is_regular(self) -> bool:
        """Whether pyarrow would see the same rows as `records`, judging by head and foot."""
        data, start, end = self.rows
        tail = bytes(data[max(end - 8192, start) : end])
        text = io.StringIO(tail.decode(errors="replace"), newline=None).readlines()
        foot = [next(split([line], self.delimiter)) for line in text[-totals.FOOT_ROWS :]]
        if self.delimiter == " " or not foot or b"\r\r\n" in tail or text[-1].count('"') % 2:
            return False
        if (
            is_blank(foot[-1])
            or is_prose(foot[-1], self._starts_with_text)
            or any(totals.total_label(row) or self._is_footnote(row) for row in foot)
        ):
            return False
        return not self.has_odd_lines(self.rows)

    def has_odd_lines(self, rows: Rows) -> bool:
        """Subtotals, or comments among the rows."""
        if self._any_line(rows, (b"otal", b"OTAL"), _TOTAL, totals.subtotal_label):
            return True
        hashed = _SPACED_REMARK if self._numbered_with_hashes else _REMARK
        return self._any_line(rows, (b"#", b"//"), hashed, self._is_remark)

    def _any_line(
        self,
        rows: Rows,
        clues: tuple[bytes, ...],
        pattern: re.Pattern[bytes],
        test: Callable[[Row], object],
    ) -> bool:
        """Whether a line with this pattern passes the test. Without a clue, none is sought."""
        data, start, _ = rows
        if not any(data.find(c[-1:], start) >= 0 and data.find(c, start) >= 0 for c in clues):
            return False
        # Begin on the break before the first row, so that a pattern can ask for a line's start.
        for match in pattern.finditer(data, max(start - 1, 0)):
            near = max(match.end() - _LONGEST_LOOKED_AT, start)
            breaks = (data.rfind(mark, near, match.end()) for mark in (b"\n", b"\r"))
            line = _LINE.match(data, max(near - 1, *breaks) + 1)
            text = line[0].decode(errors="replace").rstrip("\r\n") if line else ""
            if text.count('"') % 2 or test(next(split([text], self.delimiter), [])):
                return True
        return False

    def read_quickly(self, rows: Rows, selection: Selection, typed: bool) -> Contents | None:
        """Read with the numbers as float64 or as text; None if that does not do."""
        data, start, end = rows
        body = arrow_buffer(self.path, data)[start:end]
        types = dict.fromkeys(map(str, selection.numbers), pa.float64() if typed else pa.string())
        types |= dict.fromkeys(map(str, selection.texts), pa.string())
        has_quotes = data.find(b'"', start) >= 0
        if has_quotes and not quotes_are_regular(body, self.delimiter, len(self.names)):
            return None
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(body),
                arrow_csv.ReadOptions(column_names=[str(j) for j in range(len(self.names))]),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=has_quotes,
                    ignore_empty_lines=False,
                ),
                arrow_csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=sorted({*MISSING, *self.options.na_values}),
                ),
            )
        except pa.ArrowInvalid:
            return None
        texts = {j: table[str(j)] for j in selection.texts}
        if typed:
            numbers = {j: to_floats(table[str(j)]) for j in selection.numbers}
            if not all(
                self._is_plain(rows, j, numbers[j], table[str(j)].null_count) for j in numbers
            ):
                return None
        else:
            try:
                numbers = {
                    j: self.parse(j, selection.without_dropped(table[str(j)], texts))
                    for j in selection.numbers
                }
            except InputError:
                return None  # It may be the header of a second table.
        gaps = len(self.names) > 1 and any(np.isnan(x).any() for x in numbers.values())
        # A blank line shows as a missing value. It is no row, and a second table may follow it.
        blank = re.compile(rb'(?:\n|\r(?!\n))[ \t"%b]*[\r\n]' % re.escape(self.delimiter.encode()))
        if gaps and blank.search(data, max(start - 1, 0), end):
            return None
        return Contents(numbers, texts)

    def _check_size(self, columns: int, typed: bool) -> None:
        size = self.rows.end - self.rows.start
        rows = size * (len(self.offsets) - 1) // (self.offsets[-1] - self.start)
        limits.check_values(self.path, rows * columns, 0 if typed else limits.BYTES_PER_TEXT)

    def _is_plain(self, rows: Rows, column: int, values: Floats, nulls: int) -> bool:
        """False if a cell is not finite, or if every point could be a thousands mark."""
        data, start, _ = rows
        if values.size - np.count_nonzero(np.isfinite(values)) != nulls:
            return False
        if self.options.decimal or data.find(b".", start) < 0:
            return True
        cells = [row[column].strip() for row in self.head[self.first :] if len(row) > column]
        if any(
            "." in cell and not re.fullmatch(r"[-+]?([1-9]\d{0,2}\.\d{3}|\.)", cell)
            for cell in cells
        ):
            return True
        # A point in the column would leave a fraction somewhere, unless it only precedes 000.
        return not (values % 1 > 0).any() and data.find(b".000") < 0
