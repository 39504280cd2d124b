"""One run of a command, in its four steps: options, load, analyse, write."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..analysis.options import Settings, from_keywords
from ..analysis.results import JsonObject, Result, SomeResult
from ..data.options import ReadOptions
from ..output.document import Document
from .console import Progress
from .delivery import Delivery
from .gates import Gates
from .invocation import Invocation

if TYPE_CHECKING:
    from ..data.frame import Frame


class Run:
    def __init__(self, params: Mapping[str, object]) -> None:
        self.invocation = Invocation(params)
        self.progress = Progress(quiet=bool(params["quiet"]))
        self.keywords = self.invocation.keywords() | {"progress": self.progress.update}
        self.gates = self.options(Gates)
        self.delivery = self.options(Delivery)
        self.delivery.check(self.invocation.files)
        self.inputs: list[JsonObject] = []
        """An account of each file that has been read."""

    def options(self, kind: type[Settings]) -> Settings:
        """The options of this kind, checked."""
        return from_keywords(kind, self.keywords)

    def load(
        self, calendar: str = "unused", together: bool = False, in_time: bool = False
    ) -> "list[Frame]":
        """A frame per column and group, or per group if the columns are analysed `together`."""
        from ..data.load import load_prepared

        options = replace(
            self.options(ReadOptions), all_numeric=together, in_time=in_time, calendar=calendar
        )
        frames, self.inputs = load_prepared(self.invocation.files, options)
        return frames

    def analyse(
        self, frames: "Sequence[Frame]", analysis: "Callable[[Frame], Iterable[SomeResult]]"
    ) -> list[SomeResult]:
        results: list[SomeResult] = []
        with self.progress:
            for done, frame in enumerate(frames):
                self.progress.part(done, len(frames))
                results += analysis(frame)
        return results

    def write(self, results: Sequence[Result], remarks_first: bool = False) -> None:
        """Deliver the results, and exit with the code that they and the gates call for."""
        given = self.invocation
        line = given.command_line(given.command, given.params)
        document = Document(given.command, given.settings(results), self.inputs, results, line)
        self.delivery.deliver(document, given.formats(), remarks_first)
        given.context.exit(self.gates.exit_code(results))
