"""From options to a treaty, and to the law of a year's count."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf, isfinite
from numbers import Integral, Real
from typing import Any

from ....core.totals.parts import Count
from ....core.totals.treaty import Treaty
from ....messages import NoEstimateError, UsageError
from ....spelling import either, option
from ...names import FREQUENCIES, PARTS
from ...options import require_choice
from ...prepare.yearly import Yearly
from ...results.labels import Cover
from ...results.record import number
from .layers import Layer

PerLayer = float | str | Iterable[float | str | None] | None
PER_LAYER = ("annual_deductible", "annual_limit", "reinstatements", "reinstatement_rate")

_MOST_CLAIMS = 1e8
"""With more in a year, rounding errors would show."""
_DEAREST = 10
"""A higher rate for a reinstatement is a percentage without its sign."""
_NEARLY_WHOLE = 0.05
"""A fixed count is rounded, which may move it by this share."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Each field is the command-line option of the same name."""

    annual_deductible: PerLayer = None
    annual_limit: PerLayer = None
    reinstatements: PerLayer = None
    reinstatement_rate: PerLayer = None
    frequency: str | None = None
    part: str | None = None

    def __post_init__(self) -> None:
        require_choice("frequency", self.frequency or "auto", FREQUENCIES)
        require_choice("part", self.part or "ceded", PARTS)

    @property
    def annual(self) -> bool:
        return any(getattr(self, name) is not None for name in PER_LAYER)

    def treaties(self, layers: Sequence[Layer]) -> list[Treaty]:
        """Each layer with its own terms, without repeats."""
        terms = zip(*(self._for_each(name, len(layers)) for name in PER_LAYER), strict=True)
        made = (self._treaty(layer, *own) for layer, own in zip(layers, terms, strict=True))
        return list(dict.fromkeys(made))

    def _for_each(self, name: str, layers: int) -> list[Any]:
        """One value serves all the layers. With one layer, the last of several wins."""
        given = getattr(self, name)
        values = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        if layers > 1 and len(values) not in (1, layers):
            raise UsageError(
                f"There are {layers} layers and {len(values)} of {option(name)}. Give one for all "
                "of them, or one for each in their order."
            )
        values = values if len(values) == layers else (values[-1:] or [None]) * layers
        return [None if x == "unlimited" else x for x in values]

    def _treaty(self, layer: Layer, deductible: Any, most: Any, times: Any, rate: Any) -> Treaty:
        if deductible is not None and not (_is_amount(deductible) and deductible >= 0):
            raise UsageError(f"{option('annual_deductible')} must be 0 or more, not {deductible}.")
        if most is not None and not (_is_amount(most) and most > 0):
            raise UsageError(
                f"{option('annual_limit')} must be positive, not {most}; for none, drop it."
            )
        if times is not None and not (isinstance(times, Integral) and 0 <= int(times) < 10**9):
            raise UsageError(
                f"{option('reinstatements')} must be a whole number, 0 or more, not {times}."
            )
        if rate is not None and not (_is_amount(rate) and 0 <= rate <= _DEAREST):
            raise UsageError(
                f"{option('reinstatement_rate')} is a share of the premium, such as 1 or "
                f"{either('100%', '0.5')}, not {rate}."
            )
        most, limit = most or inf, layer.limit
        if limit == inf and (times, rate) != (None, None):
            raise UsageError(
                f"{option('reinstatement_rate' if times is None else 'reinstatements')} restores a "
                f"layer's limit; give {option('attachment')} and {option('limit')}, or use "
                f"{option('annual_limit')}."
            )
        if times is not None:
            restored = (int(times) + 1) * limit
            if most < inf and abs(most / restored - 1) > 1e-9:
                raise UsageError(
                    f"{option('reinstatements', times)} means an annual limit of "
                    f"{restored:,.15g}, and {option('annual_limit')} says {most:,.15g}; give one "
                    "of them."
                )
            most = restored
        return Treaty(*layer, deductible or 0.0, most, self.part == "net", rate)

    def count(self, yearly: Yearly) -> Count:
        dispersion = yearly.dispersion
        if self.frequency == "poisson":
            return Count(yearly.rate)
        if self.frequency == "negative-binomial":
            if dispersion is None:
                raise UsageError(
                    f"{option('frequency', 'negative-binomial')} is fitted to the yearly counts, "
                    f"so it needs dated losses from 4 years or more. Give {option('date_column')}, "
                    "or use poisson."
                )
            return Count(yearly.rate, dispersion.contagion)
        if yearly.by_calendar and yearly.rate > 0.99:
            whole = max(round(yearly.rate), 1)
            if yearly.rate_from == "per-year" and abs(whole / yearly.rate - 1) > _NEARLY_WHOLE:
                raise UsageError(
                    "The calendar fixes how many of these values a year has, so "
                    f"{option('per_year', format(yearly.rate, 'g'))} must be a whole number. To "
                    f"scale them, use {option('exposure')}."
                )
            return Count(whole, -1 / whole)
        return Count(yearly.rate, dispersion.contagion if dispersion and dispersion.clear else 0.0)


def required(yearly: Yearly | None) -> Yearly:
    if yearly is None:
        raise UsageError(
            f"A year's total needs the number of claims a year. Give {option('date_column')}, "
            f"{option('years')} or {option('per_year')}."
        )
    return yearly


def countable(yearly: Yearly | None) -> Yearly:
    """The yearly rate, if a year of so many claims can be summed."""
    if (yearly := required(yearly)).rate > _MOST_CLAIMS:
        raise NoEstimateError(
            "period-out-of-range",
            f"That is {yearly.rate:,.4g} claims a year, and a total takes at most "
            f"{_MOST_CLAIMS:,.0f}. Check {option('years')} or {option('per_year')}.",
        )
    return yearly


def _is_amount(value: object) -> bool:
    return isinstance(value, Real) and isfinite(value)


def cover_of(treaty: Treaty) -> Cover:
    return Cover(
        attachment=treaty.attachment,
        limit=number(treaty.limit),
        annual_deductible=treaty.deductible or None,
        annual_limit=treaty.annual_limit if treaty.annual_limit < inf else None,
        reinstatement_rate=treaty.reinstatement_rate,
    )
