"""Stochastic calculus, option pricing and plain calculus, by quadrature and differences."""

import numpy as np
from methods import call_and_put, central, five_term_cdf, flow, forward, jacobian, solves
from numpy import exp, log, sqrt
from scipy.integrate import quad, simpson, solve_ivp, trapezoid
from scipy.optimize import bisect, fsolve, minimize, newton


def normal_mean(f, low=-10, high=10):
    return quad(lambda z: f(z) * exp(-z * z / 2) / sqrt(2 * np.pi), low, high)[0]


@solves("expectation-of-function")
def normal_moments(m, sd, x):
    return five_term_cdf((x - m) / sd), normal_mean(lambda z: (m + sd * z) ** 3)


@solves("exercise-6.1")
def martingale(s, t, w):
    return normal_mean(lambda z: (w + sqrt(t - s) * z) ** 2 - t), normal_mean(
        lambda z: t * z**2 - t
    )


@solves("gbm")
def gauss_hermite(S0, mu, sigma, T):
    z, weights = np.polynomial.hermite_e.hermegauss(10)
    weights, logs = weights / weights.sum(), log(S0) + (mu - sigma**2 / 2) * T + sigma * sqrt(T) * z
    return [
        x for y in (exp(logs), logs) for x in (weights @ y, weights @ y**2 - (weights @ y) ** 2)
    ]


@solves("ou-moments")
def moment_equations(X0, alpha, sigma, t, x):
    m, v = solve_ivp(lambda _, z: [-alpha * z[0], sigma**2 - 2 * alpha * z[1]], (0, t), [X0, 0]).y[
        :, -1
    ]
    return m, v, five_term_cdf((x - m) / sqrt(v))


@solves("vasicek")
def short_rate(r0, mu, alpha, sigma, t):
    return flow(lambda _, r: alpha * (mu - r), r0)(t), quad(
        lambda s: sigma**2 * exp(-2 * alpha * s), 0, t
    )[0]


@solves("wiener-integral")
def trapezoids(a, b, t, x):
    s = np.linspace(0, t, 100)
    variance = trapezoid((a + b * s) ** 2, s)
    return 0, variance, five_term_cdf(x / sqrt(variance))


@solves("ito-isometry")
def isometry(t, lam):
    return t**2 / 2, quad(lambda s: normal_mean(lambda z: exp(2 * lam * sqrt(s) * z)), 0, t)[0]


@solves("simulate-brownian")
def brownian(T, n_steps, n_paths, rng):
    return np.c_[np.zeros(n_paths), rng.normal(0, sqrt(T / n_steps), (n_paths, n_steps)).cumsum(1)]


@solves("simulate-gbm")
def geometric(S0, mu, sigma, T, n_steps, n_paths, rng):
    drift = (mu - sigma**2 / 2) * np.linspace(0, T, n_steps + 1)
    return S0 * exp(drift + sigma * brownian(T, n_steps, n_paths, rng))


@solves("simulate-ito-sum")
def ito_sums(T, n_steps, n_paths, rng):
    W = brownian(T, n_steps, n_paths, rng)
    return (W[:, :-1] * np.diff(W)).sum(axis=1)


@solves("monte-carlo-call")
def monte_carlo(S0, K, r, sigma, T, n_paths, rng):
    return exp(-r * T) * np.maximum(geometric(S0, r, sigma, T, 1, n_paths, rng)[:, 1] - K, 0).mean()


@solves("forward-price")
def forward_in_cents(S0, r, T):
    return round(S0 * exp(r * T), 2)


@solves("forward-dividend-yield")
def forward_by_root(S0, r, q, T):
    return newton(lambda F: S0 * exp(-q * T) - F * exp(-r * T), S0)


@solves("minimum-variance-hedge")
def hedge(rho, sigma_S, sigma_F):
    best = minimize(
        lambda h: sigma_S**2 + (h[0] * sigma_F) ** 2 - 2 * h[0] * rho * sigma_S * sigma_F, [0.0]
    )
    return best.x[0], best.fun


@solves("put-call-parity")
def parity_to_four_places(S, K, r, T, call):
    return np.round([call - S + K * exp(-r * T), S - K * exp(-r * T)], 4)


@solves("binomial-replication")
def replication(S0, u, d, r, f_u, f_d):
    shares, cash = fsolve(
        lambda z: z[0] * S0 * np.array([u, d]) + z[1] * exp(r) - [f_u, f_d], [0, 0]
    )
    return shares, cash, shares * S0 + cash


@solves("example-9.3", "put")
def american_in_cents(S0, K, r, u, d, n, dt):
    q, values = (exp(r * dt) - d) / (u - d), np.zeros(n + 2)
    for i in range(n, -1, -1):
        prices = S0 * u ** np.arange(i + 1) * d ** np.arange(i, -1, -1)
        values = np.maximum(K - prices, exp(-r * dt) * (q * values[1:] + (1 - q) * values[:-1]))
    return round(values[0], 2)


@solves("digital-call")
def digital(S, K, r, sigma, T):
    slope = central(lambda K: call_and_put(S, K, r, sigma, T)[0], K, 0.01)
    return -slope, -slope * exp(r * T)


@solves("asset-or-nothing-call")
def asset_or_nothing(S, K, r, sigma, T):
    drift, spread = (r - sigma**2 / 2) * T, sigma * sqrt(T)
    return exp(-r * T) * normal_mean(
        lambda z: S * exp(drift + spread * z), (log(K / S) - drift) / spread, 20
    )


@solves("black-scholes")
def textbook_cdf(S, K, r, sigma, T):
    return call_and_put(S, K, r, sigma, T, N=five_term_cdf)


@solves("black-scholes", "call")
def binomial_tree(S, K, r, sigma, T, n=500):
    u = exp(sigma * sqrt(T / n))
    q = (exp(r * T / n) - 1 / u) / (u - 1 / u)
    values = np.maximum(S * u ** np.arange(-n, n + 1, 2) - K, 0)
    for _ in range(n):
        values = q * values[1:] + (1 - q) * values[:-1]
    return exp(-r * T) * values[0]


@solves("black-scholes", "put")
def payoff_quadrature(S, K, r, sigma, T):
    drift, spread = (r - sigma**2 / 2) * T, sigma * sqrt(T)
    return exp(-r * T) * normal_mean(lambda z: max(K - S * exp(drift + spread * z), 0))


@solves("garman-kohlhagen")
def currency(S, K, r, q, sigma, T):
    return call_and_put(S, K, r, sigma, T, q, five_term_cdf)


@solves("greeks")
def bumped(S, K, r, sigma, T, h=1e-4):
    def prices(z):
        return call_and_put(z[0], K, *z[1:])

    delta, rho, vega, decay, lam = jacobian(prices, [S, r, sigma, T, 0], h).T
    up, here, down = (prices([x, r, sigma, T])[0] for x in (S + 0.01, S, S - 0.01))
    return *delta, (up - 2 * here + down) / 0.01**2, *-decay, vega[0], *rho, *lam


@solves("differentiation-rules")
def derivatives(n, c, x):
    def all_of(x):
        f, g = x**n, log(x)
        return np.array([c * f, f + g, f * g, f / g, g**n, exp(f), exp(x), 1 / x])

    return forward(all_of, x, 1e-5)


@solves("example-A.1")
def hyperbola(x):
    return 5 / x, forward(lambda x: 5 / x, x, 1e-4)


@solves("integration-rules")
def integrals(k, n, a, lo, hi):
    x = np.linspace(lo, hi, 101)
    return [
        simpson(y, x=x)
        for y in (k + 0 * x, x**n, exp(x), 1 / x, exp(a * x), log(x), x * exp(a * x))
    ]


@solves("implicit-function-theorem")
def implicit(a, b, x):
    def y(x):
        return fsolve(lambda y: y**3 + a * x * y - b, 1)[0]

    return y(x), forward(y, x)


@solves("intermediate-value-quartic")
def quartic():
    return -3, 15, True, [round(bisect(lambda x: x**4 + x - 3, -1, 2), 3)]


@solves("gradient-hessian-jacobian", "gradient", "hessian", "jacobian")
def differences(x, y, z):
    def functions(v):
        x, y, z = v
        return [x**2 * y + y * exp(z), x * y * z, z * log(x) + y**2]

    def gradient(v):
        return jacobian(functions, v, 1e-5)[0]

    return gradient([x, y, z]), jacobian(gradient, [x, y, z], 1e-4), jacobian(functions, [x, y, z])
