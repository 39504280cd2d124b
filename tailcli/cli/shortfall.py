from typing import Any

from .options import FILES, SHARED, TAIL, P, command, estimator, method, tau


@command(
    "shortfall",
    [FILES, tau(), method("shortfall"), TAIL, estimator(), P, *SHARED],
    ["tailcli shortfall sample_data/losses.csv --tau 0.995 --tau 0.999 --no-path"],
)
def shortfall(**params: Any) -> None:
    """Estimate extreme expected shortfall, with its interval.

    Expected shortfall is the mean loss beyond the Value-at-Risk. It exists only if the mean is
    finite.
    """
    from .run import run_measure

    run_measure("shortfall", params)
