"""The kinds of array that the readers pass on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Times = NDArray[np.datetime64]
Positions = NDArray[np.int64]
Bools = NDArray[np.bool_]
