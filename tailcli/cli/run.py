"""One run of a command: read, analyse each column and group, write, and judge the gates."""

import os
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any

import click

from ..analysis.results import Result
from ..data.options import ReadOptions
from ..output.document import Document
from ..output.files import write_file, write_stdout
from ..output.pages import render
from ..output.remarks import remarks
from .console import Progress, say
from .gates import exit_code
from .invocation import READING, Invocation

_ENDINGS = {".json": "json", ".csv": "csv", ".md": "markdown", ".html": "html"}


class Run(Invocation):
    def __init__(self, params: dict[str, Any]) -> None:
        super().__init__(params)
        self.progress = Progress(quiet=params["quiet"])

    def analysis_options(self) -> dict[str, Any]:
        return {**super().analysis_options(), "progress": self.progress.update}

    def load(
        self, together: bool = False, in_time: bool = False
    ) -> tuple[list[Any], list[dict[str, Any]]]:
        """A frame per column and group (per group if `together`), and an account of the files."""
        from ..data.load import load
        from ..data.series import prepare
        from ..data.table import plain

        given: dict[str, Any] = {
            n: x.date() if isinstance(x, datetime) else x
            for n, x in self.params.items()
            if n in READING
        }
        in_time = in_time or self.params.get("filter", "none") != "none"
        in_time = in_time or self.params.get("dependence") == "blocks"
        options = ReadOptions(**given, all_numeric=together, in_time=in_time)
        frames, inputs = load(self.params["files"], options)
        # Covariates go by the user's spelling from here on, which is the one that --at has.
        spelling = {
            plain(name): name for name in (*options.covariates, *dict(self.params.get("at", ())))
        }
        for frame in frames:
            for name in list(frame.covariates):
                frame.covariates[spelling[plain(name)]] = frame.covariates.pop(name)
        if not together:
            frames = [
                one for each in zip(*(f.each_loss() for f in frames), strict=True) for one in each
            ]
        return [prepare(frame, options.transform, options.resample) for frame in frames], inputs

    def analyse(
        self, frames: Sequence[Any], analysis: Callable[[Any], Iterable[Result]]
    ) -> list[Result]:
        results: list[Result] = []
        with self.progress:
            for done, frame in enumerate(frames):
                self.progress.part(done, len(frames))
                results += analysis(frame)
        return results

    def estimate(self, make: Callable[[dict[str, Any]], Any], together: bool = False) -> None:
        """The usual course. `make` turns the options into an object with `run(frame)`."""
        options = self.analysis_options()
        analysis = make(dict(options))
        frames, inputs = self.load(together)
        results = plotted = self.analyse(frames, analysis.run)
        short_path = (
            not options["path"] or isinstance(options.get("k"), int) or "threshold" in options
        )
        if "plot" in self.params and short_path and "k_range" not in options:
            # The plot shows the whole path even when the output does not.
            plotted = self.analyse(frames, make({**options, "path": "whole"}).run)
        self.finish(results, inputs, plotted)

    def finish(
        self,
        results: list[Result],
        inputs: list[dict[str, Any]],
        plotted: list[Result] | None = None,
    ) -> None:
        settings, output = self.settings(results), self.params.get("output", "-")
        line = self.command_line(self.command, self.params)
        document = Document(self.command, settings, inputs, results, line)
        form = self._format(output)
        terminal = output == "-" and os.isatty(1)
        text = render(document, form, terminal)
        sketch = self._plot(Document(self.command, settings, inputs, plotted or results))
        if "forecasts_file" in self.params:
            from ..output.document import forecasts_csv

            write_file(self.params["forecasts_file"], forecasts_csv(document).encode())
        lines = [r.line for r in remarks(document) if r.kind == "error" or not self.params["quiet"]]
        # A diagnosis ends with the command to run next; any other page ends with its warnings.
        before, after = (lines, []) if self.command == "diagnose" else ([], lines)
        say(*before)
        if output == "-":
            write_stdout(text, None if form == "table" else "utf-8")
        else:
            write_file(output, text.encode(errors="backslashreplace"))
        if sketch and output == "-" and form != "table":
            click.echo(sketch, err=True, nl=False)
        elif sketch:
            write_stdout(sketch, None)
        say(*after)
        self.context.exit(exit_code(results, self.params))

    def _format(self, output: str) -> str:
        choices = next(p for p in self.context.command.params if p.name == "format").type.choices  # type: ignore[attr-defined]
        by_ending = _ENDINGS.get(os.path.splitext(output)[1].lower())
        return self.params.get("format") or (
            by_ending if by_ending and by_ending in choices else choices[0]
        )

    def _plot(self, document: Document) -> str:
        """Write the plot's file, or return its text."""
        if (path := self.params.get("plot")) is None:
            return ""
        from ..output.charts import MOST_CHARTS, charts

        found = charts(document)
        if not 0 < len(found) <= MOST_CHARTS and not self.params["quiet"]:
            say(
                f"note: the plot shows {min(len(found), MOST_CHARTS)} of {len(found) or 'no'} "
                "charts."
            )
        if path == "-" or not found:
            from ..output.text_plots import text_plots

            return text_plots(found[:MOST_CHARTS])
        from ..output.figures import figure_bytes

        write_file(path, figure_bytes(found[:MOST_CHARTS], path.rpartition(".")[2].lower()))
        return ""


def run_measure(measure: str, params: dict[str, Any]) -> None:
    from ..analysis.estimate import Estimation
    from ..analysis.measures import risk_levels
    from ..analysis.options import Options
    from ..analysis.rows import Level

    def make(given: dict[str, Any]) -> Estimation:
        levels = {name: given.pop(name, None) for name in ("tau", "match_var", "return_period")}
        options = Options(**given)
        wanted = [Level()] if measure == "index" else risk_levels(options, **levels)
        return Estimation(measure, wanted, options)

    Run(params).estimate(make)
