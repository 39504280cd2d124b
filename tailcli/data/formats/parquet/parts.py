"""One Parquet file of a folder or a table."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from ...cells.labels import SortKey, natural

DELTA_LOG = "_delta_log"


class Part(NamedTuple):
    source: str | pa.Buffer
    """A path, or an Arrow buffer."""
    labels: dict[str, str | None]
    in_order: bool = True
    """False if its rows, or its place among the parts, may not be as they were written."""


def path_order(path: Path) -> list[SortKey]:
    return [natural(name) for name in path.parts]
