"""The first-order linear recursion behind ARMA, GARCH and exponential weights."""

import numpy as np
from scipy.linalg.blas import dtbsv

from ..arrays import Floats


def recursion(inputs: Floats, factor: float, backwards: bool = False) -> Floats:
    """y[t] = inputs[t] + factor y[t - 1], from 0; or with y[t + 1], if it runs `backwards`.

    It is a bidiagonal system. `scipy.signal.lfilter` would take a second longer to load.
    """
    bands = np.full((2, inputs.size), -factor, order="F")
    return np.asarray(dtbsv(1, bands, inputs, lower=1, trans=int(backwards), diag=1))
