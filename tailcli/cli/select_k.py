from typing import Any

from ..analysis.catalog import ADAPTIVE, RULES
from .options import FILES, SHARED, P, command, estimator, option, without

_RULE = option("--rule", "A rule to show; repeatable. Default: all.", RULES, multiple=True)


@command(
    "select-k",
    [
        FILES,
        _RULE,
        estimator("hill", leave_out=ADAPTIVE),
        P,
        *without(SHARED, "k", "threshold", "at"),
    ],
    ["tailcli select-k sample_data/losses.csv --plot rules.png"],
)
def select_k(**params: Any) -> None:
    """Compare the rules for k, the number of values in the tail.

    Each rule gives its k, threshold, tail index and stable region. Any of them can be passed to
    another command as --k RULE.
    """
    from ..analysis.options import Options
    from ..analysis.select_k import RuleComparison
    from .run import Run

    Run(params).estimate(lambda given: RuleComparison(given.pop("rule", None), Options(**given)))
