"""ARMA(1,1)-GARCH(1,1) by Gaussian quasi-likelihood.

    y[t] = mu + phi y[t-1] + theta u[t-1] + u[t],   s2[t] = omega + alpha u[t-1]^2 + beta s2[t-1]

as in Daouia, Stupfler and Usseglio-Carleve (2023), section 5.3.2.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc

from ..arrays import Floats
from .recursion import recursion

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
        shocks = recursion(y - self.mu - self.phi * lagged[:-1], -self.theta)
        mean = self.mu + self.phi * lagged + self.theta * np.append(0.0, shocks)
        square = shocks * shocks
        news = np.append(square.mean(), self.omega + self.alpha * square)
        return mean, np.sqrt(recursion(news, self.beta))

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


def _cost(x: Floats, z: Floats, lagged: Floats) -> tuple[float, Floats]:
    """Minus the mean log likelihood, and its gradient in the search's parameters.

    The gradient runs both recursions backwards, so it costs no more than the likelihood itself.
    """
    model, (persistence, share), n = _model(x), x[4:].tolist(), z.size
    shocks = recursion(z - model.mu - model.phi * lagged, -model.theta)
    square = shocks * shocks
    news = np.append(square.sum() / n, model.omega + model.alpha * square[:-1])
    variance = recursion(news, model.beta)
    ratio = square / variance
    # The derivatives of n times the cost in each period's news, and then in its shock's input.
    in_news = recursion((1 - ratio) / (2 * variance), model.beta, backwards=True)
    through_news = np.append(model.alpha * in_news[1:], 0.0) + in_news[0] / n
    in_input = recursion(shocks * (1 / variance + 2 * through_news), -model.theta, backwards=True)
    in_alpha, in_beta = in_news[1:] @ square[:-1], in_news[1:] @ variance[:-1]
    gradient = (
        -in_input.sum(),
        -in_input @ lagged,
        -in_input[1:] @ shocks[:-1],
        model.omega * in_news[1:].sum(),
        share * in_alpha + (1 - share) * in_beta,
        persistence * (in_alpha - in_beta),
    )
    return float(np.log(variance).sum() + ratio.sum()) / (2 * n), np.array(gradient) / n


def fit_arma_garch(y: Floats, moving_average: bool = True) -> tuple[ArmaGarch, bool]:
    """The fitted model, and whether the search converged."""
    centre, unit = float(y.mean()), float(y.std())
    z = (y - centre) / unit

    lagged = np.append(z.mean(), z[:-1])

    def cost(x: Floats) -> tuple[float, Floats]:
        return _cost(x, z, lagged)

    arma, ma = (-_ARMA_LIMIT, _ARMA_LIMIT), _ARMA_LIMIT * moving_average
    bounds = [(-1, 1), arma, (-ma, ma), (-20, 2), (0, _MOST_PERSISTENT), (0, 1)]
    lag_one = float(np.clip(z[1:] @ z[:-1] / z.size, -0.9, 0.9))
    starts = [
        np.array([0, lag_one, 0, np.log((1 - persistence) * (1 - lag_one**2)), persistence, share])
        for persistence, share in ((0.98, 0.06), (0.9, 0.12), (0.5, 0.4))
    ]
    for start in sorted(starts, key=lambda x: cost(x)[0]):
        found = minimize(
            cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11}
        )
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
