"""From options to a treaty, and to the law of a year's count."""

from dataclasses import dataclass
from math import inf, isfinite
from numbers import Integral, Real

from ....core.totals.parts import Count
from ....core.totals.treaty import Treaty
from ....messages import UsageError
from ...names import FREQUENCIES, PARTS
from ...options import require_choice
from ...prepare.yearly import Yearly
from ...results.kinds import TailIndexResult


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
            raise UsageError(f"--annual-deductible must be 0 or more, not {deductible}.")
        if limit is not None and not (_is_amount(limit) and limit > 0):
            raise UsageError(f"--annual-limit must be positive, not {limit}; for none, drop it.")
        if times is not None and not (isinstance(times, Integral) and 0 <= times < 10**9):
            raise UsageError(f"--reinstatements must be a whole number, 0 or more, not {times}.")

    @property
    def annual(self) -> bool:
        return (self.annual_deductible, self.annual_limit, self.reinstatements) != (None,) * 3

    def treaty(self, attachment: float, limit: float) -> Treaty:
        most = self.annual_limit or inf
        if self.reinstatements is not None:
            if limit == inf:
                raise UsageError(
                    "--reinstatements restores a layer's limit; give --attachment and --limit, or "
                    "use --annual-limit."
                )
            restored = (self.reinstatements + 1) * limit
            if most < inf and abs(most / restored - 1) > 1e-9:
                raise UsageError(
                    f"--reinstatements {self.reinstatements} means an annual limit of "
                    f"{restored:,.15g}, and --annual-limit says {most:,.15g}; give one of them."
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
                    "--frequency negative-binomial is fitted to the yearly counts, so it needs "
                    "dated losses from 4 years or more. Give --date-column, or use poisson."
                )
            return Count(yearly.rate, dispersion.contagion)
        if yearly.by_calendar and yearly.rate > 0.99:
            whole = max(round(yearly.rate), 1)
            return Count(whole, -1 / whole)
        return Count(yearly.rate, dispersion.contagion if dispersion and dispersion.clear else 0.0)


def required(yearly: Yearly | None) -> Yearly:
    if yearly is None:
        raise UsageError(
            "A year's total needs the number of claims a year. Give --date-column, --years or "
            "--per-year."
        )
    return yearly


def _is_amount(value: object) -> bool:
    return isinstance(value, Real) and isfinite(value)


def record_count(result: TailIndexResult, count: Count) -> None:
    result.frequency = "poisson"
    if count.contagion:
        result.frequency = "negative-binomial" if count.contagion > 0 else "fixed"
    mean = float(count.mean)
    result.count_sd = max(mean + count.contagion * mean**2, 0) ** 0.5 * (count.contagion >= 0)


def record_terms(result: TailIndexResult, treaty: Treaty) -> None:
    if treaty.deductible:
        result.annual_deductible = treaty.deductible
    if treaty.annual_limit < inf:
        result.annual_limit = treaty.annual_limit
