"""Pages as plain text, 80 columns wide."""

import io
import os
import textwrap
from collections.abc import Callable, Sequence

from .text import safe
from .views.blocks import Block, Command, Facts, Heading, Paragraph, Table

WIDTH = 80
_NARROWEST_WORDS, _ROOM_FOR_WORDS, _MOST_KEYS = 8, 14, 4
_GAP = "  "


def cell_len(text: str) -> int:
    """How many columns a text takes. Only text beyond ASCII needs the table of widths."""
    if text.isascii():
        return len(text)
    from rich import cells

    return cells.cell_len(text)


def _bold(text: str) -> str:
    from rich.style import Style

    return Style(bold=True).render(text)


def _fold(text: str, width: int) -> list[str]:
    """Wrap at spaces, and within words that are still too wide."""
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    if text.isascii():
        return lines or [""]
    from rich.cells import chop_cells

    return [part for line in lines for part in chop_cells(line, width)] or [""]


def _grid(rows: Sequence[Sequence[str]], words: Sequence[int], width: int) -> list[list[str]]:
    """The lines of each row. Words fold to fit; a number is never cut, however wide the table."""
    rows = [[safe(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    while words and sum(widths) + len(_GAP) * len(widths) > width:
        widest = max(words, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_WORDS:
            break
        widths[widest] -= 1
    grid = []
    for row in rows:
        folded = [_fold(cell, size) for cell, size in zip(row, widths, strict=True)]
        lines = []
        for i in range(max(map(len, folded))):
            cells = [cell[i] if i < len(cell) else "" for cell in folded]
            padding = [
                " " * (size - cell_len(cell)) for cell, size in zip(cells, widths, strict=True)
            ]
            aligned = [
                c + p if j in words else p + c
                for j, (c, p) in enumerate(zip(cells, padding, strict=True))
            ]
            lines.append(_GAP.join(aligned).rstrip())
        grid.append(lines)
    return grid


def _terminal_width() -> int:
    from shutil import get_terminal_size

    return max(min(get_terminal_size().columns, 120), 40)


def to_text(blocks: Sequence[Block], terminal: bool) -> str:
    width = _terminal_width() if terminal else WIDTH
    styled = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    bold: Callable[[str], str] = _bold if styled else str
    out, previous = io.StringIO(), None
    for block in blocks:
        if previous and not (
            isinstance(previous, Heading | Paragraph) and not isinstance(block, Heading)
        ):
            out.write("\n")
        if isinstance(block, Heading):
            lines = [bold(line) for line in _fold(safe(block.text), width)]
        elif isinstance(block, Paragraph):
            lines = _fold(safe(block.text), width)
        elif isinstance(block, Command):
            lines = ["  " + bold(safe(block.text))]
        elif isinstance(block, Facts):
            lines = ["  " + line for row in _grid(block.items, [0, 1], width) for line in row]
        else:
            lines = _table_lines(block, width, bold)
        out.writelines(line + "\n" for line in lines)
        previous = block
    return out.getvalue()


def _table_lines(block: Table, width: int, bold: Callable[[str], str]) -> list[str]:
    if not block.rows:
        return []
    lines: list[str] = []
    for part in _parts(block, width):
        lines += [""] * bool(lines) + _part_lines(part, width, bold)
    return lines


def _parts(block: Table, width: int) -> list[Table]:
    """A table that is too wide goes on below, with the leading columns that tell its rows apart."""

    def of(columns: Sequence[int]) -> Table:
        header, *rows = ([row[j] for j in columns] for row in (block.header, *block.rows))
        words = [place for place, j in enumerate(columns) if j in block.words]
        return Table(header, rows, words, block.marked)

    sizes = [
        max(cell_len(safe(cell)) for cell in column)
        for column in zip(block.header, *block.rows, strict=True)
    ]
    # Words can fold, though not to a sliver.
    sizes = [min(x, _ROOM_FOR_WORDS) if j in block.words else x for j, x in enumerate(sizes)]

    def fits(columns: Sequence[int]) -> bool:
        return sum(sizes[j] + len(_GAP) for j in columns) <= width

    every, keys = range(len(sizes)), 1
    if fits(every):
        return [block]
    while keys < _MOST_KEYS and len({tuple(row[:keys]) for row in block.rows}) < len(block.rows):
        keys += 1
    parts = [list(every[: keys + 1])]
    for j in every[keys + 1 :]:
        if fits([*parts[-1], j]):
            parts[-1].append(j)
        else:
            parts.append([*every[:keys], j])
    return list(map(of, parts))


def _part_lines(block: Table, width: int, bold: Callable[[str], str]) -> list[str]:
    header, *rows = _grid([block.header, *block.rows], block.words, width)
    lines = ["  " + line for line in header]
    lines.append("  " + "-" * max(cell_len(line) for row in (header, *rows) for line in row))
    for i, row in enumerate(rows):
        lines += [bold("> " + line) if i == block.marked else "  " + line for line in row]
    return lines
