"""Difference and differential equations, by iteration, `solve_ivp` and `odeint`."""

import numpy as np
from methods import flow, forward, jacobian, solves
from scipy.integrate import odeint, quad, solve_ivp
from scipy.optimize import brentq, fixed_point, fsolve, newton


def iterated(step, x, tol=1e-8):
    while abs(step(x) - x) > tol:
        x = step(x)
    return x


def fixed_points(f, starts):
    points = {round(fsolve(lambda x: f(x) - x, start)[0], 6) for start in starts}
    return [(x, forward(f, x), "stable" if abs(forward(f, x)) < 1 else "unstable") for x in points]


@solves("example-1.1")
def eigen():
    A = np.array([[2, 3], [5, 4]])
    return np.linalg.eigvals(A), np.trace(A), np.linalg.det(A), np.linalg.eig(A)


@solves("exercise-1.4c")
def characteristic_roots():
    roots = np.roots(np.poly([[3, -2], [1, 0]]))
    return roots, roots.sum(), roots.prod()


@solves("linear-difference", "solution", "x_t")
def by_loop(a, b, x0, t):
    def path(t):
        x = x0
        for _ in range(int(t)):
            x = a * x + b
        return x

    return path, path(t)


@solves("exercise-1.1-1")
def quadratic_map():
    return fixed_points(lambda y: 2 * y - y**2, [-1, 2])


@solves("exercise-1.2-2")
def solow_by_iteration(alpha, s, delta):
    printed = brentq(lambda K: s * K**alpha - delta * K - K, 1e-9, 1e4)
    return printed, iterated(lambda K: s * K**alpha + (1 - delta) * K, 1.0, 1e-6)


@solves("exercise-1.3-2", "k_star_usual")
def solow_fixed_point(A, alpha, s, n, delta):
    return fixed_point(lambda k: (s * A * k**alpha + (1 - delta) * k) / (1 + n), 1e5)


@solves("exercise-1.3-3", "k_t_printed", "k_t_usual")
def implicit_steps(A, alpha, s, n, delta, k0, t):
    printed = usual = k0
    for _ in range(t):
        printed = brentq(
            lambda k, old: k - (1 - delta) * old / (1 + n) - s * A * k**alpha,
            1e-9,
            1e6,
            args=(printed,),
        )
        usual = (s * A * usual**alpha + (1 - delta) * usual) / (1 + n)
    return printed, usual


@solves("exercise-2.16-dynamics-5")
def olg_steady_state(alpha, beta, gamma, phi):
    total = 1 + beta + gamma
    return iterated(
        lambda k: beta / total * (1 - alpha) * k**alpha / (1 + gamma / phi / total), 1.0
    )


@solves("ode-by-quadrature")
def by_quadrature(a, b, y0, t):
    def path(t):
        return y0 + quad(lambda s: a * s * np.exp(-b * s), 0, t)[0]

    return path, path(t)


@solves("ode-by-quadrature")
def by_runge_kutta(a, b, y0, t):
    path = flow(lambda s, y: a * s * np.exp(-b * s), y0)
    return path, path(t)


@solves("exercise-3.1-1")
def linear_ode(x0, t):
    path = flow(lambda s, x: 4 - 2 * x, x0)
    return path, path(t), [(newton(lambda x: 4 - 2 * x, 0), "stable")]


@solves("exercise-3.1-3", "x_t")
def cubic_ode(x0, t):
    return flow(lambda s, x: x * (2 - x) * (x - 1), x0)(t)


@solves("bernoulli-equation")
def bernoulli_odeint(a, b, r, x0, t):
    def path(t):
        return odeint(lambda x, s: b * x**r - a * x, x0, [0, t])[-1, 0]

    return path, path(t)


@solves("bernoulli-equation", "x_t")
def bernoulli(a, b, r, x0, t):
    return flow(lambda s, x: b * x**r - a * x, x0)(t)


@solves("theorem-3.2.1", "solution", "x_t")
def exponential(lam, x0, t):
    path = flow(lambda s, x: lam * x, x0)
    return path, path(t)


@solves("theorem-3.2.5")
def forced(lam, b, x0, t):
    path = solve_ivp(lambda s, x: lam * x + b * s, (0, 10), [x0], dense_output=True).sol
    return lambda s: path(s)[0], path(t)[0]


@solves("variable-coefficient-ode", "x_t")
def variable_coefficient(a, b, x0, t):
    return flow(lambda s, x: a * s * x + b * s, x0)(t)


@solves("variable-coefficient-ode", "x_t")
def classical_runge_kutta(a, b, x0, t):
    def f(s, x):
        return a * s * x + b * s

    x, h = x0, t / 100
    for s in h * np.arange(100):
        k1 = f(s, x)
        k2 = f(s + h / 2, x + h * k1 / 2)
        k3 = f(s + h / 2, x + h * k2 / 2)
        x += h * (k1 + 2 * k2 + 2 * k3 + f(s + h, x + h * k3)) / 6
    return x


@solves("exercise-3.3-2")
def capital_path(gamma, beta, alpha, theta, K0, t):
    path = flow(lambda s, K: gamma * beta * K**alpha + theta * K, K0)
    return path, path(t)


@solves("ramsey-linearisation")
def ramsey_jacobian(A, alpha, delta, rho):
    def rates(z):
        k, c = z
        return [A * k**alpha - c - delta * k, (alpha * A * k ** (alpha - 1) - delta - rho) * c]

    k = brentq(lambda k: rates([k, 1])[1], 1e-6, 1e6)
    J = jacobian(rates, [k, A * k**alpha - delta * k])
    return np.trace(J), np.linalg.det(J), np.linalg.eigvals(J), "saddle"


@solves("exercise-3.6-1")
def pollution(s, alpha, delta, beta, gamma):
    def rates(z):
        return [s * z[0] ** alpha - delta * z[0], z[0] ** beta - gamma * z[1]]

    rest = odeint(lambda z, _: rates(z), [1, 1], [0, 2000])[-1]
    return *rest, np.linalg.eigvals(jacobian(rates, rest)), "stable"


@solves("exercise-3.6-2")
def solow_path(s, alpha, delta, K0, t):
    path = flow(lambda _, K: s * K**alpha - delta * K, K0)
    return path, path(t), path(2000)


@solves("exercise-3.7b-2")
def is_lm(a, b, tau, h, k, u, m0, alpha, beta):
    return fsolve(
        lambda z: [a + b * (1 - tau) * z[0] - h * z[1] - z[0], k * z[0] - u * z[1] - m0], [100, 1]
    )
