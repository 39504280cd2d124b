"""The tests run under the command line's own settings, which must come before NumPy loads."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
