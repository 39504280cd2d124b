"""docs/model.md, equation by equation, with loops and general-purpose routines.

It shares nothing with the package but the fitted constants. It is for samples without ties.
"""

from math import exp, log
from types import SimpleNamespace

import numpy as np
from scipy import optimize, special, stats

from tailcli.core.model.constants import CONSTANTS as C

ANCHOR = 6


def shapes():
    """The table under (6): log weight, terms, walk, roughness, and roughness in the body."""

    def body(mean, sd):
        return lambda t: np.exp(-t), C[mean], C[sd]

    drift = lambda t: t, C["drift"], 0  # noqa: E731
    power = lambda t: np.log(np.maximum(t, 0.1)), C["weibull_power"], C["weibull_power_sd"]  # noqa: E731
    smooth = C["pareto_walk"], C["roughness"], 0
    return {
        "generalized Pareto": (C["pareto_log_weight"], [body("pareto_body", "body_sd")], *smooth),
        "Weibull": (C["weibull_log_weight"], [power], *smooth),
        "drifting": (
            0,
            [body("drifting_body", "drifting_body_sd"), drift],
            *(C["drifting_walk"], C["roughness"], C["drifting_body_roughness"]),
        ),
        "irregular": (
            C["irregular_log_weight"],
            [body("drifting_body", "body_sd"), drift],
            *(C["drifting_walk"], C["irregular_roughness"], C["irregular_body_roughness"]),
        ),
    }


class PlainModel:
    def __init__(self, values, k=None):
        self.x = x = np.append(np.nan, np.sort(values)[::-1])  # x[1] is the largest
        n = len(values)
        high, median, low = (
            np.interp(n * s, np.arange(1, n + 1), x[1:]) for s in (0.05, 0.5, 0.95)
        )
        m = round(n * np.interp((median - low) / (high - median), (0.6, 0.8), (1, 0.5)))
        k = k or min(m // 2, 1500)

        fixed = {round(2 ** (i / 2)) for i in range(1, 60) if round(2 ** (i / 2)) < 0.85 * n}
        fixed |= {n + 1 - 4**i for i in range(1, 20) if 4**i < n // 4} | {n + 1}
        self.ranks = ranks = sorted(fixed | {k + 1})
        self.fitted = fitted = ranks.index(k + 1)
        self.fullness = np.ones(fitted)
        start = ranks[fitted - 1]
        self.fullness[-1] = (k + 1 - start) / (min(r for r in fixed if r > k) - start)

        # (1) and (2)
        runs = [range(a, b) for a, b in zip(ranks, ranks[1:], strict=False)]
        self.span = np.array([sum(1 / i for i in run) for run in runs])
        self.count = self.span**2 / [sum(1 / i**2 for i in run) for run in runs]
        depth = log(m) - special.digamma(ranks[: fitted + 1])
        beyond = depth[ranks.index(ANCHOR)] + np.array([1, 3])
        self.points = np.append(beyond, (depth[:-1] + depth[1:]) / 2)

        # (3)
        self.edges, self.u = x[ranks[: fitted + 1]], x[k + 1]
        excess = (np.interp(depth[-1] + log(2), depth[::-1], self.edges[::-1]) - self.u) / log(2)
        self.origin = self.u - max(min(self.u - x[m], excess * depth[-1]), excess / 100)

        # (4)
        whole, largest = self.span[:fitted].sum(), x[1] - self.u
        self.components = []
        for name in shapes():
            if name != "generalized Pareto":
                self.components.append(self.component(name, 1 / (self.u - self.origin)))
                continue
            for g in np.linspace(-1.25, 1.75, 31):
                cell = 0.1 * whole * exp(g * whole) / largest
                self.components.append(self.component(name, (exp(g * whole) - 1) / largest, cell))
        self.probability = special.softmax([each.log_evidence for each in self.components])

    def component(self, name, theta, cell=None):
        log_weight, terms, walk, roughness, body_roughness = shapes()[name]
        t, f, span = self.points, self.fullness, self.span[: self.fitted]

        # (5)
        z = np.log1p(theta * (self.edges - self.u)) / theta
        rise = -np.diff(z)
        slope = np.maximum(rise / span, 0.02 * z[0] / span.sum())

        # (7) and (6)
        overdispersion = roughness**2 + (body_roughness * np.exp(-t[2:])) ** 2
        w = 1 / (1 / self.count[: self.fitted] + overdispersion)
        mean = sum(centre * h(t) for h, centre, _ in terms)
        mean = mean + np.average(np.log(slope) - mean[2:], weights=w * f)
        prior = 25 + walk**2 * (np.minimum(np.minimum.outer(t, t), t[2]) - t[-1])
        prior = prior + sum(sd**2 * np.outer(h(t), h(t)) for h, _, sd in terms)

        # (8) and (9), over independent unit normals, since the prior may be singular
        variances, axes = np.linalg.eigh(prior)
        root = axes * np.sqrt(np.maximum(variances, 0))

        def cost(normals):
            r = np.log(slope) - (mean + root @ normals)[2:]
            half_deviance = w * (np.exp(r) - 1 - r)
            pull = f * w * (np.exp(r) - 1) / (1 + half_deviance / 10)
            misfit = f @ (10 * np.log(1 + half_deviance / 10))
            return misfit + normals @ normals / 2, normals - root[2:].T @ pull

        best = optimize.minimize(cost, np.zeros(t.size), jac=True)
        mode = mean + root @ best.x

        # (10) and (11)
        information = np.eye(t.size) + root[2:].T @ np.diag(w * f) @ root[2:]
        covariance = root @ np.linalg.inv(information) @ root.T
        jacobian = -np.diff(self.edges) / rise / (1 + theta * (self.edges[:-1] - self.u))
        log_evidence = log_weight - best.fun - np.linalg.slogdet(information)[1] / 2
        log_evidence += f @ np.log(np.sqrt(w) * jacobian)
        if cell:
            index_prior = stats.t(3, C["index_centre"], C["index_scale"])
            log_evidence += index_prior.logpdf(theta * exp(mode[0])) + mode[0] + log(cell)
        credible = 1 / (1 + self.count[: self.fitted] * (overdispersion + 0.1**2))
        return SimpleNamespace(
            **{"name": name, "theta": theta, "slope": slope, "credible": credible, "mode": mode},
            **{"covariance": covariance, "log_evidence": log_evidence},
        )

    def spans(self, component, log_slope):
        """(12)"""
        surprise = component.credible * (component.slope / np.exp(log_slope[2:]) - 1)
        most = 2.5 * np.sqrt(component.credible / self.count[: self.fitted])
        spans = self.span.copy()
        spans[: self.fitted] *= 1 + np.clip(surprise, -most, most)
        return spans

    def rises(self, component, log_slope):
        """(13)"""
        steps = np.cumsum([0, *2 * np.exp(log_slope[:2])])
        at_anchor = 1 + component.theta * (self.x[ANCHOR] - self.u)
        return np.diff(at_anchor * np.exp(component.theta * steps) / component.theta)

    def curve(self, spans, rises, to_largest=None):
        """(14): the tail probability at each edge, and the law beyond the anchor."""
        index = log(rises[1] / rises[0]) / 2
        scale = rises[0] * index / (exp(2 * index) - 1)
        if to_largest:  # (20)
            scale = min(scale, (self.x[1] - self.x[ANCHOR]) * index / (exp(index * to_largest) - 1))
        index = max(index, -scale / (self.x[1] - self.x[ANCHOR]))
        tails = [exp(-spans[j:].sum()) for j in range(len(self.ranks))]
        zeta = tails[self.ranks.index(ANCHOR)]

        def quantile(p):
            inside = np.interp(
                np.interp(p, tails, self.ranks), np.arange(1, self.x.size), self.x[1:]
            )
            beyond = self.x[ANCHOR] + scale / index * ((zeta / p) ** index - 1)
            return np.where(p < zeta, beyond, inside)

        return SimpleNamespace(quantile=quantile, index=index, scale=scale, zeta=zeta, rises=rises)

    def central_curve(self):
        """(15)"""
        spans = [self.spans(each, each.mode) for each in self.components]
        rises = [np.log(self.rises(each, each.mode)) for each in self.components]
        return self.curve(self.probability @ spans, np.exp(self.probability @ rises))

    def drawn_curves(self, rng, draws):
        for each, times in zip(
            self.components, rng.multinomial(draws, self.probability), strict=True
        ):
            credible = np.append(each.credible, np.zeros(self.span.size - self.fitted))
            variance = np.log(1 + (1 - credible) / self.count)
            low, high = stats.norm.interval(1 / 4, each.mode[0], np.sqrt(each.covariance[0, 0]))
            for log_slope in rng.multivariate_normal(each.mode, each.covariance, times):
                rises = self.rises(each, log_slope)
                if low < log_slope[0] < high:  # (20)
                    whole = np.log(1 + 1 / self.count)
                    spans = self.span * rng.lognormal(-whole / 2, np.sqrt(whole))
                    yield self.curve(spans, rises, spans[: self.ranks.index(ANCHOR)].sum())
                else:
                    chance = rng.lognormal(-variance / 2, np.sqrt(variance))
                    yield self.curve(self.spans(each, log_slope) * chance, rises)
