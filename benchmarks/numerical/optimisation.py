"""Static optimisation, by SciPy's optimisers and root finders."""

import numpy as np
from methods import central, forward, jacobian, solves
from numpy import log
from scipy import stats
from scipy.optimize import brentq, fmin, fsolve, linprog, minimize, minimize_scalar, root


def log_utility(weights, goods):
    return np.dot(weights, log(goods)) if min(goods) > 0 else -1e10


@solves("lecture.olg-demands")
def olg_bounded(w, R, beta):
    best = minimize_scalar(
        lambda s: -log(w - s) - beta * log(R * s), bounds=(0, w), method="bounded"
    )
    return w - best.x, R * best.x, best.x, 1 / (w - best.x), -best.fun


@solves("lecture.olg-demands", "c_young", "c_old", "saving")
def olg_nelder_mead(w, R, beta):
    [s] = fmin(lambda s: -log_utility([1, beta], [w - s[0], R * s[0]]), [w / 2], disp=False)
    return w - s, R * s, s


@solves("lecture.olg-demands", "c_young", "c_old")
def olg_slsqp(w, R, beta):
    budget = {"type": "eq", "fun": lambda c: w - c[0] - c[1] / R}
    return minimize(
        lambda c: -log(c[0]) - beta * log(c[1]),
        [w / 2, w / 2],
        bounds=[(1e-6, None)] * 2,
        constraints=budget,
    ).x


@solves("lecture.olg-demands", "c_young", "c_old", "multiplier")
def olg_conditions(w, R, beta):
    return fsolve(
        lambda z: [1 - z[2] * z[0], beta * R - z[2] * z[1], z[0] + z[1] / R - w],
        [w / 2, w / 2, 2 / w],
    )


@solves("exercise-1.6-1")
def farm(alpha, beta, p):
    return minimize(
        lambda q: alpha * q[0] + beta * q[0] ** 2 - p * q[0], [1.0], bounds=[(0, None)]
    ).x[0]


@solves("exercise-1.6-1")
def farm_bounded(alpha, beta, p):
    return minimize_scalar(
        lambda q: alpha * q + beta * q**2 - p * q, bounds=(0, 10), method="bounded"
    ).x


@solves("theorem-2.1.3", "x_1", "x_2", "x_3", "value", "minors")
def quadratic_form(H, b):
    x = root(lambda x: H @ x + b, np.zeros(3)).x
    return *x, x @ H @ x / 2 + b @ x, [np.linalg.det(H[:n, :n]) for n in (1, 2, 3)]


@solves("theorem-2.1.5", "eigenvalues")
def eigenvalues(matrix):
    return np.linalg.eigvalsh(matrix)


@solves("example-2.1")
def stationary_points():
    def gradient(z):
        return [4 * z[0] ** 3 - z[1], 2 * z[1] - z[0]]

    points = []
    for start in (-1, 0, 1):
        z = fsolve(gradient, [start, start])
        determinant = np.linalg.det(jacobian(gradient, z))
        points.append((*z, determinant, "minimum" if determinant > 0 else "saddle"))
    return points


@solves("theorem-2.2.1")
def cobb_douglas(a, b, p, q, m):
    best = minimize_scalar(
        lambda x: -(x**a) * ((m - p * x) / q) ** b, bounds=(0, m / p), method="bounded"
    )
    return best.x, (m - p * best.x) / q, -a * best.fun / best.x / p, -best.fun


@solves("theorem-2.2.1", "x", "y")
def cobb_douglas_slsqp(a, b, p, q, m):
    budget = {"type": "eq", "fun": lambda z: m - p * z[0] - q * z[1]}
    return minimize(
        lambda z: -a * log(z[0]) - b * log(z[1]),
        [m / p / 2, m / q / 2],
        bounds=[(1e-6, None)] * 2,
        constraints=budget,
    ).x


@solves("example-2.2")
def envelope(a):
    def f(x, a):
        return -(x**2) + 2 * a * x + 4 * a**2

    def peak(a):
        return minimize(lambda x: -f(x[0], a), [0.0])

    x = peak(a).x[0]
    return x, f(x, a), central(lambda a: -peak(a).fun, a), forward(lambda a: f(x, a), a)


@solves("exercise-2.3-1")
def fertility(w, phi, beta, gamma, r):
    def loss(z):
        return -log_utility([1, beta, gamma], [w * (1 - phi * z[0]) - z[1], (1 + r) * z[1], z[0]])

    return minimize(loss, [1, w / 4], method="Nelder-Mead").x


@solves("exercise-2.3-1")
def fertility_bfgs(w, phi, beta, gamma, r):
    def loss(z):
        n, s = np.exp(z)
        return -log_utility([1, beta, gamma], [w * (1 - phi * n) - s, (1 + r) * s, n])

    return np.exp(minimize(loss, log([1, w / 4])).x)


@solves("exercise-2.3-2", "n", "s")
def childless(w, phi, beta, gamma, r, theta, nu):
    def loss(z):
        n, s = z
        return -log_utility(
            [1, beta, gamma], [w * (1 - phi * n) - theta * n - s, (1 + r) * s, n + nu]
        )

    return minimize(loss, [0.1, w / 4], method="SLSQP", bounds=[(0, None), (1e-6, w)]).x


@solves("kkt-minimum")
def nearest_point(a, b, c):
    limit = {"type": "ineq", "fun": lambda z: c - z[0] - 2 * z[1]}
    best = minimize(lambda z: (z[0] - a) ** 2 + (z[1] - b) ** 2, [0, 0], constraints=limit)
    return *best.x, best.fun, 2 * (best.x[0] - a)


@solves("theorem-2.3.3", "x", "y", "value")
def nearest_in_triangle(a, b, c):
    limit = {"type": "ineq", "fun": lambda z: c - z[0] - z[1]}
    best = minimize(
        lambda z: (z[0] - a) ** 2 + (z[1] - b) ** 2,
        [0.1, 0.1],
        bounds=[(0, None)] * 2,
        constraints=limit,
    )
    return *best.x, -best.fun


@solves("example-2.3")
def rectangle():
    best = minimize(
        lambda z: -z[0] * z[1],
        [1, 1],
        constraints={"type": "eq", "fun": lambda z: 2 * z[0] + z[1] - 100},
    )
    return *best.x, best.x[0], -best.fun


@solves("example-2.4")
def product_on_a_line():
    [x] = fmin(lambda x: -x[0] * (6 - x[0]), [1.0], disp=False)
    return x, 6 - x, x * (6 - x), x, np.linalg.det([[0, 1, 1], [1, 0, 1], [1, 1, 0]]), "max"


@solves("exercise-2.5-2")
def contract(kappa, m, r, sigma, w):
    def terms(gamma):
        a = (gamma / kappa) ** (1 / (m - 1))
        return a, gamma, w - gamma * a + gamma**2 * r * sigma**2 / 2 + kappa * a**m / m

    return terms(
        minimize_scalar(
            lambda g: terms(g)[2] - (1 - g) * terms(g)[0], bounds=(0, 1), method="bounded"
        ).x
    )


@solves("example-2.6")
def on_the_disc():
    best = minimize(
        lambda z: 2 * z[1] - z[0] ** 2,
        [0, 0],
        constraints={"type": "ineq", "fun": lambda z: 1 - z @ z},
    )
    return *best.x, -1 / best.x[1], best.fun


@solves("exercise-2.6-1")
def poisson(sample):
    return minimize_scalar(
        lambda x: -stats.poisson.logpmf(sample, x).sum(), bounds=(1e-6, 20), method="bounded"
    ).x


@solves("exercise-2.6-2")
def normal_sample(sample):
    def loss(z):
        return len(sample) * z[1] + ((sample - z[0]) ** 2).sum() / np.exp(z[1])

    mean, log_variance = minimize(loss, [1, 0.5], method="Nelder-Mead").x
    return mean, np.exp(log_variance)


@solves("exercise-2.7a")
def lagrange_by_fsolve():
    x, y, lam = fsolve(lambda z: [-2 * z[0] - z[2], -1 - z[2], z[0] + z[1]], [1, 1, 1])
    return x, y, 7 - y - x**2, lam, np.linalg.det([[0, 1, 1], [1, -2, 0], [1, 0, 0]]), "maximum"


@solves("example-2.8", "x", "y")
def quasilinear(m, p):
    budget = {"type": "ineq", "fun": lambda z: m - p * z[0] - z[1]}
    return minimize(
        lambda z: -z[0] - log(1 + z[1]), [0.1, 0.1], bounds=[(0, None)] * 2, constraints=budget
    ).x


@solves("exercise-2.12-1b")
def least_cost(w1, w2, y, alpha):
    target = {"type": "eq", "fun": lambda x: x[0] ** alpha * x[1] ** (1 - alpha) - y}
    return minimize(
        lambda x: w1 * x[0] + w2 * x[1], [y, y], bounds=[(1e-6, None)] * 2, constraints=target
    ).fun


@solves("exercise-2.12-3")
def leontief(w1, w2, y, a, b):
    best = linprog([w1, w2], A_ub=[[-a, 0], [0, -b]], b_ub=[-y, -y])
    return *best.x, best.fun


@solves("exercise-2.13", "x0", "x1")
def corner(p1, m):
    x1 = minimize_scalar(lambda x: p1 * x - m - log(x), bounds=(0, m / p1), method="bounded").x
    return m - p1 * x1, x1


@solves("exercise-2.16-household-2")
def household_powell(beta, gamma, phi, w, R):
    def loss(z):
        return -log_utility([1, beta, gamma], [w * (1 - phi * z[1]) - z[0], R * z[0], z[1]])

    return minimize(loss, [w / 4, 1], method="Powell").x


@solves("exercise-2.16-firm-1")
def factor_prices(alpha, K, L):
    return jacobian(lambda z: z[0] ** alpha * z[1] ** (1 - alpha), [K, L], 1e-5)


@solves("exercise-2.18-1")
def aspirations(beta, theta, w, a, R):
    room = w - theta * a
    return brentq(lambda s: beta / s - 1 / (room - s), 1e-9, room - 1e-9)


@solves("sims.static-problem")
def central_bank(E_eps1, theta0, theta1, alpha, beta):
    def inflation(u):
        return (theta0 + E_eps1 - u) / theta1

    [u] = minimize(lambda u: beta * inflation(u[0]) ** 2 + alpha * u[0] ** 2, [1.0]).x
    return u, inflation(u)
