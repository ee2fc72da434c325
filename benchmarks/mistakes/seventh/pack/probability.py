"""Bayes's rule, mixtures and counts."""

from scipy.stats import binom

from oracle.case import between, integer, positive, real
from oracle.families import Reference

screening = Reference(
    "learners.red-flags",
    statement="""The share `prior` of firms are frauds. An audit flags a fraud with chance `hit`,
    and an honest firm with chance `alarm`. A firm is flagged in all of $n$ audits, which are
    independent given its type. Find the chance that it is a fraud.""",
    parameters=[
        between("prior", 0, 1, default=0.05, draw=(0.01, 0.15), about="the share of frauds"),
        between("hit", 0, 1, default=0.8, draw=(0.6, 0.9), about="the chance of a true flag"),
        between("alarm", 0, 1, default=0.25, draw=(0.15, 0.4), about="the chance of a false flag"),
        integer("n", 2, draw=(1, 4), minimum=1, about="the number of audits"),
    ],
    outputs={"posterior": "the chance of fraud"},
    function=lambda prior, hit, alarm, n: 1 / (1 + (1 - prior) / prior * (alarm / hit) ** n),
)

mixture = Reference(
    "learners.two-regimes",
    statement="""With chance $p$ a return is drawn from a law with the mean $m_1$ and the standard
    deviation $s_1$, and otherwise from one with $m_2$ and $s_2$. Find its mean and variance.""",
    parameters=[
        between("p", 0, 1, default=0.7, draw=(0.55, 0.9), about="the chance of the first regime"),
        real("m1", 4, draw=(2, 8), about="the first mean"),
        positive("s1", 2, draw=(1.2, 4), about="the first standard deviation"),
        real("m2", -3, draw=(-6, 1), about="the second mean"),
        positive("s2", 5, draw=(3, 8), about="the second standard deviation"),
    ],
    outputs={"mean": "the mean", "variance": "the variance"},
    function=lambda p, m1, s1, m2, s2: (
        p * m1 + (1 - p) * m2,
        p * s1**2 + (1 - p) * s2**2 + p * (1 - p) * (m1 - m2) ** 2,
    ),
)

defaults = Reference(
    "learners.loan-defaults",
    statement="""Each of $n$ loans defaults independently with chance $p$. Find the chance that at
    least $k$ of them default.""",
    parameters=[
        integer("n", 20, draw=(10, 30), minimum=1, about="the number of loans"),
        between("p", 0, 1, default=0.1, draw=(0.05, 0.25), about="the chance of a default"),
        integer("k", 3, draw=(1, 5), minimum=1, about="the least number of defaults"),
    ],
    outputs={"chance": "the chance of at least k defaults"},
    function=lambda n, p, k: binom.sf(k - 1, n, p),
)
