"""Two dates, and a value of Brownian motion, for the cases that compare one date with another."""

from oracle.case import nonnegative, positive, real

s = positive("s", 0.63, draw=(0.1, 2), about="the earlier date")
s_or_zero = nonnegative("s", 0.63, draw=(0.1, 2), about="the earlier date")
t = positive("t", 1.74, draw=(s + 0.1, s + 2), about="the later date")
w = real("w", 0.42, draw=(-2, 2), about="the observed value of W")

# A date that comes alone, and two that may come in either order.
horizon = positive("t", 1.74, draw=(0.1, 4), about="the date")
any_s, any_t = s.at(0.63, about="one date"), horizon.at(1.74, about="another date")

IN_ORDER = {s <= t: "s is the earlier date"}
FROM_ZERO_IN_ORDER = {s_or_zero <= t: "s is the earlier date"}
