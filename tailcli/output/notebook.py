"""A page for Python: text that a notebook shows as a table."""

from html import escape
from typing import Self

from .document import Document
from .pages import page
from .remarks import remarks
from .text import safe
from .views.blocks import Block, Facts, Heading, Paragraph, Table


class Page(str):
    """The page as a terminal shows it, with its warnings beneath."""

    _blocks: list[Block]

    @classmethod
    def of(cls, document: Document) -> Self:
        from .terminal import to_text

        blocks = [*page(document), *(Paragraph(remark.line) for remark in remarks(document))]
        text = cls(to_text(blocks, terminal=False))
        text._blocks = blocks
        return text

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        # These classes keep a notebook from reading dollar signs as mathematics.
        start = '<div class="tex2jax_ignore mathjax_ignore">'
        return "\n".join([start, *map(_html, self._blocks), "</div>"])


def _tag(name: str, text: str, align: str = "left") -> str:
    return f'<{name} style="text-align: {align}">{escape(safe(text))}</{name}>'


def _html(block: Block) -> str:
    if isinstance(block, Facts):
        rows = [_tag("th", name) + _tag("td", text) for name, text in block.items]
    elif isinstance(block, Table):
        sides = ["left" if j in block.words else "right" for j in range(len(block.header))]
        rows = [
            "".join(
                _tag("td" if i else "th", cell, side) for cell, side in zip(row, sides, strict=True)
            )
            for i, row in enumerate([block.header, *block.rows])
        ]
    else:
        return _tag("h4" if isinstance(block, Heading) else "p", block.text)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
