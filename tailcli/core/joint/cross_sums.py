"""Cross-products of columns' tail terms for every k, updated as rows enter the tails."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class Term(NamedTuple):
    """A variable that is `values[i]` on row `rows[i]` for i < `counts[step]`, and 0 elsewhere."""

    rows: Ints
    values: Floats
    counts: Ints


def cross_sums(terms: Sequence[Term], n: int) -> Iterator[tuple[Floats, Floats]]:
    """For each step, the sums over rows of the terms' pairwise products, and of the terms.

    Counts must not fall. With D the entering values, S'S grows by D'S(before) + S(after)'D, so the
    whole path costs two passes over the entries and not one pass per k.
    """
    counts = np.array([term.counts for term in terms]).T
    state = np.zeros((n, len(terms)))
    for j, term in enumerate(terms):
        state[term.rows[: counts[0, j]], j] = term.values[: counts[0, j]]
    products, sums = state.T @ state, state.sum(axis=0)
    yield products, sums
    if len(counts) == 1:
        return
    from scipy.sparse import csr_array

    later = [slice(first, last) for first, last in zip(counts[0], counts[-1], strict=True)]
    rows = np.concatenate([term.rows[part] for term, part in zip(terms, later, strict=True)])
    values = np.concatenate([term.values[part] for term, part in zip(terms, later, strict=True)])
    offsets = np.cumsum(counts[-1] - counts[0]) - counts[-1]
    for before, after in zip(counts[:-1], counts[1:], strict=True):
        sizes = after - before
        pointers = np.append(0, np.cumsum(sizes))
        picks = np.arange(pointers[-1]) + np.repeat(offsets + before - pointers[:-1], sizes)
        columns, entering = np.repeat(np.arange(len(terms)), sizes), values[picks]
        change = csr_array((entering, rows[picks], pointers), shape=(len(terms), n))
        products = products + change @ state
        state[rows[picks], columns] = entering
        products += (change @ state).T
        sums = sums + np.bincount(columns, entering, len(terms))
        yield products, sums
