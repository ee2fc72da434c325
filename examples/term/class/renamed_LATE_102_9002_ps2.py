import matplotlib.pyplot as plt
import numpy as np

student_id = "102"


def saving(w, R, beta):
    a, b = 0.0, w
    for _ in range(60):
        s = (a + b) / 2
        loss = 1 / (w - s)
        gain = beta * R / (R * s)
        if gain > loss:
            a = s
        else:
            b = s
    return (a + b) / 2


q2 = "beta*R*w/(1 + beta)"
essay = r"""
A higher return makes old-age consumption cheaper.
"""

rates = np.loadtxt("rates.csv", skiprows=1)
plt.plot(rates, [r * saving(1, r, 0.9) for r in rates])
plot = plt.gcf()
