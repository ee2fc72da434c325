"""Probability and econometrics."""

import numpy as np
from scipy import stats

from oracle.case import array, integer, positive
from oracle.families import Reference

repeat_audit = Reference(
    "learners.repeat-audit",
    statement="""A share p of firms cheat. An audit flags a cheat with chance h, and an honest
    firm with chance f, independently given its type. A firm is flagged in all of n
    audits. Find the chance that it cheats.""",
    parameters=[
        positive("p", 0.086, draw=(0.01, 0.2), about="the share of cheats"),
        positive("h", 0.74, draw=(0.6, 0.95), about="the hit rate"),
        positive("f", 0.18, draw=(0.1, 0.3), about="the false alarm rate"),
        integer("n", 3, draw=(2, 4), minimum=1, about="the number of audits"),
    ],
    outputs={"posterior": "the chance that it cheats"},
    function=lambda p, h, f, n: p * h**n / (p * h**n + (1 - p) * f**n),
)

loan_defaults = Reference(
    "learners.loan-defaults",
    statement="""Each of n loans defaults independently with chance p. Find the chance of at
    least k defaults.""",
    parameters=[
        integer("n", 20, draw=(10, 30), minimum=1, about="the number of loans"),
        positive("p", 0.168, draw=(0.08, 0.3), about="the chance of default"),
        integer("k", 3, draw=(2, 5), minimum=1, about="the threshold"),
    ],
    outputs={"chance": "the chance of at least k"},
    function=lambda n, p, k: stats.binom.sf(k - 1, n, p),
)

lognormal_pay = Reference(
    "learners.lognormal-pay",
    statement="""The log of pay is normal, with mean mu and standard deviation s. Find mean pay
    and its 90th percentile.""",
    parameters=[
        positive("mu", 1.8, draw=(1, 3), about="the mean of log pay"),
        positive("s", 0.54, draw=(0.3, 0.9), about="its standard deviation"),
    ],
    outputs={"mean": "mean pay", "top": "the 90th percentile"},
    function=lambda mu, s: (np.exp(mu + s**2 / 2), np.exp(mu + s * stats.norm.ppf(0.9))),
)

slope_error = Reference(
    "learners.slope-error",
    statement="""Regress y on a constant and x. Find the slope and its classical standard error.""",
    parameters=[
        array("x", [1, 2, 4, 5, 7, 9], draw=(0.5, 10), form="increasing", about="the regressor"),
        array("y", [2, 3, 7, 6, 9, 14], draw=(0.5, 15), about="the outcome"),
    ],
    outputs={"slope": "the slope", "se": "its standard error"},
    function=lambda x, y: (stats.linregress(x, y).slope, stats.linregress(x, y).stderr),
)

mean_interval = Reference(
    "learners.mean-interval",
    statement="""Find the two-sided 95% Student interval for the mean of a normal sample.""",
    parameters=[
        array("x", [1, 2, 4, 5, 7, 9], draw=(0.5, 10), form="increasing", about="the sample")
    ],
    outputs={"low": "the lower end", "high": "the upper end"},
    function=lambda x: stats.t.interval(0.95, len(x) - 1, np.mean(x), stats.sem(x)),
)

noisy_regressor = Reference(
    "learners.noisy-regressor",
    statement="""y = bx + e, but x is seen with independent noise. Find the limit of the least-
    squares slope.""",
    parameters=[
        positive("b", 1.5, draw=(0.5, 3), about="the true slope"),
        positive("sx", 1.92, draw=(1.2, 3), about="the standard deviation of true x"),
        positive("su", 0.78, draw=(0.3, 1.5), about="the standard deviation of the noise"),
    ],
    outputs={"limit": "the probability limit"},
    function=lambda b, sx, su: b * sx**2 / (sx**2 + su**2),
)

joint_restrictions = Reference(
    "learners.joint-restrictions",
    statement="""A regression on n observations has k slopes and a constant. Test q restrictions
    by the F test, and find its p-value p.""",
    parameters=[
        positive("ssr_r", 113.0, draw=(105, 125), about="the restricted sum of squares"),
        positive("ssr_u", 91.0, draw=(85, 100), about="the unrestricted sum of squares"),
        integer("n", 42, draw=(25, 60), minimum=1, about="the sample size"),
        integer("k", 5, draw=(4, 7), minimum=1, about="the number of slopes"),
        integer("q", 2, draw=(2, 3), minimum=1, about="the number of restrictions"),
    ],
    outputs={"F": "the statistic", "p": "its p-value"},
    function=lambda ssr_r, ssr_u, n, k, q: (
        (F := (ssr_r / ssr_u - 1) * (n - k - 1) / q),
        stats.f.sf(F, q, n - k - 1),
    ),
)
