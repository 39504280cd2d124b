import click

from ..command import command
from ..options import OUTPUT, option, without
from ..params import WordOrNumber
from ..run import Run

_FILES = click.Argument(
    ["files"], nargs=2, type=click.Path(readable=False), metavar="BASELINE.json CURRENT.json"
)
_TOLERANCE = option(
    "--tolerance",
    "The largest relative change that passes. noise passes what sampling explains, and fails a "
    "feed that has lost rows or shifted.",
    WordOrNumber(("noise",), float),
    default=0.1,
    metavar="X|noise",
)


@command(
    "compare",
    [_FILES, _TOLERANCE, *without(OUTPUT, "plot")],
    [
        "tailcli expectile sample_data/losses.csv --no-path -o baseline.json",
        "tailcli expectile sample_data/losses.csv --no-path -o current.json",
        "tailcli compare baseline.json current.json --tolerance noise",
        "tailcli compare baseline.json current.json --tolerance 0.05 -o changes.md",
    ],
)
def compare(run: Run) -> None:
    """Compare two JSON outputs of one command.

    Results are matched by column, group and level. It exits 1 if one of their figures has moved by
    more than the tolerance, or if one has changed its verdict or has vanished.
    """
    from ...analysis.commands.compare.matching import compared
    from ...analysis.commands.compare.stored import check_document
    from ...data.formats.stored_results import read_document

    documents = []
    for path in run.invocation.files:
        documents.append(check_document(read_document(path), path))
        run.inputs.append({"path": path, "rows": len(documents[-1]["results"])})
    baseline, current = documents
    run.write(compared(baseline, current, run.invocation.params["tolerance"]))
