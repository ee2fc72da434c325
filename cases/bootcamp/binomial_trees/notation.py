"""The parameters that the trees of this chapter share."""

from oracle.case import integer, positive, real

S0 = positive("S0", 48.3, draw=(10, 150), about="today's share price")
K = positive("K", 48.7, draw=(0.8 * S0, 1.25 * S0), about="the strike")
u = positive("u", 1.17, draw=(1.07, 1.35), about="the up factor")
d = positive("d", 0.91, draw=(0.75, 0.96), about="the down factor")
r = real("r", 0.037, draw=(-0.005, 0.06), about="the continuous interest rate for one period")
n = integer("n", 2, minimum=1, maximum=100_000, draw=(2, 8), about="the number of steps")
