"""Which page each command shows, and each format's text."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from .document import Document, to_csv, to_json

if TYPE_CHECKING:
    from .views.blocks import Block


def page(document: Document) -> "list[Block]":
    from .views import amounts, backtest, comparison, diagnosis, estimates, joint, rules

    views: dict[str, Callable[[Document], list[Block]]] = {
        "select-k": rules.select_k_page,
        "exceedance": amounts.exceedance_page,
        "layer": amounts.layer_page,
        "multivariate-test": joint.joint_page,
        "backtest": backtest.backtest_page,
        "diagnose": diagnosis.diagnose_page,
        "compare": comparison.compare_page,
    }
    return views.get(document.command, estimates.estimate_page)(document)


def render(document: Document, form: str, terminal: bool = False) -> str:
    """`terminal` says that the text goes straight to one, so that styles and its width apply."""
    if form == "json":
        return to_json(document)
    if form == "csv":
        return to_csv(document)
    if form == "html":
        from .html import to_html

        return to_html(document)
    if form == "markdown":
        from .markdown import to_markdown

        return to_markdown(page(document), document)
    from .terminal import to_text

    return to_text(page(document), terminal)
