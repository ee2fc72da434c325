from sympy import log

from oracle.case import Mistake, between, positive, unknowns
from oracle.families import Bellman

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = between("beta", 0, 1, default=0.95, draw=(0.8, 0.97))
tau = between("tau", 0, 1, default=0.2, draw=(0.05, 0.5), closed="low", about="the tax rate")
k = positive("k", 0.2, draw=(0.05, 1), about="today's capital")
(c,) = unknowns("c", positive=True)

taxed_growth = Bellman(
    "course.taxed-growth",
    title="Growth with a tax on output",
    statement=r"Maximise $\sum_t \beta^t \ln c_t$, where $k_{t+1} = (1 - \tau) k_t^\alpha - c_t$.",
    reward=log(c),
    law={k: (1 - tau) * k**alpha - c},
    discount=beta,
    mistakes=[Mistake("Your planner pays no tax.", inputs={tau: 0})],
)
