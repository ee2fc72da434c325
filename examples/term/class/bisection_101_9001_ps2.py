import matplotlib.pyplot as plt
import numpy as np

student_id = "101"


def saving(w, R, beta):
    low, high = 0.0, w
    for _ in range(60):
        s = (low + high) / 2
        marginal_cost = 1 / (w - s)
        marginal_benefit = beta * R / (R * s)
        if marginal_benefit > marginal_cost:
            low = s
        else:
            high = s
    return (low + high) / 2


q2 = "beta*R*w/(1 + beta)"
essay = r"""
With log utility the income and substitution effects cancel, so $s = \frac{\beta}{1 + \beta} w$.
"""

rates = np.loadtxt("rates.csv", skiprows=1)
plt.plot(rates, [R * saving(1, R, 0.9) for R in rates])
plot = plt.gcf()
