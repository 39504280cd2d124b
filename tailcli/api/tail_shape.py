"""The twins of `tail-index`, `select-k` and `diagnose`."""

from collections.abc import Iterable
from typing import Unpack

from ..analysis.commands.diagnose.diagnosis import Diagnosis
from ..analysis.commands.risk_measures import Estimation
from ..analysis.commands.select_k import RuleComparison
from ..analysis.fit.levels import Level
from ..analysis.fit.methods import INDEX
from ..analysis.options import Options
from ..analysis.results.kinds import DiagnosisResult, RuleResult, TailIndexResult
from ..analysis.results.result import Results
from .keywords import DiagnosisKeywords, IndexKeywords, RuleKeywords, Values
from .twin import checked, frame_of, keywords_of, settings, twin


@twin
def tail_index(
    values: Values,
    **options: Unpack[IndexKeywords],
) -> TailIndexResult:
    """Tail index with its interval: Hill's (1975), bias-reduced, unless `estimator` names another.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    TailIndexResult
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> round(tailcli.tail_index(losses, k=100, bias_reduction=False).estimate, 2)
    0.29
    """
    keywords = keywords_of(locals())
    estimation = Estimation(INDEX, [Level()], *settings(keywords))
    results = checked(estimation.run(frame_of(keywords)))
    return TailIndexResult.recast(results[0])


@twin
def select_k(
    values: Values,
    rule: Iterable[str] | str | None = None,
    **options: Unpack[RuleKeywords],
) -> Results[RuleResult]:
    """The rules for k side by side.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    Results of RuleResult
        Each rule's k, threshold, tail index and stable ``region``.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> [result.k_rule for result in tailcli.select_k(losses, ["auto", "slices"], path=False)]
    ['auto', 'slices']
    """
    keywords = keywords_of(locals())
    comparison = RuleComparison(rule, *settings(keywords))
    return checked(comparison.run(frame_of(keywords)))


@twin
def diagnose(
    values: Values,
    **options: Unpack[DiagnosisKeywords],
) -> DiagnosisResult:
    """Judge the tail type, clustering, stationarity, ties and caps.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    DiagnosisResult
        The verdict is ``tail``, with its ``findings``, its ``tests`` and a ``suggestion``.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> tailcli.diagnose(losses).tail
    'heavy'
    """
    keywords = keywords_of(locals())
    diagnosis = Diagnosis(Options.of(keywords))
    return checked(diagnosis.run(frame_of(keywords, diagnosis.calendar)))[0]
