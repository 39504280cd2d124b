"""What a joint test reports at its chosen k: verdict, pairs, region, dependence and margins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, chdtri

from ....core.arrays import Floats
from ....core.confidence import Confidence
from ....core.joint.covariance import holm, tail_copula
from ....messages import Notice, listing, quoted
from ....spelling import option
from ...prepare.study import ColumnStudy
from ...results.estimates import OwnLimits
from ...results.kinds import JointResult, RiskResult
from ...results.record import JsonObject, Record, number
from ...results.verdicts import JointVerdict
from ...results.working import Working
from .approaches import Published
from .estimates import Estimates

FROM_SCALE: dict[str, Callable[[Floats], Floats]] = {
    "linear": np.asarray,
    "log": np.exp,
    "reciprocal": lambda x: np.where(x > 0, 1 / np.where(x > 0, x, 1), np.inf),
}
"""From the scale of a joint region back to that of the estimates."""

Along = Mapping[int, tuple[float, float]]
"""One column's `z` and its variance, by k."""

_MOST_NAMED = 6
_COPULA_AT = (0.25, 0.5, 0.75, 1.0)
_PLURALS = {"expectile": "expectiles", "quantile": "quantiles", "tail-index": "tail indices"}
_NOT_ABOUT_THE_TEST = ("unbounded", "estimate-outside", "no-interval", "methods-disagree")


@dataclass
class Summary:
    names: list[str]
    studies: Sequence[ColumnStudy]
    estimates: Estimates
    ci: float
    logs: bool
    extreme: bool
    approach: Published
    independent: bool = False
    """Whether the columns are groups of one column's rows, and so share none."""

    def __post_init__(self) -> None:
        self.calibrated = self.approach.calibrated
        self.k, self.z, _, self.covariance, _ = self.estimates

    @property
    def _noun(self) -> str:
        return "group" if self.independent else "column"

    def _natural(self, z: Floats) -> Floats:
        return np.exp(z) if self.logs else z

    def failure(self) -> Notice:
        """Why there is no statistic, naming the columns at fault."""
        no_mean = (
            "a tail index of 1 or more, so no expectile exists; use "
            f"{option('measure', 'quantile')}"
        )
        causes = (
            ("infinite-mean", np.isnan(self.z) & self.estimates.infinite_mean, no_mean),
            ("undefined", ~np.isfinite(self.z), self.approach.if_undefined),
            ("infinite-variance", np.isnan(np.diag(self.covariance)), self.approach.if_too_heavy),
        )
        for code, faulty, why in causes:
            if faulty.any():
                names = listing(np.array(self.names)[faulty])
                return Notice(code, f"At k = {self.k:,}, {self._noun} {names} has {why}.")
        sd = np.sqrt(np.diag(self.covariance))
        correlation = np.nan_to_num(np.triu(self.covariance / np.outer(sd, sd), 1))
        pair = np.unravel_index(np.argmax(correlation), correlation.shape)
        remedy = (
            f"drop one, or raise {option('k')}"
            if self.calibrated
            else (f"use {option('covariance', 'calibrated')}")
        )
        return Notice(
            "no-covariance",
            f"At k = {self.k:,} the covariance is not positive definite; the closest columns are "
            f"{listing(self.names[j] for j in pair)}. To go on, {remedy}.",
        )

    def verdict(self, measure: str, p_value: float) -> JointVerdict:
        pairs, reject = self._pairs(), p_value < 1 - self.ci
        dependence, copula = (None, None) if self.independent else self._dependence()
        pooled = np.average(self.z, weights=1 / self.covariance.diagonal(), keepdims=True)
        return JointVerdict(
            reject=reject,
            verdict=self._verdict(_PLURALS[measure], reject, pairs),
            pairs=pairs,
            region=self._region(),
            tail_dependence=dependence,
            tail_copula=copula,
            pooled_estimate=float(self._natural(pooled)[0]) if self.independent else None,
        )

    def _verdict(self, what: str, reject: bool, pairs: list[JsonObject]) -> str:
        lead = f"At the {1 - self.ci:.3g} significance level,"
        differing = [pair for pair in pairs if pair["differ"]]
        if differing and not reject:
            return (
                f"{lead} the {what} pass as a whole, but {len(differing):,} of the pairs differ. "
                f"Test those {self._noun}s apart."
            )
        if not reject:
            return (
                f"{lead} no evidence that the {what} differ. That is not proof of equality: the "
                "pairs show how large a gap could hide."
            )
        if not differing:
            return f"{lead} the {what} differ. No single pair stands out."
        equal = 1 if self.logs else 0
        ranked = [p["columns"] if p["estimate"] > equal else p["columns"][::-1] for p in differing]
        named = [f"{quoted(high)} exceeds {quoted(low)}" for high, low in ranked[:_MOST_NAMED]]
        named += ["and others"] if len(ranked) > _MOST_NAMED else []
        return f"{lead} the {what} differ. {'; '.join(named)}."

    def _pairs(self) -> list[JsonObject]:
        """Ratios of two columns; differences for the tail index."""
        a, b = np.triu_indices(self.z.size, 1)
        v, gap = self.estimates.of_pairs, self.z[a] - self.z[b]
        error = np.sqrt(v[a, a] + v[b, b] - 2 * v[a, b])
        p_values = chdtrc(1, (gap / error) ** 2)
        ends = self._natural(gap + Confidence(self.ci).z * np.outer((0, -1, 1), error))
        return [
            {
                "columns": list(names),
                **({"ratio": number(value)} if self.logs else {"difference": number(value)}),
                **{"estimate": number(value), "lower": number(lower), "upper": number(upper)},
                **{"p_value": float(p), "p_holm": float(adjusted)},
                "differ": bool(adjusted < 1 - self.ci),
            }
            for names, (value, lower, upper), p, adjusted in zip(
                combinations(self.names, 2), ends.T, p_values, holm(p_values), strict=True
            )
        ]

    def _centre(self) -> tuple[str, Floats, Floats]:
        """The scale on which the region is an ellipsoid, then its centre and covariance."""
        if not self.logs or self.calibrated or self.extreme:
            return "log" if self.logs else "linear", self.z, self.covariance
        # The paper's pivot, estimate / truth - 1, is linear in the reciprocal of the truth.
        centre = np.exp(-self.z)
        return "reciprocal", centre, self.covariance * np.outer(centre, centre)

    def _region(self) -> JsonObject:
        scale, centre, covariance = self._centre()
        return {
            "scale": scale,
            "centre": centre.tolist(),
            "covariance": ((covariance + covariance.T) / 2).tolist(),
            "radius": float(np.sqrt(chdtri(centre.size, 1 - self.ci))),
        }

    def _dependence(self) -> tuple[list[list[float]], JsonObject]:
        """The empirical tail copula R(u, 1) of each ordered pair; R(1, 1) is tail dependence."""
        k = self.approach.dependence_k(self.k, self.studies[0].size)
        cuts = {u: np.array([s.sample.top[int(u * k)] for s in self.studies]) for u in _COPULA_AT}
        extreme = np.logical_or.reduce(
            [s.series > q for s, q in zip(self.studies, cuts[1], strict=True)]
        )
        series = np.column_stack([study.series[extreme] for study in self.studies])
        values = [tail_copula(series, cuts[u], cuts[1], k) for u in _COPULA_AT]
        dependence = values[-1].copy()
        np.fill_diagonal(dependence, 1.0)
        copula = {"k": k, "u": list(_COPULA_AT), "values": [v.tolist() for v in values]}
        return dependence.tolist(), copula

    def _by_test(self, row: Record, z: float, variance: float, ci: float) -> Record:
        """A column's row, with the test's own estimate and limits."""
        scale = self._centre()[0]
        centre, error = z, np.sqrt(variance)
        if scale == "reciprocal":
            centre, error = np.exp(-z), np.exp(-z) * error
        ends = np.sort(FROM_SCALE[scale](centre + Confidence(ci).z * error * np.array([-1, 1])))
        (lower, upper), estimate = map(number, ends), number(float(self._natural(np.array(z))))
        own = Record({name: x for name, x in row.items() if name != "note"})
        own |= {"estimate": estimate, "lower": lower, "upper": upper}
        own |= {"own_lower": lower, "own_upper": upper}
        if None in (estimate, lower, upper):
            own["note"] = "undefined" if lower is None else "unbounded"
        return own

    def margins(
        self, singles: Sequence[tuple[RiskResult, RiskResult]], along: Sequence[Along]
    ) -> list[JointResult]:
        """One result per column, from its own analyses at the two confidence levels."""
        own_interval = self.calibrated and (self.extreme or not self.logs)
        bonferroni = 1 - (1 - self.ci) / len(singles)
        results = []
        for j, (result, together) in enumerate(singles):
            row, wide = Record(result.selected or {}), Record(together.selected or {})
            warnings, limits = result.warnings, None
            paths = [result.path, result.working.path or []]
            if not own_interval:
                at_k = self.z[j], self.covariance[j, j]
                row, wide = (self._by_test(row, *at_k, ci) for ci in (self.ci, bonferroni))
                warnings = [w for w in result.warnings if w.code not in _NOT_ABOUT_THE_TEST]
                limits = OwnLimits(interval="joint", own_interval="joint")
                paths = [
                    [self._by_test(r, *along[j][r.k], self.ci) for r in path if r.k in along[j]]
                    for path in paths
                ]
            row |= {"simultaneous_lower": wide["lower"], "simultaneous_upper": wide["upper"]}
            if wide["upper"] is None:
                row.setdefault("note", "unbounded")
            shown, drawn = ([row if r.k == row.k else r for r in path] for path in paths)
            margin = JointResult.of(result, limits, selected=row, path=shown, error=result.error)
            results.append(margin.but(warnings=warnings, working=Working(path=drawn)))
        return results
