"""The warnings and errors that belong to a year's total."""

from collections.abc import Iterator

from ...core.arrays import Floats
from ...core.series.counts import Dispersion
from ...messages import Notice
from ...spelling import option
from ..results.record import Record
from .answers import no_interval

_FEWEST_YEARS, _CRITICAL = 5, 2.8
"""The totals are tested from 5 whole years on. Each of the two tests has a level of 0.5%."""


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


def about_dependence(dependence: Dispersion | None) -> Iterator[Notice]:
    """For a figure of a series that takes its values as independent."""
    if dependence and dependence.clear:
        yield Notice(
            "clustered",
            f"A year's sum of this series varies {dependence.ratio:.1f} times as much as a sum of "
            "independent values. Treaty terms and simulated years take the values as "
            "independent, so they understate a bad year. Give one row for each event or year; to "
            f"accept this, {option('dependence', 'iid')}.",
        )


def about_record(scores: Floats, no_other_figure: bool) -> Iterator[Notice]:
    """Whether the years' totals, as normal scores, contradict the fitted law in level or in width.

    `no_other_figure` says that the predictive figure is no remedy, or has been taken already.
    """
    if (years := scores.size) < _FEWEST_YEARS:
        return
    level, variance = scores.mean() * years**0.5, 2 / (9 * (years - 1))
    # The scores' variance, as a normal score itself (Wilson and Hilferty, 1931).
    width = (scores.var(ddof=1) ** (1 / 3) - 1 + variance) / variance**0.5
    if width > _CRITICAL or level > _CRITICAL:
        how = (
            "vary more than the fitted law allows" if width > level else "lie above the fitted law"
        )
        remedy = f"Adjust for inflation or exposure, or keep the recent years with {option('from')}"
        remedy += "." if no_other_figure else f"; or go by {option('predictive', True)}."
        effect = "understates a bad year"
    elif min(width, level) < -_CRITICAL:
        how = (
            "vary less than the fitted law expects" if width < level else "lie below the fitted law"
        )
        remedy = (
            "Check whether the list keeps a set number or sum of losses each year, and look at "
            "the fit."
        )
        effect = "may overstate a bad year"
    else:
        return
    yield Notice(
        "record-differs",
        f"The totals of the {years} whole years {how}, so that law {effect}. {remedy}",
    )
