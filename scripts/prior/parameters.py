"""The numbers that are fitted, where the search starts, and the scale on which it moves them.

The package must import before it can be fitted, so give a new name any value in constants.py first.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tailcli.core.arrays import Floats


class Parameters(NamedTuple):
    start: Mapping[str, float]
    """Round values, of the size that a plot of log slopes against depth suggests."""
    steps: Mapping[str, float]
    """For a number of either sign, a change that would matter. The others move in logs."""
    pull: float = 5e-4
    """A slight penalty on the squared distance from the start, for what the data leave open."""

    def at(self, x: Floats) -> dict[str, float]:
        return {
            name: float(
                start + self.steps[name] * move if name in self.steps else start * np.exp(move)
            )
            for (name, start), move in zip(self.start.items(), x, strict=True)
        }


RISK = Parameters(
    {
        "pareto_log_weight": 1.0,
        "pareto_body": 0.5,
        "pareto_walk": 0.05,
        "index_centre": 0.1,
        "index_scale": 0.2,
        "drift": -0.1,
        "drifting_body": 2.0,
        "drifting_body_sd": 0.2,
        "drifting_walk": 0.25,
        "drifting_body_roughness": 0.1,
        "irregular_log_weight": 1.0,
        "irregular_roughness": 0.4,
        "irregular_body_roughness": 0.5,
        "weibull_log_weight": 0.0,
        "weibull_power": -0.9,
        "weibull_power_sd": 0.15,
        "body_sd": 1.0,
        "roughness": 0.04,
    },
    {
        "pareto_log_weight": 2,
        "pareto_body": 1,
        "index_centre": 0.3,
        "drift": 0.15,
        "drifting_body": 1,
        "irregular_log_weight": 2,
        "weibull_log_weight": 2,
        "weibull_power": 0.3,
    },
)
"""Behind the risk measures."""

LIMIT = Parameters(
    {"limit_roughness": 0.04, "limit_shifted_log_weight": 0.0, "limit_irregular_log_weight": -2.0},
    {"limit_shifted_log_weight": 2, "limit_irregular_log_weight": 2},
)
"""Behind the interval of the limiting index."""
