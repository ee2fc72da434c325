"""Bayes's rule, counts and conditional means."""

from scipy.stats import binom, norm

from oracle.case import between, integer, positive, real
from oracle.families import Reference


def posterior(prior: float, hit: float, false_alarm: float, n: int) -> float:
    return 1 / (1 + (1 - prior) / prior * (false_alarm / hit) ** n)


audits = Reference(
    "learners.red-flags",
    statement="""A firm cheats with the chance `prior`. An audit flags a cheat with the chance
    `hit`, and an honest firm with the chance `false_alarm`. Audits are independent given the
    firm's type. Find the chance that a firm cheats, if all of $n$ audits flag it.""",
    parameters=[
        between("prior", 0, 1, default=0.05, draw=(0.01, 0.15)),
        between("hit", 0, 1, default=0.8, draw=(0.6, 0.9)),
        between("false_alarm", 0, 1, default=0.25, draw=(0.15, 0.4)),
        integer("n", 2, draw=(2, 4), minimum=1, about="the number of audits"),
    ],
    outputs={"chance": "the posterior chance of cheating"},
    function=posterior,
)

defaults = Reference(
    "learners.loan-defaults",
    statement="""Each of $n$ loans defaults with the chance $p$, independently. Find the chance of
    at least $k$ defaults, and the standard deviation of their number.""",
    parameters=[
        integer("n", 12, draw=(8, 25), minimum=1, about="the number of loans"),
        between("p", 0, 1, default=0.15, draw=(0.08, 0.3), about="the chance of default"),
        integer("k", 3, draw=(2, 5), about="the fewest defaults that count"),
    ],
    outputs={"chance": "the chance of k or more", "deviation": "the standard deviation"},
    function=lambda n, p, k: (binom.sf(k - 1, n, p), (n * p * (1 - p)) ** 0.5),
)


def accepted(mu: float, sigma: float, floor: float) -> tuple[float, float]:
    z = (floor - mu) / sigma
    return norm.sf(z), mu + sigma * norm.pdf(z) / norm.sf(z)


selection = Reference(
    "learners.observed-wages",
    statement=r"""Wage offers are normal with mean $\mu$ and deviation $\sigma$, and only those
    above `floor` are accepted. Find the share accepted, and the mean accepted wage.""",
    parameters=[
        real("mu", 20, draw=(17, 23), about="the mean offer"),
        positive("sigma", 4, draw=(3, 6), about="the standard deviation of offers"),
        real("floor", 22, draw=(15, 25), about="the reservation wage"),
    ],
    outputs={"share": "the share accepted", "mean": "the mean accepted wage"},
    function=accepted,
)
