"""The twins of `tail-index`, `select-k` and `diagnose`."""

from collections.abc import Iterable, Sequence

from ..analysis.commands.diagnose.diagnosis import Diagnosis
from ..analysis.commands.risk_measures import Estimation
from ..analysis.commands.select_k import RuleComparison
from ..analysis.fit.levels import Level
from ..analysis.fit.methods import INDEX
from ..analysis.options import Options
from ..analysis.results.kinds import DiagnosisResult, RuleResult, TailIndexResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from .keywords import Values
from .twin import checked, frame_of, twin


@twin
def tail_index(
    values: Values,
    *,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    trend: bool = False,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> TailIndexResult:
    """Tail index with its interval: Hill's (1975), bias-reduced, unless `estimator` names another.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    TailIndexResult
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.
    """
    estimation = Estimation(INDEX, [Level()], Options.of(locals()))
    results = checked(estimation.run(frame_of(locals())))
    return TailIndexResult.recast(results[0])


@twin
def select_k(
    values: Values,
    rule: Iterable[str] | str | None = None,
    *,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    trend: bool = False,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Results[RuleResult]:
    """The rules for k side by side.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    Results of RuleResult
        Each rule's k, threshold, tail index and stable ``region``.
    """
    comparison = RuleComparison(rule, Options.of(locals()))
    return checked(comparison.run(frame_of(locals())))


@twin
def diagnose(
    values: Values,
    *,
    k: int | str = "auto",
    threshold: float | None = None,
    ci: float = 0.95,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    trend: bool = False,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> DiagnosisResult:
    """Judge the tail type, clustering, stationarity, ties and caps.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    DiagnosisResult
        The verdict is ``tail``, with its ``findings``, its ``tests`` and a ``suggestion``.
    """
    diagnosis = Diagnosis(Options.of(locals()))
    return checked(diagnosis.run(frame_of(locals(), diagnosis.calendar)))[0]
