from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...analysis import names
from ...messages import UsageError
from ..command import command
from ..endings import promised
from ..options import (
    AFTER_LIMITS,
    FILES,
    LAYERS,
    PREDICTIVE,
    SENSITIVITY,
    SHARED,
    TERMS,
    YEARS,
    estimator,
    flag,
    listed,
    option,
    tau,
    without,
)
from ..params import ReturnPeriod
from ..run import Run

if TYPE_CHECKING:
    from ...analysis.commands.annual_loss import AnnualLoss
    from ...analysis.results.kinds import TotalResult
    from ...data.frame import Frame
    from ...output.simulated import Batch

_OWN = [
    tau(names.ANNUAL_TAU),
    option(
        "--return-period",
        "In place of --tau: the total that is exceeded in one year of N.",
        ReturnPeriod(),
        multiple=True,
        metavar="Ny",
    ),
    option("--measure", "Of the year's total.", names.TOTAL_MEASURES, default="quantile"),
    *YEARS,
    AFTER_LIMITS,
    PREDICTIVE,
    *LAYERS,
    *TERMS,
    option("--part", "What the treaty pays, or what it leaves.  [default: ceded]", names.PARTS),
    flag("--total", "Add the sum of the layers, or of the groups of --by taken as independent."),
    option(
        "--simulate",
        "Write N simulated years to --output, as CSV or .parquet, with a row for each loss.",
        int,
        metavar="N",
    ),
    listed("--method", "The law of a claim's size.  [default: adaptive]", names.TOTAL_METHODS),
    estimator(leave_out=["hill", "expectile", "lp"]),
    SENSITIVITY,
]
_NOT_OF_CLAIMS: tuple[str, ...] = (
    "resample",
    "aggregate",
    "decluster",
    "filter",
    "covariates",
    "at",
)
_NOT_OF_CLAIMS += ("trend", "in_year", "spread", "horizon")


@command(
    "annual-loss",
    [FILES, *_OWN, *without(SHARED, "interval", "bias_reduction", *_NOT_OF_CLAIMS)],
    [
        "tailcli annual-loss sample_data/fires.csv -c loss --policy-limit limit --inflation 3%",
        "tailcli annual-loss sample_data/losses.csv --years 10 --attachment 1e5 --limit 4e5 "
        "--reinstatements 1 --part net",
        "tailcli annual-loss sample_data/losses.csv --per-year 50 --simulate 1000 -o years.parquet",
        "tailcli annual-loss sample_data/claims.csv -c amount --by line --years 10 --total",
    ],
)
def annual_loss(run: Run) -> None:
    """Estimate a year's total loss, with its interval.

    It compounds the yearly count with the fitted size of a claim, and takes the claims as
    independent. The default is the total that is exceeded in one year of 200.
    """
    from ...analysis.commands.annual_loss import AnnualLoss, TotalOptions
    from ...analysis.commands.treaty.layers import programme
    from ...analysis.commands.treaty.terms import Terms

    asked, terms = run.options(TotalOptions), run.options(Terms)
    make = partial(
        AnnualLoss, asked, programme(*run.invocation.layers()), terms, execution=run.execution
    )
    years, of_groups = run.invocation.params.get("simulate"), asked.total and "by" in run.keywords
    if years is None and not of_groups:
        run.write(run.estimate(make))
        return
    from ...analysis.commands.firm import GroupTotals
    from ...analysis.commands.side_by_side import as_asked

    analysis = (
        as_asked(make, run.keywords)
        if years is None
        else AnnualLoss.to_simulate(make, run.keywords)
    )
    totals = GroupTotals(analysis) if of_groups else None
    if years is not None and run.delivery.output == "-":
        raise UsageError("--simulate writes a file; name it, as in -o years.parquet.")
    frames = run.load(analysis.calendar)
    results = run.analyse(frames, analysis.run)
    if years is not None and isinstance(analysis, AnnualLoss):
        _simulate(run, analysis, frames, results[:: len(analysis.questions)], years)
    run.write(totals.after(frames, results) if totals else results)


def _simulate(
    run: Run,
    analysis: "AnnualLoss",
    frames: "Sequence[Frame]",
    firsts: "Sequence[TotalResult]",
    years: int,
) -> None:
    from ...output.simulated import write_simulated

    analysis.check_rows(years, firsts)
    if fitted := [frame for frame, first in zip(frames, firsts, strict=True) if first.can_simulate]:
        with run.progress:
            batches, path = _batches(run, analysis, frames, fitted, years), run.delivery.output
            write_simulated(path, batches, parquet=promised(path) == "parquet")


def _batches(
    run: Run,
    analysis: "AnnualLoss",
    frames: "Sequence[Frame]",
    fitted: "Sequence[Frame]",
    years: int,
) -> "Iterator[Batch]":
    several = len({frame.name for frame in frames}) > 1
    for done, frame in enumerate(fitted):
        run.progress.part(done, len(fitted))
        labels = {"column": frame.name} if several else {}
        labels |= {} if frame.group is None else {"group": frame.group}
        for year, loss in analysis.simulated(analysis.spec.prepare(frame), years):
            yield labels, year, loss
            run.progress.update(int(year.max(initial=0)), years)
