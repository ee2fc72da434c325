"""Parameters that the chapter's household problems share."""

import math

from oracle.case import between, positive

beta = positive("beta", 0.43, draw=(0.2, 0.95), about="the weight on old-age consumption")
gamma = positive("gamma", 0.31, draw=(0.1, 0.9), about="the weight on children")
phi = positive("phi", 0.13, draw=(0.05, 0.3), about="the share of time that a child takes")
w = positive("w", 2.7, draw=(0.5, 5), about="the wage")
R = positive("R", 1.45, draw=(0.8, 3), about="the gross return on saving")
r = between("r", -1, math.inf, default=0.37, draw=(0, 1.5), about="the net return on saving")
