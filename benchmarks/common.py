"""What the studies share: options, seeded parallel runs and Markdown tables."""

import argparse
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from multiprocessing import get_context
from typing import Any
from zlib import crc32

import numpy as np


def parser(description: str | None, samples: int) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--samples", type=int, default=samples, help="simulated samples per cell")
    options.add_argument("--seed", type=int, default=0)
    return options


def generator(seed: int, *cell: object) -> np.random.Generator:
    """A stream that depends on the cell's name alone, not on the order of the run."""
    return np.random.default_rng([seed, crc32(repr(cell).encode())])


def parallel(work: Callable[..., Any], cells: Iterable[tuple[Any, ...]]) -> list[Any]:
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(work, *zip(*cells, strict=True)))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for cells in chain([header, ["---"] * len(header)], rows):
        shown = (f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells)
        print("|", " | ".join(shown), "|", flush=True)
    print(flush=True)


def bounds(result: Any) -> tuple[float, float]:
    """A result's interval. A result without an estimate or an interval counts as a refusal: NaN."""
    row = result.selected
    if result.error or row.lower is None:
        return np.nan, np.nan
    return row.lower, np.inf if row.upper is None else row.upper
