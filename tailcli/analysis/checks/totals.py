"""The warnings and errors that belong to a year's total."""

from collections.abc import Iterator

from ...core.totals.treaty import Treaty
from ...messages import Notice
from ..fit.levels import Level
from ..fit.path_rows import PathRows
from ..results.result import Record
from . import estimates as notices

INFINITE_MEAN = Notice(
    "infinite-mean",
    "The claims' tail index is 1 or more, so a year's total has no mean, shortfall or expectile. "
    "Use --measure quantile, or a layer with a --limit.",
)


def about_total(rows: PathRows, row: Record, level: Level, treaty: Treaty) -> Iterator[Notice]:
    assert rows.yearly is not None
    sample, plan = rows.study.sample, rows.plan
    yield from notices.about_tail_size(sample, plan, rows.options, row)
    yield from notices.about_index(plan, row.gamma, rows.p)
    if plan.fits_tail and not treaty.bounded:
        yield from notices.about_reach(sample, level.tail / rows.yearly.rate)
    if row.get("note") == "unbounded":
        yield Notice(
            "unbounded",
            "The data cannot exclude an infinite mean (a tail index of 1), so the interval has no "
            "upper end. Do not set capital by the estimate; use --measure quantile, or more data.",
        )
    elif row.get("note") == "no-interval":
        yield notices.no_interval()
    if not (plan.fits_tail or treaty.bounded) and sample.n * level.tail < rows.yearly.rate:
        yield Notice(
            "few-tail-values",
            "The record is shorter than this return period, and the empirical method knows no "
            "claim above its largest, so this tends to be too low. Use the adaptive model.",
        )
