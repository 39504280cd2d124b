"""Whether two columns are extreme together."""

import numpy as np

from ..arrays import Ints


def shared_extremes(ranks: Ints, k: int) -> float:
    """The share of one column's top k rows that are among the other's top k."""
    return float(np.count_nonzero(ranks[:k] <= k)) / k


def residual_dependence(ranks: Ints, k: int) -> float:
    """The coefficient of Ledford and Tawn (1996): 1 under tail dependence, 1/2 under independence.

    It is Hill's estimate on the lesser of each row's two ranks from the top.
    """
    lesser = np.sort(np.maximum(ranks, np.arange(1, ranks.size + 1)))
    return float(np.log(lesser[k] / lesser[:k]).mean())
