"""One run of a command, in its four steps: options, load, analyse, write."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from ..analysis.options import Execution, Settings, from_keywords
from ..analysis.results.record import JsonObject
from ..analysis.results.result import Result, SomeResult
from ..data.options import ReadOptions
from ..output.document import Document
from ..sizes import SIZES
from .console import Progress
from .cores import share_out
from .delivery import Delivery
from .gates import Gates, exit_code
from .invocation import Invocation

if TYPE_CHECKING:
    from ..analysis.commands.shared.procedure import Analysis, Answer
    from ..analysis.commands.side_by_side import Make
    from ..data.formats.checksums import Checksums
    from ..data.frame import Frame


def _may_be_large(paths: Sequence[str]) -> bool:
    """A file with fewer bytes than a large column has rows is not worth a look."""
    sizes = (os.path.getsize(path) for path in paths if os.path.isfile(path))
    return any(map(os.path.isdir, paths)) or sum(sizes) > SIZES.large


_FEWEST_BATCHES, _MOST_IN_BATCH, _SMALL_GROUP = 32, 40, 8192
"""Small groups are fitted in batches, of which there must be enough to share among the cores."""


def _batches(sizes: Sequence[int]) -> list[list[int]] | None:
    """The places of the groups in each batch; None if too few of them are small.

    Only groups of one size gain by being together, so they go by size. The largest lead, since
    `share_out` judges the work by its first pieces.
    """
    places = sorted(range(len(sizes)), key=lambda place: -sizes[place])
    large = [[place] for place in places if sizes[place] > _SMALL_GROUP]
    small = places[len(large) :]
    if (count := min(len(small) // _FEWEST_BATCHES, _MOST_IN_BATCH)) <= 2:
        return None
    return large + [small[i : i + count] for i in range(0, len(small), count)]


class Run:
    def __init__(self, params: Mapping[str, object]) -> None:
        self.invocation = Invocation(params)
        self.progress = Progress(quiet=bool(params["quiet"]))
        self.keywords = self.invocation.keywords() | {
            "progress": self.progress.update,
            "share_out": share_out,
            "formats": self.invocation.formats(),
        }
        self.execution = self.options(Execution)
        self.gates = self.options(Gates)
        self.delivery = self.options(Delivery)
        exposure, config = map(self.invocation.params.get, ("exposure", "config"))
        self.delivery.check([*self.invocation.files, *filter(None, [exposure, config])])
        self.inputs: list[JsonObject] = []
        """An account of each file of losses that has been read."""
        self._beside: list[JsonObject] = []
        self._last_days: dict[tuple[str | None, str | None], date | None] = {}
        if exposure is not None:
            from ..data.reading.exposure import read_exposure

            own = self._hash([exposure])
            self.keywords["exposure"], account = read_exposure(exposure, self.options(ReadOptions))
            self._beside.append(own.added_to(account) if own else account)
        self._checksums = self._hash(self.invocation.files)

    def _hash(self, paths: Sequence[str]) -> "Checksums | None":
        """Start on their checksums, if the output carries any."""
        if self.delivery.form not in ("json", "html"):
            return None
        from ..data.formats.checksums import Checksums

        return Checksums(paths)

    def options(self, kind: type[Settings]) -> Settings:
        """The options of this kind, checked."""
        return from_keywords(kind, self.keywords)

    def load(
        self, calendar: str = "unused", together: bool = False, in_time: bool = False
    ) -> "list[Frame]":
        """A frame per column and group, or per group if the columns are analysed `together`."""
        from ..data.reading.load import load_prepared

        options = replace(
            self.options(ReadOptions), all_numeric=together, in_time=in_time, calendar=calendar
        )
        frames, self.inputs = load_prepared(self.invocation.files, options)
        return frames

    def analyse(
        self,
        frames: "Sequence[Frame]",
        analysis: "Callable[[Frame], Iterable[SomeResult]]",
        of_many: "Callable[[Sequence[Frame]], Iterable[Iterable[SomeResult]]] | None" = None,
    ) -> list[SomeResult]:
        """`of_many` gives the same for each frame of a batch, and is quicker on small ones."""
        if self._checksums:
            self._checksums.wait()  # The work may fork, which is not safe beside a busy thread.
        self._note_last_days(frames)
        together = _batches([frame.size for frame in frames]) if of_many else None
        batches = together or [[place] for place in range(len(frames))]

        def work(batch: list[int]) -> list[Iterable[SomeResult]]:
            some = [frames[place] for place in batch]
            return list(of_many(some) if of_many and together else map(analysis, some))

        found: dict[int, Iterable[SomeResult]] = {}
        with self.progress:
            self.progress.part(0, len(batches))
            for done, answers in enumerate(share_out(work, batches), 1):
                self.progress.part(done, len(batches))
                found.update(zip(batches[done - 1], answers, strict=True))
        return [result for place in range(len(frames)) for result in found[place]]

    def analyse_each_column(
        self, frames: "Sequence[Frame]", analysis: "Callable[[list[Frame]], Iterable[SomeResult]]"
    ) -> list[SomeResult]:
        """For an analysis that takes all the groups of a column at once."""
        self._note_last_days(frames)
        columns = groupby(frames, lambda frame: frame.name)
        return [result for _, groups in columns for result in analysis(list(groups))]

    def _note_last_days(self, frames: "Sequence[Frame]") -> None:
        for frame in frames if self.gates.fail_before else ():
            for name in (frame.name, *frame.losses):
                self._last_days[name, frame.group] = frame.last_day
                # A test across groups is as fresh as the freshest.
                days = filter(None, [frame.last_day, self._last_days.get((name, None))])
                self._last_days[name, None] = max(days, default=None)

    def estimate(self, make: "Make[Answer]", together: bool = False) -> "list[Answer]":
        """Load and analyse; large input in batches, if the method and the options allow it."""
        from ..analysis.commands.side_by_side import as_asked, asks_several

        procedure: Analysis[Answer] = as_asked(make, self.keywords)
        self.keywords["keeps_origin"] = asks_several(self.keywords)
        options = replace(self.options(ReadOptions), calendar=procedure.calendar)
        files = self.invocation.files
        if options.can_stream and procedure.values_needed(1) is not None and _may_be_large(files):
            from ..analysis.streaming import run_streamed

            analyse = partial(self.analyse, analysis=procedure.run)
            with self.progress:
                found = run_streamed(
                    files, options, procedure.values_needed, analyse, self.progress.update
                )
            if found:
                results, self.inputs = found
                return results
        frames = self.load(procedure.calendar, together)
        return self.analyse(frames, procedure.run, getattr(procedure, "run_together", None))

    def write(self, results: Sequence[Result], remarks_first: bool = False) -> None:
        """Deliver the results, and exit with the code that they and the gates call for."""
        given, sums = self.invocation, self._checksums
        document = Document(
            given.command,
            given.settings(results),
            [sums.added_to(each) if sums else each for each in self.inputs] + self._beside,
            results,
            given.command_line(given.command, set(given.params) - {"config"}),
            self.gates.verdicts(results, self._last_days),
            pooled=len(self.inputs),
        )
        self.delivery.deliver(document, remarks_first)
        given.context.exit(exit_code(document))
