from typing import Any

import click

from .options import OUTPUT, command, option, without
from .params import NUMBER

_FILES = click.Argument(
    ["files"], nargs=2, type=click.Path(readable=False), metavar="BASELINE.json CURRENT.json"
)
_TOLERANCE = option(
    "--tolerance", "The largest relative change that passes.", NUMBER, default=0.1, metavar="X"
)


@command(
    "compare",
    [_FILES, _TOLERANCE, *without(OUTPUT, "plot")],
    [
        "tailcli expectile sample_data/losses.csv --no-path -o baseline.json",
        "tailcli expectile sample_data/losses.csv --no-path --k 200 -o current.json",
        "tailcli compare baseline.json current.json --tolerance 0.1",
    ],
)
def compare(**params: Any) -> None:
    """Compare two JSON outputs of one command.

    Results are matched by column, group and level. It exits 1 if one has moved by more than the
    tolerance, has changed its verdict or has vanished.
    """
    from ..analysis.compare import check_document, compare
    from ..data.documents import read_document
    from .run import Run

    run, paths = Run(params), params["files"]
    documents = [check_document(read_document(path), path) for path in paths]
    inputs = [{"path": p, "rows": len(d["results"])} for p, d in zip(paths, documents, strict=True)]
    run.finish(compare(documents[0], documents[1], params["tolerance"]), inputs)
