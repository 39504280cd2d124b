"""The warnings and errors that belong to a year's total."""

from collections.abc import Iterator

from ...messages import Notice
from ...spelling import option
from ..results.record import Record
from .answers import no_interval


def infinite_mean() -> Notice:
    return Notice(
        "infinite-mean",
        "The claims' tail index is 1 or more, so a year's total has no mean, shortfall or "
        f"expectile. Use {option('measure', 'quantile')}, or a layer with a {option('limit')}.",
    )


def about_total_interval(row: Record) -> Iterator[Notice]:
    if row.get("note") == "unbounded":
        yield Notice(
            "unbounded",
            "The data cannot exclude an infinite mean (a tail index of 1), so the interval has no "
            f"upper end. Do not set capital by the estimate; use {option('measure', 'quantile')}, "
            "or more data.",
        )
    elif row.get("note") == "no-interval":
        yield no_interval()


def about_short_record(beyond: float) -> Iterator[Notice]:
    """`beyond` is how many years as bad as the one asked about the record should hold."""
    if beyond < 1:
        yield Notice(
            "few-tail-values",
            "The record is shorter than this return period, and the empirical method knows no "
            "claim above its largest, so this tends to be too low. Use the adaptive model.",
        )
