"""Which page each command shows, and each format's text."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from .document import Document, to_json

if TYPE_CHECKING:
    from .views.blocks import Block

_VIEWS = {
    "select-k": ("rules", "select_k_page"),
    "exceedance": ("amounts", "exceedance_page"),
    "layer": ("amounts", "layer_page"),
    "curve": ("curve", "curve_page"),
    "annual-loss": ("totals", "totals_page"),
    "multivariate-test": ("joint", "joint_page"),
    "backtest": ("backtest", "backtest_page"),
    "diagnose": ("diagnosis", "diagnose_page"),
    "compare": ("comparison", "compare_page"),
}


def page(document: Document) -> "list[Block]":
    """Only the view in use is imported."""
    module, name = _VIEWS.get(document.command, ("estimates", "estimate_page"))
    view: Callable[[Document], list[Block]] = getattr(
        import_module(f".views.{module}", __package__), name
    )
    body = view(document.leading)
    if document.settings.get("sensitivity"):
        from .views.variants import sensitivity_blocks

        body += sensitivity_blocks(document)
    if body and "where" in document.settings:
        from .views.blocks import Paragraph
        from .views.run import rows_left_out

        body.append(Paragraph(rows_left_out(document)))
    if document.command == "compare" or not (document.gates or document.pooled > 1):
        return body
    from .views.run import failed_gates, pooled_files

    return [*failed_gates(document), *(pooled_files(document) if body else []), *body]


def render(document: Document, form: str, terminal: bool = False) -> str:
    """`terminal` says that the text goes straight to one, so that styles and its width apply."""
    if form == "json":
        return to_json(document)
    if form == "csv":
        from .rows import result_rows
        from .table_files import to_csv

        return to_csv(result_rows(document))
    if form == "junit":
        from .junit import to_junit

        return to_junit(document)
    if form == "html":
        from .html import to_html

        return to_html(document)
    if form == "markdown":
        from .markdown import to_markdown

        return to_markdown(page(document), document)
    from .terminal import to_text

    return to_text(page(document), terminal)
