"""Dynamic programming with shocks: search, growth, precautionary saving and Lucas's tree."""

from oracle.case import Output, between, nonnegative, positive, unknowns
from oracle.families import IID, Bellman, MarkovChain

alpha = between("alpha", 0, 1, default=0.3, draw=(0.25, 0.4), about="capital's share")
beta = between("beta", 0, 1, default=0.95, draw=(0.94, 0.97), about="the discount factor")
r = positive("r", 0.02, draw=(0.005, 0.025), about="the interest rate")
gamma = positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion")
delta = between("delta", 0, 1, default=0.1, draw=(0.06, 0.15), about="the rate of depreciation")
stay = between("stay", 0, 1, default=0.8, draw=(0.6, 0.95), about="the chance that a state lasts")
benefit = nonnegative("c", 0.3, draw=(0.05, 0.6), about="the benefit")
k = positive("k", 2.5, draw=(1.5, 4), about="capital")
a = nonnegative("a", 1, draw=(0, 3), about="assets")
c, d, w, y, z = unknowns("c d w y z", positive=True)
[a_next] = unknowns("a_next")

crra = c ** (1 - gamma) / (1 - gamma)
P = [[stay, 1 - stay], [1 - stay, stay]]

mccall = Bellman(
    "first-year.mccall",
    title="McCall's search model",
    statement=r"""Each period a worker either accepts the wage on offer, and earns it for ever, or
    takes $c$ and draws again next period. Offers are uniform on $[0, 1]$, and income is discounted
    by $\beta$. Find the reservation wage.""",
    parameters=[beta.at(0.95, draw=(0.93, 0.995)), benefit],
    shocks={w: IID("uniform", 0, 1)},
    accept=w,
    reward=benefit,
    discount=beta,
    outputs={"reservation_wage": Output(of="w_reservation")},
)

markov_growth = Bellman(
    "first-year.markov-growth",
    statement=r"""A planner maximises $E \sum \beta^t c_t^{1-\gamma} / (1-\gamma)$ subject to
    $c + k' = z k^\alpha + (1-\delta) k$. Productivity $z$ is 0.9 or 1.1, and keeps its value with
    probability `stay`. Find $k'$ at each $z$.""",
    shocks={z: MarkovChain({"low": 0.9, "high": 1.1}, P)},
    reward=crra,
    law={k: z * k**alpha + (1 - delta) * k - c},
    discount=beta,
    outputs=["k_next_low", "k_next_high"],
)

income_fluctuation = Bellman(
    "first-year.income-fluctuation",
    statement=r"""A household maximises $E \sum \beta^t c_t^{1-\gamma} / (1-\gamma)$ subject to
    $c + a' = (1+r) a + y$ and $a' \ge 0$. Income $y$ is 0.5 or 1.5, and keeps its value with
    probability `stay`. Find $c$ at each $y$.""",
    parameters=[beta, r, gamma, stay.at(0.9), a],
    shocks={y: MarkovChain({"low": 0.5, "high": 1.5}, P)},
    reward=crra,
    law={a: (1 + r) * a + y - c},
    subject_to=[a_next >= 0],
    discount=beta,
    over={a: (0, 10)},
    draw_if=[beta * (1 + r) < 0.98],  # a more patient household saves far beyond the grid
)

lucas = Bellman(
    "first-year.lucas",
    title="Lucas's tree",
    statement=r"""An agent who maximises $E \sum \beta^t c_t^{1-\gamma} / (1-\gamma)$ holds a tree
    and eats its dividend. That is 0.9 or 1.1, and keeps its value with probability `stay`. Find the
    tree's ex-dividend price at each dividend.""",
    shocks={d: MarkovChain({"low": 0.9, "high": 1.1}, P)},
    reward=crra,
    endowment={c: d},
    assets={"price": d},
    discount=beta,
)
