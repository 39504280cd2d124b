"""The headings of `--help` and of the man pages, and the options under each, in their order."""

HEADINGS = {
    "The question": (
        "tau return-period match-var above measure side given across level predictive total "
        "simulate rule tolerance"
    ),
    "The forecasts": (
        "forecast-column shortfall-column negate-forecasts shift-forecasts forecaster window "
        "expanding refit"
    ),
    "The treaty": (
        "attachment limit annual-deductible annual-limit reinstatements reinstatement-rate part"
    ),
    "The columns and rows": "column where by sum-by missing na-value",
    "The period": (
        "date-column date-format from to period year-start years per-year exposure frequency"
    ),
    "The claims": (
        "inflation price-index money-of reported-above censored policy-limit after-limits"
    ),
    "The position": "transform weights horizon filter",
    "Storms, maxima and trends": "resample aggregate decluster trend in-year covariate at spread",
    "The method": (
        "method estimator tail p k threshold bias-reduction covariance sensitivity seed"
    ),
    "The interval": "ci interval dependence",
    "The file": "delimiter decimal encoding no-header sheet",
    "The output": "format output plot forecasts k-range no-path quiet",
    "The gates (exit 1; the output is still written)": (
        "fail-above gate fail-before fail-on-reject strict"
    ),
    "Other options": "config h help",
}
