"""ARMA(1,1)-GARCH(1,1) by Gaussian quasi-likelihood.

    y[t] = mu + phi y[t-1] + theta u[t-1] + u[t],   s2[t] = omega + alpha u[t-1]^2 + beta s2[t-1]

as in Daouia, Stupfler and Usseglio-Carleve (2023), section 5.3.2.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import chdtrc

from ..arrays import Floats

_MOST_PERSISTENT = 0.9999
_ARMA_LIMIT = 0.98
"""Bounds of the search, just inside those of a stationary model."""


@dataclass(frozen=True)
class ArmaGarch:
    mu: float
    phi: float
    theta: float
    omega: float
    alpha: float
    beta: float

    def predict(self, y: Floats) -> tuple[Floats, Floats]:
        """Conditional means and standard deviations of y and of the period after it."""
        lagged = np.append(y.mean(), y)
        shocks = lfilter([1.0], [1.0, self.theta], y - self.mu - self.phi * lagged[:-1])
        mean = self.mu + self.phi * lagged + self.theta * np.append(0.0, shocks)
        square = shocks * shocks
        news = np.append(square.mean(), self.omega + self.alpha * square)
        return mean, np.sqrt(lfilter([1.0], [1.0, -self.beta], news))

    def standardise(self, y: Floats) -> tuple[Floats, float, float]:
        """The residuals, then the next period's mean and standard deviation."""
        mean, sd = self.predict(y)
        return (y - mean[:-1]) / sd[:-1], float(mean[-1]), float(sd[-1])

    @property
    def at_limit(self) -> bool:
        """Whether the fit sits on the edge of stationarity."""
        return self.alpha + self.beta > _MOST_PERSISTENT - 1e-6 or (
            abs(self.phi) > _ARMA_LIMIT - 1e-6 and abs(self.phi + self.theta) > 0.1
        )


def _model(x: Floats, centre: float = 0.0, unit: float = 1.0) -> ArmaGarch:
    """The search runs on standardized data, over persistence and alpha's share of it."""
    mu, phi, theta, log_omega, persistence, share = x.tolist()
    return ArmaGarch(
        centre * (1 - phi) + unit * mu,
        phi,
        theta,
        unit**2 * float(np.exp(log_omega)),
        persistence * share,
        persistence * (1 - share),
    )


def fit_arma_garch(y: Floats, moving_average: bool = True) -> tuple[ArmaGarch, bool]:
    """The fitted model, and whether the search converged."""
    centre, unit = float(y.mean()), float(y.std())
    z = (y - centre) / unit

    def cost(x: Floats) -> float:
        mean, sd = _model(x).predict(z)
        return float(np.mean(np.log(sd[:-1]) + np.square((z - mean[:-1]) / sd[:-1]) / 2))

    arma, ma = (-_ARMA_LIMIT, _ARMA_LIMIT), _ARMA_LIMIT * moving_average
    bounds = [(-1, 1), arma, (-ma, ma), (-20, 2), (0, _MOST_PERSISTENT), (0, 1)]
    lag_one = float(np.clip(z[1:] @ z[:-1] / z.size, -0.9, 0.9))
    starts = [
        np.array([0, lag_one, 0, np.log((1 - persistence) * (1 - lag_one**2)), persistence, share])
        for persistence, share in ((0.98, 0.06), (0.9, 0.12), (0.5, 0.4))
    ]
    for start in sorted(starts, key=cost):
        found = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11})
        if converged := bool(found.success and np.isfinite(found.fun)):
            break
    return _model(found.x, centre, unit), converged


def forecast_errors(model: ArmaGarch, y: Floats) -> tuple[float, float]:
    """Standard errors of the next period's mean, in deviations, and of its log deviation.

    By the delta method with the sandwich covariance. An error common to all periods is taken out,
    since the residuals' own risk measure makes up for it.
    """
    mean, sd = model.predict(y)
    units = {"mu": float(y.std()), "omega": model.omega}
    moves = []
    for name, value in asdict(model).items():
        other_mean, other_sd = replace(model, **{name: value + 1e-6 * units.get(name, 1)}).predict(
            y
        )
        moves.append(((other_mean - mean) / sd, np.log(other_sd / sd)))
    in_mean, in_sd = np.array(moves).transpose(1, 2, 0) * 1e6
    past_mean, past_sd, residuals = in_mean[:-1], in_sd[:-1], ((y - mean[:-1]) / sd[:-1])[:, None]
    scores = past_mean * residuals + past_sd * (residuals**2 - 1)
    information = past_mean.T @ past_mean + 2 * past_sd.T @ past_sd
    # The unit ridge keeps a parameter that the data do not identify within its own range.
    effects = scores @ np.linalg.inv(information + np.eye(len(moves)))
    first, second = (np.linalg.norm(effects @ (g[-1] - g.mean(axis=0))) for g in (in_mean, in_sd))
    return float(first), float(second)


def ljung_box(x: Floats, lags: int, fitted: int = 0) -> tuple[float, float]:
    """Statistic and p-value of Ljung and Box (1978)."""
    x = x - x.mean()
    terms = [(x[j:] @ x[:-j] / (x @ x)) ** 2 / (x.size - j) for j in range(1, lags + 1)]
    statistic = float(x.size * (x.size + 2) * sum(terms))
    return statistic, float(chdtrc(lags - fitted, statistic))
