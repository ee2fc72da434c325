"""Programs for cases that the other batches leave out. They guided no change to the grader."""

import numpy as np
from methods import (
    call_and_put,
    central,
    five_term_cdf,
    flow,
    forward,
    jacobian,
    solves,
    value_iteration,
)
from numpy import exp, log, sqrt
from scipy.integrate import quad, solve_bvp, solve_ivp
from scipy.optimize import (
    brentq,
    fsolve,
    least_squares,
    linprog,
    minimize,
    minimize_scalar,
    newton,
    root,
)


@solves("exercise-1.3-4")
def solow_slopes(A, alpha, s, n, delta):
    def usual(k):
        return (s * A * k**alpha + (1 - delta) * k) / (1 + n)

    def printed(old):
        return fsolve(lambda k: k - (1 - delta) * old / (1 + n) - s * A * k**alpha, old)[0]

    first = brentq(lambda k: (n + delta) / (1 + n) * k - s * A * k**alpha, 1e-6, 1e8)
    second = brentq(lambda k: usual(k) - k, 1e-6, 1e8)
    return forward(printed, first, 1e-4 * first), "stable", forward(usual, second), "stable"


@solves("exercise-1.5e")
def logistic_map(t):
    def f(x):
        return 3.84 * x * (1 - x)

    path = [0.1]
    for _ in range(2000):
        path.append(f(path[-1]))
    points = [newton(lambda x: f(x) - x, start) for start in (0.1, 0.9)]
    return (
        path[t],
        [(x, forward(f, x), "unstable") for x in points],
        np.unique(np.round(path[-30:], 4)),
    )


@solves("exercise-2.18-4", "eigenvalues")
def aspirations(A, alpha, beta, theta):
    def step(z):
        wage = (1 - alpha) * A * z[0] ** alpha
        saving = beta * (wage - theta * z[1]) / (1 + beta)
        return np.array([saving, wage - saving])

    def gap(k):
        return step([k, (1 - alpha) * A * k**alpha - k])[0] - k

    k = brentq(gap, 1e-9, 1e4)
    return np.linalg.eigvals(jacobian(step, [k, (1 - alpha) * A * k**alpha - k], 1e-8))


@solves("theorem-2.2.2", "x", "y", "z", "value", "multiplier")
def box(a, b, c, m):
    def loss(v):
        return -v[0] * v[1] * (m - a * v[0] - b * v[1]) / c if min(v) > 0 else 1e10

    best = minimize(loss, [m / a / 4, m / b / 4], method="Nelder-Mead")
    x, y = best.x
    return x, y, (m - a * x - b * y) / c, -best.fun, x * y / c


@solves("theorem-2.3.2", "x", "y", "value")
def three_limits(a, b, c1, c2, c3):
    limits = {"type": "ineq", "fun": lambda z: [c1 - z[0] - z[1], c2 - z[0] - b * z[1], c3 - z[0]]}
    best = minimize(
        lambda z: -log(z[0]) - a * log(z[1]),
        [0.3, 0.3],
        bounds=[(1e-6, None)] * 2,
        constraints=limits,
    )
    return *best.x, -best.fun


@solves("exercise-2.7b")
def cobyla():
    limit = {"type": "ineq", "fun": lambda z: 8 - z.sum()}
    best = minimize(lambda z: -z[0] * (z[1] + 4), [1, 1], method="COBYLA", constraints=limit)
    return *best.x, -best.fun, best.x[0], 2, "maximum"


@solves("example-2.5", "x", "y", "z", "value")
def trust_region():
    planes = {"type": "eq", "fun": lambda v: [3 * v[0] + v[1] + v[2] - 5, v.sum() - 1]}
    best = minimize(lambda v: v @ v, [1, 0, 2], method="trust-constr", constraints=planes)
    return *best.x, best.fun


@solves("exercise-2.10-2", "value_without")
def no_technology(beta, gamma, k0, lam, a):
    y = gamma * k0
    return -minimize_scalar(
        lambda k: -log(y - k) - beta * log(gamma * k), bounds=(0, y), method="bounded"
    ).fun


@solves("exercise-2.12-1a")
def input_demands(w1, w2, y, A, alpha, beta):
    def other(x1):
        return (y / A / x1**alpha) ** (1 / beta)

    best = minimize(lambda z: w1 * exp(z[0]) + w2 * other(exp(z[0])), [0.0])
    return exp(best.x[0]), other(exp(best.x[0])), best.fun


@solves("exercise-2.12-2", "x1_printed", "x2_printed", "cost_printed")
def printed_technology(w1, w2, y, rho):
    target = {"type": "eq", "fun": lambda x: x[0] * x[1] - y}
    best = minimize(
        lambda x: w1 * x[0] + w2 * x[1], [1, y], bounds=[(1e-6, None)] * 2, constraints=target
    )
    return *best.x, best.fun


@solves("exercise-2.12-4")
def substitutes(w1, w2, y, a, b):
    best = linprog([w1, w2], A_eq=[[a, b]], b_eq=[y])
    return *best.x, best.fun


@solves("exercise-2.14-1", "rho", "c")
def religion(alpha, beta, w, h, zeta):
    def loss(rho):
        return -log((1 - rho) * w) - beta * log(h**alpha * (1 + rho) ** (1 - alpha)) - zeta * rho

    [rho] = minimize(lambda z: loss(z[0]), [0.2], bounds=[(0, 0.999)]).x
    return rho, (1 - rho) * w


@solves("olg-household-solution")
def household_hessian(beta, gamma, phi, w, R):
    def gradient(z):
        c = w * (1 - phi * z[1]) - z[0]
        return [beta / z[0] - 1 / c, gamma / z[1] - w * phi / c]

    z = least_squares(gradient, [w / 5, 0.1 / phi], bounds=(0, [w / 2, 0.49 / phi])).x
    H = jacobian(gradient, z)
    return *z, H[0, 0], H[0, 1], H[1, 1], np.linalg.det(H)


@solves("exercise-3.1-2")
def logistic_ode(x0, t):
    path = flow(lambda _, x: x * (3 - x), x0)
    return path, path(t), [(0, "unstable"), (3, "stable")]


@solves("exercise-3.1-4", "solution", "N_t")
def population(r, K, N0, t):
    path = flow(lambda _, N: r * N * (1 - N / K), N0)
    return path, path(t)


@solves("theorem-3.2.2", "x_t")
def lsoda(lam, b, x0, t):
    return solve_ivp(lambda _, x: lam * x + b, (0, t), [x0], method="LSODA").y[0, -1]


@solves("exercise-3.8", "k_star", "q_star", "determinant", "eigenvalues", "type")
def q_theory(r, chi, A, alpha):
    def rates(z):
        k, q = z
        return [(q - 1) * k / chi, r * q - alpha * A * k ** (alpha - 1) - (q - 1) ** 2 / (2 * chi)]

    k = exp(newton(lambda x: rates([exp(x), 1])[1], 0.0))
    J = jacobian(rates, [k, 1], 1e-5)
    return k, 1, np.linalg.det(J), np.linalg.eigvals(J), "saddle"


@solves("exercise-3.7a-1")
def planar(kappa1, kappa2, t):
    A = np.array([[1, 1], [4, 1]])

    def path(t):
        return solve_ivp(lambda _, z: A @ z, (0, t), [kappa1, kappa2]).y[:, -1]

    return np.linalg.eigvals(A), path, *path(t)


@solves("exercise-3.6-3")
def taxed_pollution(s, alpha, delta, beta, gamma, tau):
    def rates(z):
        K, P = z
        return np.array([K * (s * K ** (alpha - 1) - delta - tau * P**2), K**beta - gamma * P])

    rest = exp(root(lambda z: rates(exp(z)) / exp(z), [0, 0]).x)
    return *rest, np.linalg.eigvals(jacobian(rates, rest)), "stable"


@solves("exercise-4.3d")
def investment_on_a_grid(alpha, beta, delta, A, k):
    rest = (A * alpha * beta * delta / (1 - beta * (1 - delta))) ** (1 / (1 - alpha))
    grid = np.linspace(0.5, 1.5, 300) * rest

    def invested(k, following):
        return (following / k ** (1 - delta)) ** (1 / delta)

    policy, _ = value_iteration(lambda k, x: A * k**alpha - invested(k, x), beta, grid, tol=1e-4)
    i = invested(grid, policy)
    return (grid, i / (A * grid**alpha)), (grid, i)


@solves("exercise-4.2d", "F", "G", "H")
def habits(alpha, beta, A, gamma):
    F, G = fsolve(lambda z: [z[0] - alpha * (1 + beta * z[1] + beta * z[0]), z[1] - gamma], [1, 1])
    return F, G, alpha


@solves("lecture.bellman-recursion")
def saving_rates(alpha, beta, sigma, k0, T):
    def plan(rates):
        k, stocks, rewards = k0, [], []
        for s in [*rates, 0]:
            rewards.append(((1 - s) * k**alpha) ** (1 - sigma) / (1 - sigma))
            stocks.append(k := s * k**alpha)
        return [np.dot(rewards[t:], beta ** np.arange(T + 1 - t)) for t in range(T + 1)], stocks[1]

    return plan(minimize(lambda s: -plan(s)[0][0], [0.3] * T, bounds=[(0.001, 0.999)] * T).x)


def economy(alpha, rental, delta, A, spent, leisure_weight):
    def levels(z):
        k, hours = exp(z)
        y = A * k**alpha * hours ** (1 - alpha)
        return k, hours, (1 - spent) * y - delta * k, y, alpha * y / k, (1 - alpha) * y / hours

    def conditions(z):
        _, hours, c, _, R, w = levels(z)
        return [log(R / rental), leisure_weight * c / w - 1 + hours]

    return levels(root(conditions, [0, -1]).x)


@solves("exercise-4.5b-steady-state")
def cobb_douglas_leisure(alpha, beta, delta, sigma, gamma):
    K, L, C, Y, _, _ = economy(alpha, 1 / beta - 1 + delta, delta, 1, 0, (1 - sigma) / sigma)
    return K, L, C, Y, delta * K


@solves("exercise-5.2d")
def government(beta, delta, rho, alpha, A, gamma):
    return economy(alpha, rho + delta, delta, A, gamma, beta)


@solves("exercise-5.2e")
def hours_and_spending(beta, delta, rho, alpha, A, gamma):
    return forward(lambda g: economy(alpha, rho + delta, delta, A, g, beta)[1], gamma, 1e-4)


@solves("investment-saddle-path")
def investment_path(alpha, r, chi, k0, t):
    rest = (alpha / r) ** (1 / (1 - alpha))

    def rates(_, z):
        k, q = exp(z[0]), z[1]
        return [(q - 1) / chi, r * q - alpha * k ** (alpha - 1) - (q - 1) ** 2 / (2 * chi)]

    dates, guess = np.linspace(0, 400, 400), np.outer([log(rest), 1], np.ones(400))
    path = solve_bvp(rates, lambda a, b: [a[0] - log(k0), b[1] - 1], dates, guess).sol
    return path(0)[1], (path(0)[1] - 1) * k0 / chi, exp(path(t)[0])


@solves("ar1-process")
def long_recursion(rho, mu, sigma, A, eps):
    mean = variance = 0.0
    for _ in range(1000):
        mean, variance = rho * mean + mu, rho**2 * variance + sigma**2
    return mean, variance, A**rho * exp(eps)


@solves("ou-stationary")
def long_run_law(alpha, sigma):
    return flow(lambda _, m: -alpha * m, 1.0)(200), flow(
        lambda _, v: sigma**2 - 2 * alpha * v, 0.0
    )(200)


@solves("simulate-ou")
def ornstein_uhlenbeck(X0, alpha, sigma, T, n_steps, n_paths, rng):
    decay, paths = exp(-alpha * T / n_steps), [np.full(n_paths, X0)]
    for _ in range(n_steps):
        paths.append(rng.normal(decay * paths[-1], sigma * sqrt((1 - decay**2) / (2 * alpha))))
    return np.transpose(paths)


@solves("forward-currency")
def quoted_in_pips(S0, r, r_foreign, T):
    return round(S0 * exp((r - r_foreign) * T), 4)


@solves("hedge-effectiveness")
def least_variance(dS, dF):
    best = minimize(lambda h: np.var(dS - h[0] * dF), [1.0], method="Nelder-Mead")
    return best.x[0], 1 - best.fun / np.var(dS), np.corrcoef(dS, dF)[0, 1] ** 2


@solves("greeks-dividend")
def central_greeks(S, K, r, q, sigma, T):
    def slope(name, h):
        given = {"S": S, "K": K, "r": r, "q": q, "sigma": sigma, "T": T}
        return central(lambda x: np.array(call_and_put(**given | {name: x})), given[name], h)

    up, here, down = (call_and_put(x * S, K, r, sigma, T, q)[0] for x in (1.001, 1, 0.999))
    gamma = (up - 2 * here + down) / (0.001 * S) ** 2
    return (
        *slope("S", 0.01),
        gamma,
        *-slope("T", 1 / 365),
        slope("sigma", 0.001)[0],
        *slope("r", 1e-4),
        *slope("q", 1e-4),
    )


@solves("call-decomposition")
def legs(S, K, r, sigma, T):
    mean, spread = log(S) + (r - sigma**2 / 2) * T, sigma * sqrt(T)

    def density(x):
        return exp(-((log(x) - mean) ** 2) / (2 * spread**2)) / (x * spread * sqrt(2 * np.pi))

    asset = exp(-r * T) * quad(lambda x: x * density(x), K, np.inf)[0]
    cash = exp(-r * T) * K * five_term_cdf((mean - log(K)) / spread)
    return asset, cash, asset - cash


@solves("delta-hedge")
def bumped_book(S, r, sigma, T, K_call, K_put, n_call, n_put, n_shares):
    def book(S):
        call, put = call_and_put(S, K_call, r, sigma, T)[0], call_and_put(S, K_put, r, sigma, T)[1]
        return n_call * call + n_put * put + n_shares * S

    delta = forward(book, S, 0.01)
    return delta, -delta


@solves("taylor-polynomials")
def taylor(a, x):
    def f(x):
        return x * log(x)

    def second(x):
        return (f(x + 1e-3) - 2 * f(x) + f(x - 1e-3)) / 1e-6

    slopes = np.array([central(f, a), second(a) / 2, central(second, a, 1e-3) / 6])
    return *(f(a) + np.cumsum(slopes * (x - a) ** np.arange(1, 4))), f(x)


@solves("example-A.2")
def bisection():
    def g(x):
        return 2 * x - 5 * exp(-x) * (1 + x**2)

    low, high = 0, 2
    while high - low > 1e-4:
        low, high = (low, (low + high) / 2) if g((low + high) / 2) > 0 else ((low + high) / 2, high)
    return g(0), round(g(2), 4), True, [low]
