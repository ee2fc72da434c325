"""Dynamic programming, optimal control and business cycles, on grids and by root finding."""

import numpy as np
from methods import central, forward, jacobian, solves, value_iteration
from scipy.integrate import solve_bvp
from scipy.interpolate import CubicSpline, interp1d
from scipy.optimize import brentq, fsolve, minimize, minimize_scalar


def brock_mirman(alpha, beta, A, points=200):
    grid = np.linspace(0.4, 1.6, points) * (alpha * beta * A) ** (1 / (1 - alpha))
    return grid, *value_iteration(lambda k, following: A * k**alpha - following, beta, grid)


@solves("brock-mirman")
def whole_functions(alpha, beta, A, k):
    grid, policy, V = brock_mirman(alpha, beta, A)
    y, (slope, constant) = A * grid**alpha, np.polyfit(np.log(grid), V, 1)
    steady = grid[abs(policy - grid).argmin()]
    return (
        (grid, y - policy),
        (grid, policy),
        (grid, V),
        (grid, policy / y),
        constant,
        slope,
        steady,
    )


@solves("exercise-4.2b")
def read_off_the_grid(alpha, beta, A, k):
    grid, policy, V = brock_mirman(alpha, beta, A)
    slope, constant = np.polyfit(np.log(grid), V, 1)
    following = np.interp(k, grid, policy)
    return constant, slope, A * k**alpha - following, following


@solves("guess-value")
def interpolants(alpha, beta, k):
    grid, policy, V = brock_mirman(alpha, beta, 1, 100)
    slope = (V[-1] - V[0]) / np.log(grid[-1] / grid[0])
    return (
        V[0] - slope * np.log(grid[0]),
        slope,
        interp1d(grid, grid**alpha - policy),
        interp1d(grid, policy),
    )


@solves("brock-mirman-grid")
def discrete(alpha, beta, A):
    return brock_mirman(alpha, beta, A)


@solves("brock-mirman-grid")
def fitted(alpha, beta, A):
    grid = np.linspace(0.4, 1.6, 12) * (alpha * beta * A) ** (1 / (1 - alpha))
    V, change = np.zeros(12), 1
    while change > 1e-4:
        spline = CubicSpline(grid, V)
        best = [
            minimize_scalar(
                lambda x, y=y, f=spline: -np.log(y - x) - beta * f(x),
                bounds=(grid[0], min(grid[-1], y)),
                method="bounded",
            )
            for y in A * grid**alpha
        ]
        policy, new = np.transpose([(x.x, -x.fun) for x in best])
        for _ in range(20):
            new = np.log(A * grid**alpha - policy) + beta * CubicSpline(grid, new)(policy)
        V, change = new, abs(new - V).max()
    return CubicSpline(grid, policy), CubicSpline(grid, V)


@solves("growth-grid")
def partial_depreciation(alpha, beta, delta):
    grid = np.linspace(0.25, 1.75, 200) * (alpha / (1 / beta - 1 + delta)) ** (1 / (1 - alpha))
    return grid, *value_iteration(lambda k, x: k**alpha + (1 - delta) * k - x, beta, grid)


@solves("growth-grid", "policy")
def endogenous_grid(alpha, beta, delta):
    grid = np.linspace(0.25, 2, 200) * (alpha / (1 / beta - 1 + delta)) ** (1 / (1 - alpha))
    wealth = grid**alpha + (1 - delta) * grid
    c, old = wealth / 2, 0
    while abs(c - old).max() > 1e-6:
        today = c / (beta * (alpha * grid ** (alpha - 1) + 1 - delta))
        c, old = np.interp(wealth, today + grid, today), c
    return grid, wealth - c


@solves("exercise-4.2a", "c", "a_next")
def saver(beta, r, sigma, a):
    share = brentq(lambda m: ((1 + r) * (1 - m)) ** sigma - beta * (1 + r), 0, 1)
    return share * (1 + r) * a, (1 - share) * (1 + r) * a


@solves("exercise-4.3b")
def adjustment_costs(alpha, beta, delta, A):
    E, F, change = 0.0, 1.0, 1
    while change > 1e-6:
        s = beta * F * delta / (1 + beta * F * delta)
        new = np.log((1 - s) * A) + beta * (E + F * delta * np.log(s * A))
        E, F, change = new, alpha + beta * F * (alpha * delta + 1 - delta), abs(new - E)
    return E, F


@solves("euler-iteration")
def forward_iteration(alpha, beta, A, k):
    z = 1.0
    for _ in range(30):
        z = 1 + alpha * beta * z
    return z, A * k**alpha / z, A * k**alpha * (1 - 1 / z)


@solves("steady-state")
def steady_state(alpha, beta, delta):
    [k] = fsolve(lambda k: beta * (forward(lambda x: x**alpha, k) + 1 - delta) - 1, 0.1)
    return k, k**alpha - delta * k


@solves("stability")
def saddle(alpha, beta, delta):
    def step(z):
        k = z[0] ** alpha + (1 - delta) * z[0] - z[1]
        return [k, beta * z[1] * (alpha * k ** (alpha - 1) + 1 - delta)]

    J = jacobian(step, steady_state(alpha, beta, delta))
    small, large = np.sort(np.linalg.eigvals(J))
    return (
        *J.ravel(),
        np.trace(J),
        np.linalg.det(J),
        small,
        large,
        small < 1 < large,
        (small - J[0, 0]) / J[0, 1],
    )


@solves("lecture.finite-horizon-euler")
def shooting(alpha, beta, sigma, k0, T):
    def plan(first):
        c, k = [first], [k0**alpha - first]
        while len(c) <= T and k[-1] > 0:
            c.append(c[-1] * (beta * alpha * k[-1] ** (alpha - 1)) ** (1 / sigma))
            k.append(k[-1] ** alpha - c[-1])
        return np.array(c), np.array(k)

    def left(c, k):
        return k[-1] - (T + 1 - len(c))

    c, k = plan(brentq(lambda x: left(*plan(x)), 1e-9, k0**alpha - 1e-9))
    prices = beta ** np.arange(T + 1) * c**-sigma
    return c, k[:-1], prices, prices @ c / (1 - sigma), prices[1] / prices[0]


@solves("lecture.stage-0-value")
def three_periods(alpha, beta, k0):
    def value(k):
        def loss(s):
            k1 = s[0] * k**alpha
            k2 = s[1] * k1**alpha
            return -np.log([k**alpha - k1, k1**alpha - k2, k2**alpha]) @ beta ** np.arange(3)

        return -minimize(loss, [0.3, 0.3], bounds=[(0.001, 0.999)] * 2).fun

    return value(1), value(np.e) - value(1), value(k0)


@solves("exercise-4.4c")
def taste_shocks(alpha, beta, delta, theta, rho):
    return 1, *steady_state(alpha, beta, delta)


@solves("stochastic-steady-state")
def technology_shocks(alpha, beta, delta, rho):
    def conditions(z):
        A, k, c = np.exp(z)
        return [
            A**rho - A,
            beta * (alpha * A * k ** (alpha - 1) + 1 - delta) - 1,
            A * k**alpha - delta * k - c,
        ]

    return np.exp(fsolve(conditions, [0, 0, 0]))


def business_cycle(alpha, beta, delta, leisure_slope):
    def levels(L):
        K = L * brentq(lambda x: beta * (alpha * x ** (alpha - 1) + 1 - delta) - 1, 1e-3, 1e3)
        Y = K**alpha * L ** (1 - alpha)
        return K, L, Y - delta * K, Y, delta * K

    def gap(L):
        _, _, C, Y, _ = levels(L)
        return ((1 - alpha) * Y / L / C - leisure_slope(1 - L)) ** 2

    return levels(minimize_scalar(gap, bounds=(0.01, 0.99), method="bounded").x)


@solves("exercise-4.5a-steady-state")
def curved_leisure(alpha, beta, delta, theta, gamma):
    return business_cycle(alpha, beta, delta, lambda x: theta * x**-gamma)


@solves("rbc-labor-steady-state")
def log_leisure(alpha, beta, delta, gamma):
    return business_cycle(alpha, beta, delta, lambda x: gamma / x)


@solves("markov-chain")
def markov(p1, dist):
    P = np.array([[p1, 1 - p1]] * 2)
    return *(dist @ P), *np.linalg.matrix_power(P, 1000)[0]


@solves("exercise-5.1d")
def hours(beta, delta, rho, alpha, A):
    def levels(z):
        k, hours = np.exp(z)
        y = A * k**alpha * hours ** (1 - alpha)
        return k, hours, y - delta * k, y, alpha * y / k, (1 - alpha) * y / hours

    def conditions(z):
        _, hours, c, _, R, w = levels(z)
        return [R - delta - rho, beta * c / w - 1 + hours]

    return levels(fsolve(conditions, [0, -1]))


@solves("exercise-5.3b")
def tobin(alpha, r, chi, k, q):
    def H(k, i):
        return k**alpha - i - chi * i**2 / (2 * k) + q * i

    i = minimize_scalar(lambda i: -H(k, i)).x
    return i, r * q - central(lambda k: H(k, i), k)


@solves("exercise-5.3c")
def tobin_saddle(alpha, r, chi):
    def rates(z):
        k, q = z
        return [k * (q - 1) / chi, r * q - alpha * k ** (alpha - 1) - (q - 1) ** 2 / (2 * chi)]

    k = brentq(lambda k: rates([k, 1])[1], 1e-3, 1e4)
    return k, 1, 0, *np.sort(np.linalg.eigvals(jacobian(rates, [k, 1])))


@solves("ramsey-saddle-path")
def boundary_value(alpha, delta, rho, sigma, k0, t):
    rest = (alpha / (rho + delta)) ** (1 / (1 - alpha))
    steady = [rest, rest**alpha - delta * rest]

    def rates(_, z):
        k, c = np.exp(z)
        return [k ** (alpha - 1) - delta - c / k, (alpha * k ** (alpha - 1) - delta - rho) / sigma]

    dates = np.linspace(0, 300, 300)
    path = solve_bvp(
        rates,
        lambda a, b: [a[0] - np.log(k0), b[0] - np.log(rest)],
        dates,
        np.outer(np.log(steady), np.ones(300)),
    ).sol
    return np.exp(path(0)[1]), *np.exp(path(t)), *steady
