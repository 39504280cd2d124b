"""The twins of `tail-index`, `select-k` and `diagnose`."""

from collections.abc import Iterable
from functools import partial
from typing import Unpack, overload

from ..analysis.commands.diagnose.diagnosis import Diagnosis
from ..analysis.commands.risk_measures import Estimation
from ..analysis.commands.select_k import RuleComparison
from ..analysis.fit.levels import Level
from ..analysis.fit.methods import INDEX
from ..analysis.options import Execution, Options, from_keywords
from ..analysis.results.kinds import DiagnosisResult, RuleResult, TailIndexResult
from ..analysis.results.result import Results
from .keywords import DiagnosisKeywords, IndexKeywords, IndexSideBySide, RuleKeywords, Values
from .twin import checked, estimated, frame_of, keywords_of, listed, one_or_all, settings, twin


@overload
def tail_index(values: Values, **options: Unpack[IndexKeywords]) -> TailIndexResult: ...
@overload
def tail_index(values: Values, **options: Unpack[IndexSideBySide]) -> Results[TailIndexResult]: ...
@twin
def tail_index(
    values: Values, **options: Unpack[IndexSideBySide]
) -> TailIndexResult | Results[TailIndexResult]:
    """Tail index with its interval: Hill's (1975), bias-reduced, unless `estimator` names another.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    TailIndexResult, or Results for a sequence of estimators
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> round(tailcli.tail_index(losses, k=100, bias_reduction=False).estimate, 2)
    0.29
    """
    keywords = keywords_of(locals())
    make = partial(Estimation, INDEX, [Level()], execution=from_keywords(Execution, keywords))
    results = Results(TailIndexResult.recast(result) for result in estimated(make, keywords))
    return one_or_all(results, *listed(keywords))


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
