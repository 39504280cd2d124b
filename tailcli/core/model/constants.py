"""Every fitted number of the adaptive model. docs/model.md says what each one is.

Written by `python -m scripts.fit_prior`, with seed 0, from 25 populations.
Do not edit it. After a new fit, raise `MODEL_VERSION` in answers.py.
"""

CONSTANTS = {
    "pareto_log_weight": 0.617,
    "pareto_body": 0.484,
    "pareto_walk": 0.0246,
    "index_centre": 0.154,
    "index_scale": 0.211,
    "drift": -0.0965,
    "drifting_body": 2.02,
    "drifting_body_sd": 0.148,
    "drifting_walk": 0.234,
    "drifting_body_roughness": 0.152,
    "irregular_log_weight": -0.703,
    "irregular_roughness": 0.543,
    "irregular_body_roughness": 0.424,
    "weibull_log_weight": -1.57,
    "weibull_power": -1.03,
    "weibull_power_sd": 0.0536,
    "body_sd": 1.61,
    "roughness": 0.0985,
    "limit_roughness": 0.0121,
    "limit_shifted_log_weight": 0.549,
    "limit_irregular_log_weight": -1.82,
    "limit_vanishing_log_weight": -2.57,
}
