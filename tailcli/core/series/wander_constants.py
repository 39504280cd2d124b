"""The fitted priors of how the years differ. docs/model.md says what each number is.

Written by `python -m scripts.fit_wander`, from 9 lists. Do not edit it. After a new fit,
raise `MODEL_VERSION` in core/model/answers.py.
"""

from .wander import Wander

COUNT = Wander(noise=0.11, walk=0.069, drift=0.054, breadth=0.62)
SIZE = Wander(noise=0.057, walk=0.056, drift=0.019, breadth=0.62)
