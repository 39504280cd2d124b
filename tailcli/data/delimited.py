"""Delimited text. Clean files go straight through pyarrow; the rest fall back step by step."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ..messages import InputError
from . import limits, totals
from .cells import MISSING
from .decoding import to_utf8
from .dialect import detect_delimiter, given_delimiter, split
from .frame import Floats
from .layout import HEAD_ROWS, Row, is_blank, is_comment
from .options import ReadOptions
from .sheet import Sheet
from .source import Bytes, arrow_buffer
from .table import Contents, Selection, to_floats

_HEAD_BYTES = 2 * limits.LINE_BYTES
_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


class Delimited(Sheet):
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
        ):  # type: ignore[call-overload]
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
            yield line, row
            line = self.lines_before + reader.line_num + 1

    def read_cells(self, selection: Selection) -> Contents:
        end = len(self.data)
        while end and self.data[end - 1] in b"\r\n":
            end -= 1
        if self._is_regular(end):
            body = arrow_buffer(self.path, self.data)[self.offsets[self.first] : end]
            for typed in (True, False) if self.options.decimal != "," else (False,):
                if contents := self._read_arrow(body, selection, typed):
                    return contents
        return super().read_cells(selection)

    def _is_regular(self, end: int) -> bool:
        """Whether pyarrow would see the same rows as `records`, judging by head and foot."""
        tail = bytes(self.data[max(end - 8192, self.offsets[self.first]) : end])
        text = io.StringIO(tail.decode(errors="replace"), newline=None).readlines()
        foot = [next(split([line], self.delimiter)) for line in text[-totals.FOOT_ROWS :]]
        if self.delimiter == " " or not foot or b"\r\r\n" in tail or text[-1].count('"') % 2:
            return False
        if is_blank(foot[-1]) or any(
            totals.total_label(row) or self._is_footnote(row) for row in foot
        ):
            return False
        for word in (b"otal", b"OTAL"):
            if (at := self.data.find(word, self.offsets[self.first])) >= 0:
                lines = (
                    bytes(self.data[max(at - 4096, 0) : at + 4096])
                    .decode(errors="replace")
                    .splitlines()
                )
                if any(
                    totals.subtotal_label(next(split([line], self.delimiter), []))
                    for line in lines[1:-1]
                ):
                    return False
        # A comment padded with delimiters has the right width, but it is not a row.
        return not any(is_comment(row) for row in (*self.head[self.first :], *foot))

    def _read_arrow(self, body: Any, selection: Selection, typed: bool) -> Contents | None:
        """Read with the numbers as float64 or as text; None if that does not do."""
        types = dict.fromkeys(map(str, selection.numbers), pa.float64() if typed else pa.string())
        types |= dict.fromkeys(map(str, selection.texts), pa.string())
        has_quotes = self.data.find(b'"', self.offsets[self.first]) >= 0
        if has_quotes and _odd_quotes(body):
            return None
        rows = body.size * (len(self.offsets) - 1) // (self.offsets[-1] - self.start)
        limits.check_values(self.path, rows * len(types))
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(body),
                arrow_csv.ReadOptions(column_names=[str(j) for j in range(len(self.names))]),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=has_quotes,
                    ignore_empty_lines=len(self.names) > 1,
                ),
                arrow_csv.ConvertOptions(
                    column_types=types, include_columns=list(types), null_values=sorted(MISSING)
                ),
            )
        except pa.ArrowInvalid:
            return None
        texts = {j: table[str(j)] for j in selection.texts}
        if not typed:
            try:
                return Contents({j: self.parse(j, table[str(j)]) for j in selection.numbers}, texts)
            except InputError:
                if self.data.find(b"\n#") >= 0 or self.data.find(b"\n//") >= 0:
                    return None
                raise
        numbers = {j: to_floats(table[str(j)]) for j in selection.numbers}
        plain = all(self._is_plain(j, numbers[j], table[str(j)].null_count) for j in numbers)
        return Contents(numbers, texts) if plain else None

    def _is_plain(self, column: int, values: Floats, nulls: int) -> bool:
        """False if a cell is not finite, or if every point could be a thousands mark."""
        if values.size - np.count_nonzero(np.isfinite(values)) != nulls:
            return False
        if self.options.decimal or self.data.find(b".", self.offsets[self.first]) < 0:
            return True
        cells = [row[column].strip() for row in self.head[self.first :] if len(row) > column]
        if any(
            "." in cell and not re.fullmatch(r"[-+]?([1-9]\d{0,2}\.\d{3}|\.)", cell)
            for cell in cells
        ):
            return True
        # A point in the column would leave a fraction somewhere, unless it only precedes 000.
        return not (values % 1 > 0).any() and self.data.find(b".000") < 0


def _odd_quotes(body: Any) -> bool:
    """An unclosed quote would make pyarrow swallow the rows after it without a word."""
    view, step = np.frombuffer(body, np.uint8), 1 << 22
    return (
        sum(int(np.count_nonzero(view[i : i + step] == 34)) for i in range(0, view.size, step)) % 2
        == 1
    )
