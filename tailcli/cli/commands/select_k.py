from ...analysis.names import ADAPTIVE, RULES
from ...analysis.options import Options
from ..command import command
from ..options import FILES, ONE_CASE, SHARED, P, estimator, option, without
from ..run import Run

_RULE = option("--rule", "A rule to show; repeatable. Default: all.", RULES, multiple=True)


@command(
    "select-k",
    [
        FILES,
        _RULE,
        estimator("hill", leave_out=[ADAPTIVE], several=False),
        P,
        *without(SHARED, "k", "threshold", *ONE_CASE),
    ],
    [
        "tailcli select-k sample_data/losses.csv --plot rules.png",
        "tailcli select-k sample_data/losses.csv --rule amse --rule slices --no-path",
    ],
)
def select_k(run: Run) -> None:
    """Compare the rules for k, the size of the tail.

    Each rule gives its k, threshold, tail index and stable region. Any of them can be passed to
    another command as --k RULE.
    """
    from ...analysis.commands.select_k import RuleComparison

    comparison = RuleComparison(
        run.invocation.params.get("rule"), run.options(Options), run.execution
    )
    run.write(run.analyse(run.load(), comparison.run))
