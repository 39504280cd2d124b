from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    LAYERS,
    PREDICTIVE,
    REINSTATEMENT_RATE,
    SENSITIVITY,
    SHARED,
    TERMS,
    YEARS,
    estimator,
    method,
    without,
)
from ..run import Run


@command(
    "layer",
    [
        FILES,
        *LAYERS,
        *TERMS,
        REINSTATEMENT_RATE,
        *YEARS,
        AFTER_LIMITS,
        PREDICTIVE,
        method("layer"),
        estimator(leave_out=["expectile", "lp"]),
        SENSITIVITY,
        *without(SHARED, "interval"),
    ],
    [
        "tailcli layer sample_data/losses.csv --attachment 100000 --limit 400000 --years 10",
        "tailcli layer sample_data/fires.csv -c loss --policy-limit limit --inflation 3% "
        "--attachment 1e6 --limit 1e6 --attachment 2e6 --limit 3e6",
    ],
)
def layer(run: Run) -> None:
    """Price an excess-of-loss layer, with its interval.

    It gives the expected loss per claim and per year, the chance of attaching and of exhausting,
    and the rate on line, beside the burning cost. Annual terms apply to the yearly figures. There
    are no loadings, and reinstatements are free unless they are given a rate.
    """
    from ...analysis.commands.layer import Pricing
    from ...analysis.commands.treaty.layers import programme
    from ...analysis.commands.treaty.terms import Terms

    layers, terms = programme(*run.invocation.layers()), run.options(Terms)
    run.write(run.estimate(lambda options: Pricing(layers, terms, options, run.execution)))
