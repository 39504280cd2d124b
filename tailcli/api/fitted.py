"""`tailcli.fit`: fit a column once, then ask the fit."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np

from ..analysis.commands.exceedance import Exceedance
from ..analysis.commands.layer import Pricing
from ..analysis.commands.risk_measures import Estimation
from ..analysis.commands.shared.procedure import Answer, Procedure, Question
from ..analysis.commands.shared.return_levels import return_levels
from ..analysis.commands.treaty.layers import Limits, programme
from ..analysis.commands.treaty.terms import Terms
from ..analysis.fit.levels import LevelOptions, Periods, usual_levels
from ..analysis.fit.method_parts import Measure
from ..analysis.fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from ..analysis.fit.spec import fit as fit_tail
from ..analysis.names import ADAPTIVE, ALIASES, TOTAL_METHODS, method_names
from ..analysis.options import (
    Execution,
    Levels,
    Options,
    from_keywords,
    published_only,
    require_choice,
)
from ..analysis.results.kinds import ExceedanceResult, LayerResult, RiskResult, TotalResult
from ..analysis.results.result import Results
from ..data.frame import Frame
from ..messages import UsageError
from ..output.document import Document
from ..output.notebook import Page
from ..spelling import option
from . import amounts, totals
from .keywords import (
    FitKeywords,
    PredictiveKeyword,
    PriceKeywords,
    SeveralPeriods,
    TermKeywords,
    TreatyKeywords,
    Values,
)
from .twin import frame_of, keywords_of, one_or_all, says_something, settings, twin

if TYPE_CHECKING:
    from ..output.plots.figures import Axes

_COMMANDS = {QUANTILE: "quantile-ci", EXPECTILE: "expectile", SHORTFALL: "shortfall"}
"""A fit is summed up by the first of these measures that its method gives."""
_METHODS = list(dict.fromkeys(name for each in _COMMANDS for name in method_names(each.name)))
_PLOTTED_BEYOND = 10
"""The plot reaches so many times further than the sample."""


@twin
def fit(values: Values, *, path: bool = False, **options: Unpack[FitKeywords]) -> "Fit":
    """Fit the tail of a column once, to ask it any number of questions.

    Parameters
    ----------
    method : str, optional
        By default the adaptive model, whatever `k` is.
    path : bool
        Whether each answer has its path over k too. That takes a fit at each of those k.
    %(shared)s

    Returns
    -------
    Fit

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> tail = tailcli.fit(losses, years=10)
    >>> level = tail.quantile(return_period="100y")
    >>> print(f"{level.estimate:.1f} ({level.lower:.1f} to {level.upper:.1f})")
    13.2 (7.4 to 31.0)
    >>> round(tail.exceedance(level.estimate).return_period_years)
    100
    """
    keywords = keywords_of(locals())
    if keywords["method"] is None:
        keywords["method"] = ADAPTIVE
        for given in published_only(Options.of({**keywords, "method": None}), any_k=True):
            if given.value not in (ADAPTIVE, False):
                raise UsageError(
                    f"{given} belongs to the published methods; name one, as in "
                    f"{option('method', 'gp')}."
                )
    require_choice("method", keywords["method"], _METHODS)
    keywords["path"] = keywords["path"] or keywords["k_range"] is not None
    # A copy, so that the answers do not change if the caller's array does.
    frame = frame_of(keywords, "optional").map(np.copy)
    return Fit(frame, {name: keywords[name] for name in (*options, "path")})


class Fit:
    """A fitted tail, from `tailcli.fit`.

    Each question gives the result of the function of that name, with its interval and warnings.

    Attributes
    ----------
    method : str
    n : int
        The number of values that were fitted.
    k : int or None
        How many of them form the tail; None for the methods that take them all.
    gamma : float or None
        The tail index.
    """

    def __init__(self, frame: Frame, keywords: Mapping[str, Any]) -> None:
        self._frame, self._keywords = frame, keywords
        self._options, self._execution = settings(keywords)
        self.method: str = keywords["method"]
        self._measure = next(m for m in _COMMANDS if self.method in method_names(m.name))
        any_level = Estimation(self._measure, [], self._options)
        any_level.check(frame)
        self._data, spec = any_level.spec.prepare(frame), any_level.spec
        with np.errstate(all="ignore"):
            self._tail = fit_tail(self._data, spec, spec.yearly(self._data, in_years=False))
            gamma = float(self._tail.fit.gamma[0])
            self._tail.adaptive_law  # noqa: B018  A named method's interval takes this fit too.
        self.n, self.k = self._data.frame.size, int(self._tail.k[0]) or None
        self.gamma = gamma if np.isfinite(gamma) else None

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle holds the data and the options, and is fitted again when it is loaded."""
        return Fit, (self._frame, {**self._keywords, "progress": None})

    @overload
    def quantile(
        self,
        tau: float | None = None,
        *,
        return_period: float | str | None = None,
        **options: Unpack[PredictiveKeyword],
    ) -> RiskResult: ...
    @overload
    def quantile(
        self, tau: Iterable[float], **options: Unpack[PredictiveKeyword]
    ) -> Results[RiskResult]: ...
    @overload
    def quantile(
        self, *, return_period: SeveralPeriods, **options: Unpack[PredictiveKeyword]
    ) -> Results[RiskResult]: ...
    @twin
    def quantile(
        self,
        tau: Levels = None,
        *,
        return_period: Periods = None,
        **options: Unpack[PredictiveKeyword],
    ) -> RiskResult | Results[RiskResult]:
        """The loss that is exceeded with probability 1 - tau, as `tailcli.quantile_ci` gives it."""
        return self._at_levels(
            QUANTILE, LevelOptions(tau=tau, return_period=return_period), options
        )

    @overload
    def expectile(
        self,
        tau: float | None = None,
        *,
        return_period: float | str | None = None,
        match_var: float | None = None,
    ) -> RiskResult: ...
    @overload
    def expectile(self, tau: Iterable[float]) -> Results[RiskResult]: ...
    @overload
    def expectile(self, *, return_period: SeveralPeriods) -> Results[RiskResult]: ...
    @overload
    def expectile(self, *, match_var: Iterable[float]) -> Results[RiskResult]: ...
    def expectile(
        self, tau: Levels = None, *, return_period: Periods = None, match_var: Levels = None
    ) -> RiskResult | Results[RiskResult]:
        """The expectile at level tau, as `tailcli.expectile` gives it."""
        asked = LevelOptions(tau=tau, return_period=return_period, match_var=match_var)
        return self._at_levels(EXPECTILE, asked)

    @overload
    def shortfall(
        self, tau: float | None = None, *, return_period: float | str | None = None
    ) -> RiskResult: ...
    @overload
    def shortfall(self, tau: Iterable[float]) -> Results[RiskResult]: ...
    @overload
    def shortfall(self, *, return_period: SeveralPeriods) -> Results[RiskResult]: ...
    def shortfall(
        self, tau: Levels = None, *, return_period: Periods = None
    ) -> RiskResult | Results[RiskResult]:
        """The mean loss beyond the quantile, as `tailcli.shortfall` gives it."""
        return self._at_levels(SHORTFALL, LevelOptions(tau=tau, return_period=return_period))

    @overload
    def exceedance(
        self, above: float, **options: Unpack[PredictiveKeyword]
    ) -> ExceedanceResult: ...
    @overload
    def exceedance(
        self, above: Iterable[float], **options: Unpack[PredictiveKeyword]
    ) -> Results[ExceedanceResult]: ...
    @twin
    def exceedance(
        self, above: float | Iterable[float], **options: Unpack[PredictiveKeyword]
    ) -> ExceedanceResult | Results[ExceedanceResult]:
        """The probability of a loss above an amount, as `tailcli.exceedance` gives it."""
        self._require("exceedance", method_names("exceedance"), amounts.exceedance)
        return one_or_all(self._ask(Exceedance(above, self._with(options), self._execution)), above)

    @overload
    def layer(
        self, attachment: float, limit: float | None = None, **options: Unpack[PriceKeywords]
    ) -> LayerResult: ...
    @overload
    def layer(
        self,
        attachment: Iterable[float],
        limit: Iterable[float | None] | None = None,
        **options: Unpack[PriceKeywords],
    ) -> Results[LayerResult]: ...
    @twin
    def layer(
        self,
        attachment: float | Iterable[float],
        limit: Limits = None,
        **options: Unpack[PriceKeywords],
    ) -> LayerResult | Results[LayerResult]:
        """The expected loss of an excess-of-loss layer, as `tailcli.layer` gives it.

        Parameters
        ----------
        %(shared)s
        """
        self._require("layer", method_names("layer"), amounts.layer)
        layers, terms = programme(attachment, limit), from_keywords(Terms, options)
        pricing = Pricing(layers, terms, self._with(options), self._execution)
        return one_or_all(self._ask(pricing), attachment)

    @overload
    def annual_loss(
        self,
        tau: float | None = None,
        *,
        return_period: float | str | None = None,
        **options: Unpack[TreatyKeywords],
    ) -> TotalResult: ...
    @overload
    def annual_loss(
        self, tau: Iterable[float], **options: Unpack[TreatyKeywords]
    ) -> Results[TotalResult]: ...
    @overload
    def annual_loss(
        self, *, return_period: SeveralPeriods, **options: Unpack[TreatyKeywords]
    ) -> Results[TotalResult]: ...
    @twin
    def annual_loss(
        self,
        tau: Levels = None,
        *,
        return_period: Periods = None,
        measure: str = "quantile",
        attachment: Levels = None,
        limit: Limits = None,
        part: str | None = None,
        simulate: int | None = None,
        total: bool = False,
        **options: Unpack[TermKeywords],
    ) -> TotalResult | Results[TotalResult]:
        """A risk measure of one year's total. `tailcli.annual_loss` describes the parameters."""
        keywords = {**self._keywords, **keywords_of(locals())}
        keywords["predictive"] = self._with(options).predictive
        self._require("annual_loss", TOTAL_METHODS, totals.annual_loss)
        analysis = totals.total_analysis(keywords)
        results = totals.with_years(self._ask(analysis), analysis, self._data, simulate)
        return one_or_all(results, tau, return_period, attachment)

    def summary(self) -> Page:
        """A table of the usual return periods, with how the fit was made and its warnings.

        It is text, which a notebook shows as a table.
        """
        return Page.of(self._document)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the return levels with their interval, against the observed losses.

        A method that gives no quantile has its estimate drawn against k. The plot goes on the
        matplotlib axes `ax`, or else on those of a new figure, and the axes are returned.
        """
        from ..output.plots import charts, figures

        command, ci, last = self._document.command, self._options.ci, self._usual[-1]
        with np.errstate(all="ignore"):
            rarest = 1 / (_PLOTTED_BEYOND * self.n)
            curve = return_levels(self._tail, rarest) if self._measure is QUANTILE else None
        if curve:
            return figures.on_axes(charts.return_level_chart(last, curve, ci), ax)
        level = LevelOptions().levels(self._options)
        along_k = Estimation(self._measure, level, self._options, Execution(plotted=True))
        return figures.on_axes(charts.path_chart(command, self._ask(along_k)[0], ci), ax)

    def __repr__(self) -> str:
        index = "None" if self.gamma is None else f"{self.gamma:.3g}"
        return f"Fit(method={self.method!r}, n={self.n}, k={self.k}, gamma={index})"

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @cached_property
    def _usual(self) -> Results[RiskResult]:
        options = replace(self._options, path=False, k_range=None)
        return self._ask(
            Estimation(self._measure, usual_levels(self.n, self._tail.yearly), options)
        )

    @property
    def _document(self) -> Document:
        return Document(_COMMANDS[self._measure], {"ci": self._options.ci}, [], self._usual)

    def _at_levels(
        self, measure: Measure, asked: LevelOptions, options: PredictiveKeyword | None = None
    ) -> RiskResult | Results[RiskResult]:
        self._require(measure.name, method_names(measure.name))
        levels = asked.levels(self._options)
        results = self._ask(Estimation(measure, levels, self._with(options or {}), self._execution))
        return one_or_all(results, asked.tau, asked.return_period, asked.match_var)

    def _with(self, options: PredictiveKeyword) -> Options:
        """The fit's options. The predictive figure may be asked for there, or in one question."""
        return (
            replace(self._options, predictive=True) if options.get("predictive") else self._options
        )

    def _ask(self, procedure: Procedure[Question, Answer]) -> Results[Answer]:
        procedure.check(self._frame)
        with np.errstate(all="ignore"):
            return procedure.on(self._data)

    def _require(
        self, question: str, methods: Iterable[str], function: Callable[..., object] = fit
    ) -> None:
        """Refuse a question if its function lacks this method, or another of the fit's options."""
        if self.method not in methods:
            able = [name for name in methods if name in _METHODS and name not in ALIASES]
            raise UsageError(
                f"The {self.method} method gives no {question}. Fit again with "
                f"{' or '.join(option('method', name) for name in able)}."
            )
        for name in sorted(set(self._keywords) - set(inspect.signature(function).parameters)):
            if says_something(name, self._keywords[name]):
                raise UsageError(f"{question} has no {name} option; fit again without it.")
