"""Pages as GitHub-flavoured Markdown, with the warnings, since a CI summary has no stderr."""

import re
from collections.abc import Sequence

from .document import Document
from .remarks import remarks
from .text import safe
from .views.blocks import Block, Command, Facts, Heading, Paragraph, Table

_MARKUP = re.compile(r"[\\`*_\[\]|#~$!@]|:(?=//)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def _plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", safe(text).translate(_ENTITIES))


def _table(block: Table) -> str:
    rule = [":--" if j in block.words else "--:" for j in range(len(block.header))]
    rows = [
        [f"**{_plain(cell)}**" if cell and i == block.marked else _plain(cell) for cell in row]
        for i, row in enumerate(block.rows)
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in (map(_plain, block.header), rule, *rows))


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"### {_plain(block.text)}"
    if isinstance(block, Paragraph):
        return _plain(block.text)
    if isinstance(block, Command):
        return f"    {safe(block.text)}"
    if isinstance(block, Facts):
        return "\n".join(
            f"- **{_plain(name).strip()}**: {_plain(text)}" for name, text in block.items
        )
    return _table(block) if block.rows else ""


def to_markdown(blocks: Sequence[Block], document: Document) -> str:
    notes = [f"> {_plain(remark.line)}" for remark in remarks(document)]
    return "\n\n".join([*map(_block, blocks), *notes]) + "\n"
