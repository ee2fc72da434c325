from sympy import Eq, Integral

from oracle.case import Output, Step, array, between, integer, positive, real, unknowns
from oracle.families import (
    Calculus,
    FiniteProbability,
    ImplicitFunction,
    ItoCalculus,
    PathSimulator,
    SampledPath,
    TwoRoutes,
)
from oracle.solvers.stochastic import ItoProcess, Mean, Variance, W

s, t = positive("s", 1, draw=(0.1, 1)), positive("t", 3, draw=(1.5, 4))
w = real("w", 0.6, draw=(-2, 2))
area = ItoProcess("A", drift=lambda t, A: W(t))

bridge = ItoCalculus(
    "course.bridge",
    statement=r"Find $E[W_s \mid W_t = w]$, and the variance of $\int_0^t W\,du$.",
    parameters=[s, t, w],
    requires={s < t: "s is the earlier date"},
    outputs={
        "mean": Output("E[W(s) | W(t) = w]", Mean(W(s), given={W(t): w})),
        "variance": Output("the variance of the area", Variance(area(t))),
    },
)


lottery = FiniteProbability(
    "course.lottery",
    statement="Outcomes 1 to 3 have these chances. Find the mean given that the outcome is odd.",
    parameters=[array("chances", [0.2, 0.2, 0.6], draw=(0.1, 1), form="probabilities")],
    ask=lambda Space, p: {"mean": Space(p.chances).given([1, 2, 3], [1, 0, 1])[0]},
    outputs={"mean": "the conditional mean"},
)
trading = SampledPath(
    "course.trading",
    statement="Find the gain from holding one share, and then two, along these prices.",
    parameters=[array("prices", [10, 12, 11], draw=(5, 15))],
    ask=lambda sums, p: {"gain": sums.integral([1, 2], p.prices)},
    outputs={"gain": "the total gain"},
)


T, n_steps = positive("T", 2, draw=(1, 3)), integer("n_steps", 8, draw=(6, 12), minimum=1)
short_rate = PathSimulator(
    "course.simulate-vasicek",
    statement=r"Simulate $dr = (0.05 - r)\,dt + 0.02\,dW$ exactly, from $r_0 = 0.01$.",
    parameters=[T, n_steps, integer("n_paths", 10_000, draw=[10_000], minimum=100)],
    process=ItoProcess("r", 0.01, drift=lambda t, r: 0.05 - r, diffusion=lambda t, r: 0.02),
    horizon=T,
    n_steps=n_steps,
)


price = positive("price", 2, draw=(1, 5))
(q,) = unknowns("q", positive=True)

surplus = Calculus(
    "course.surplus",
    statement="Demand is $p^{-2}$. Integrate it from `price` to twice that.",
    outputs={"loss": Output("the surplus lost", Integral(q**-2, (q, price, 2 * price)))},
)
supply = ImplicitFunction(
    "course.supply",
    statement="A firm sets $q^3 + q$ equal to `price`. Find its supply, and the slope of that.",
    equation=Eq(q**3 + q, price),
    unknown=q,
    argument=price,
)


chance = between("chance", 0, 1, default=0.3, draw=(0.1, 0.9))
coin = FiniteProbability(
    "course.coin",
    statement="Find the mean of a bet.",
    parameters=[chance],
    ask=lambda Space, p: {"mean": Space([p.chance, 1 - p.chance]).mean([2, -1])},
    in_symbols=True,
    outputs={"mean": "the mean"},
)
shown = FiniteProbability(
    "course.shown",
    statement="Find the mean of another.",
    parameters=[chance],
    ask=lambda Space, p: {"mean": Space([p.chance, 1 - p.chance]).mean([3, 0])},
    working=lambda Space, p: [Step("The chance is", p.chance)],
    outputs={"mean": "the mean"},
)
doubled = TwoRoutes(
    "course.doubled",
    statement="Double the price.",
    parameters=[price.at(3)],
    symbolic_route=lambda: {"twice": (price**2).diff(price)},
    numeric_route=lambda p: {"twice": p.price + p.price},
    methods=("By differentiation.", "By addition."),
    outputs={"twice": "twice the price"},
)
