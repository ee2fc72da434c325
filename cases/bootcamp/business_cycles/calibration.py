"""The parameters and the wording that the models of section 4.8 share."""

from oracle.case import Mistake, array, between, nonnegative

alpha = between("alpha", 0, 1, default=0.33, draw=(0.2, 0.45), about="the capital share")
beta = between("beta", 0, 1, default=0.96, draw=(0.9, 0.99), about="the discount factor")
delta = between("delta", 0, 1, default=0.08, closed="both", draw=(0.02, 0.3), about="depreciation")
rho = between("rho", -1, 1, default=0.87, draw=(0.5, 0.97), about="the shock's persistence")
shock_size = nonnegative(
    "sigma", 0.041, draw=(0.01, 0.2), about="the innovation's standard deviation"
)
prob = array(
    "prob",
    [0.42, 0.58],
    draw=(0.2, 1),
    form="probabilities",
    about="the probability of each outcome",
)
A_next = array(
    "A_next", [1.13, 0.91], draw=(0.7, 1.3), entries="positive", about="$A_{t+1}$ in each outcome"
)

TWO_OUTCOMES = """
    Next period has two outcomes, with probabilities `prob`; each list gives a value for both.
"""

loses_old_capital = Mistake(
    "The capital that survives depreciation is missing from your resources.", inputs={delta: 1}
)
never_depreciates = Mistake("Capital does not wear out in your model.", inputs={delta: 0})
takes_variance_for_std = Mistake(
    "Your innovation has the size of the variance, not of the standard deviation.",
    inputs={shock_size: shock_size**2},
)
