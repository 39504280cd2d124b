"""Where a run's output goes, and in which form."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from ..messages import UsageError
from ..output.document import Document
from ..output.files import check_destinations, write_file, write_stdout
from ..output.pages import render
from ..output.remarks import remarks
from .console import say
from .endings import BINARY, TABLES, mismatch, promised, refuse_other_binary

if TYPE_CHECKING:
    from ..output.rows import Rows

_PLOT_FORMATS = ("png", "svg", "pdf")


def _table_form(path: str) -> str:
    form = promised(path)
    return form if form is not None and form in BINARY else "csv"


def _write_table(path: str, rows: "Rows", form: str) -> list[str]:
    """An empty table replaces no file. Returns what is to be said of that."""
    from ..output.table_files import table_bytes

    if not rows.cells:
        return [f"note: {path} was left as it is, since there is no row to write."]
    write_file(path, table_bytes(rows, form))
    return []


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Each field but `formats` is the command-line option of the same name."""

    formats: Sequence[str]
    """Those that the command can write, its default first."""
    output: str = "-"
    format: str | None = None
    plot: str | None = None
    forecasts_file: str | None = None
    simulate: int | None = None
    """If given, `output` takes the simulated years, and the results go to standard output."""
    quiet: bool = False

    @property
    def _results_file(self) -> str:
        return self.output if self.simulate is None else "-"

    @property
    def form(self) -> str:
        """That of the results."""
        by_ending = promised(self._results_file)
        if by_ending is not None and by_ending in BINARY:
            return by_ending
        return self.format or next((f for f in self.formats if f == by_ending), self.formats[0])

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
        if self.simulate is not None:
            refuse_other_binary(self.output, ".csv or .parquet")
            if promised(self.output) == "xlsx":
                raise UsageError("--simulate writes too many rows for .xlsx; use .csv or .parquet.")
        page = ".html" if "html" in self.formats else ".md"
        refuse_other_binary(self._results_file, f".json, .csv, .xlsx, .parquet, .xml or {page}")
        refuse_other_binary(self.forecasts_file or "", ".csv, .xlsx or .parquet")
        if self.form in BINARY and self.format not in (None, "csv"):
            raise UsageError(
                f"{self.output} is named for a table, and --format {self.format} writes text; "
                "drop --format, or choose another name."
            )

    def _misnamed(self) -> Iterator[str]:
        if text := mismatch(self._results_file, self.form):
            wants_page = promised(self.output) == "html" and "html" not in self.formats
            yield text + (
                " For a web page, use tailcli report."
                if wants_page
                else f" Rename it, or choose a --format from {', '.join(self.formats)}."
            )
        for path in (self.forecasts_file, self.output if self.simulate is not None else None):
            if path and (text := mismatch(path, _table_form(path))):
                yield f"{text} End the name in .csv or .parquet."

    def deliver(self, document: Document, remarks_first: bool) -> None:
        form, path = self.form, self._results_file
        as_table = form in TABLES and path != "-"
        text = "" if as_table else render(document, form, terminal=path == "-" and os.isatty(1))
        sketch = self._plot(document)
        lines = [r.line for r in remarks(document) if r.kind == "error" or not self.quiet]
        lines += () if self.quiet else self._misnamed()
        if as_table or self.forecasts_file is not None:
            from ..output.rows import forecast_rows, result_rows

            if (forecasts := self.forecasts_file) is not None:
                lines += _write_table(forecasts, forecast_rows(document), _table_form(forecasts))
            if as_table:
                lines += _write_table(path, result_rows(document), form)
        if remarks_first:
            say(*lines)
        if path == "-":
            write_stdout(text, None if form == "table" else "utf-8")
        elif not as_table:
            write_file(path, text.encode(errors="backslashreplace"))
        if sketch and path == "-" and form != "table":
            click.echo(sketch, err=True, nl=False)
        elif sketch:
            write_stdout(sketch, None)
        if not remarks_first:
            say(*lines)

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
