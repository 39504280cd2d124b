"""From options to a treaty, and to the law of a year's count."""

from dataclasses import dataclass
from math import inf, isfinite
from numbers import Integral, Real

from ....core.totals.parts import Count
from ....core.totals.treaty import Treaty
from ....messages import UsageError
from ....spelling import option
from ...names import FREQUENCIES, PARTS
from ...options import require_choice
from ...prepare.yearly import Yearly
from ...results.labels import Cover
from ...results.record import number

_NEARLY_WHOLE = 0.05
"""A fixed count is rounded, which may move it by this share."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Each field is the command-line option of the same name."""

    annual_deductible: float | None = None
    annual_limit: float | None = None
    reinstatements: int | None = None
    frequency: str | None = None
    part: str | None = None

    def __post_init__(self) -> None:
        require_choice("frequency", self.frequency or "auto", FREQUENCIES)
        require_choice("part", self.part or "ceded", PARTS)
        deductible, limit, times = self.annual_deductible, self.annual_limit, self.reinstatements
        if deductible is not None and not (_is_amount(deductible) and deductible >= 0):
            raise UsageError(f"{option('annual_deductible')} must be 0 or more, not {deductible}.")
        if limit is not None and not (_is_amount(limit) and limit > 0):
            raise UsageError(
                f"{option('annual_limit')} must be positive, not {limit}; for none, drop it."
            )
        if times is not None and not (isinstance(times, Integral) and 0 <= times < 10**9):
            raise UsageError(
                f"{option('reinstatements')} must be a whole number, 0 or more, not {times}."
            )

    @property
    def annual(self) -> bool:
        return (self.annual_deductible, self.annual_limit, self.reinstatements) != (None,) * 3

    def treaty(self, attachment: float, limit: float) -> Treaty:
        most = self.annual_limit or inf
        if self.reinstatements is not None:
            if limit == inf:
                raise UsageError(
                    f"{option('reinstatements')} restores a layer's limit; give "
                    f"{option('attachment')} and {option('limit')}, or use "
                    f"{option('annual_limit')}."
                )
            restored = (self.reinstatements + 1) * limit
            if most < inf and abs(most / restored - 1) > 1e-9:
                raise UsageError(
                    f"{option('reinstatements', self.reinstatements)} means an annual limit of "
                    f"{restored:,.15g}, and {option('annual_limit')} says {most:,.15g}; give one "
                    "of them."
                )
            most = restored
        return Treaty(attachment, limit, self.annual_deductible or 0.0, most, self.part == "net")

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


def _is_amount(value: object) -> bool:
    return isinstance(value, Real) and isfinite(value)


def cover_of(treaty: Treaty) -> Cover:
    return Cover(
        attachment=treaty.attachment,
        limit=number(treaty.limit),
        annual_deductible=treaty.deductible or None,
        annual_limit=treaty.annual_limit if treaty.annual_limit < inf else None,
    )
