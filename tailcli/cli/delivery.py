"""Where a run's output goes, and in which form."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import click

from ..messages import UsageError
from ..output.document import Document, forecasts_csv
from ..output.files import check_destinations, write_file, write_stdout
from ..output.pages import render
from ..output.remarks import remarks
from .console import say

_ENDINGS = {".json": "json", ".csv": "csv", ".md": "markdown", ".html": "html", ".htm": "html"}
_PLOT_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Each field is the command-line option of the same name."""

    output: str = "-"
    format: str | None = None
    plot: str | None = None
    forecasts_file: str | None = None
    quiet: bool = False

    @property
    def _plot_format(self) -> str:
        return (self.plot or "").rpartition(".")[2].lower()

    def check(self, inputs: Sequence[str]) -> None:
        if self.forecasts_file == "-":
            raise click.UsageError("--forecasts takes a file; standard output carries the results.")
        if self.plot not in (None, "-") and self._plot_format not in _PLOT_FORMATS:
            raise UsageError(
                "--plot takes a file ending in .png, .svg or .pdf, or - for the terminal."
            )
        check_destinations((self.output, self.plot, self.forecasts_file), inputs)

    def deliver(self, document: Document, formats: Sequence[str], remarks_first: bool) -> None:
        by_ending = _ENDINGS.get(os.path.splitext(self.output)[1].lower(), "")
        form = self.format or (by_ending if by_ending in formats else formats[0])
        text = render(document, form, terminal=self.output == "-" and os.isatty(1))
        sketch = self._plot(document)
        if self.forecasts_file is not None:
            write_file(self.forecasts_file, forecasts_csv(document).encode())
        lines = [r.line for r in remarks(document) if r.kind == "error" or not self.quiet]
        if by_ending == "html" and "html" not in formats and not self.quiet:
            lines.append(
                f"warning: {self.output} holds {'plain text' if form == 'table' else form}, since "
                f"{document.command} writes no HTML. For a web page, use tailcli report."
            )
        if remarks_first:
            say(*lines)
        self._write(text, sketch, form)
        if not remarks_first:
            say(*lines)

    def _write(self, text: str, sketch: str, form: str) -> None:
        if self.output == "-":
            write_stdout(text, None if form == "table" else "utf-8")
        else:
            write_file(self.output, text.encode(errors="backslashreplace"))
        if sketch and self.output == "-" and form != "table":
            click.echo(sketch, err=True, nl=False)
        elif sketch:
            write_stdout(sketch, None)

    def _plot(self, document: Document) -> str:
        """Write the plot's file, or return its text."""
        if self.plot is None:
            return ""
        from ..output.plots.charts import MOST_CHARTS, charts

        found = charts(document)
        shown = found[:MOST_CHARTS]
        if not 0 < len(found) <= MOST_CHARTS and not self.quiet:
            say(f"note: the plot shows {len(shown)} of {len(found) or 'no'} charts.")
        if self.plot == "-" or not found:
            from ..output.plots.text_plots import text_plots

            return text_plots(shown)
        from ..output.plots.figures import figure_bytes

        write_file(self.plot, figure_bytes(shown, self._plot_format))
        return ""
