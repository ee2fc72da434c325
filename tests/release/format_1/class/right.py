def olg(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def unit_cost(alpha, w, r):
    ratio = alpha * w / ((1 - alpha) * r)
    return ratio ** (1 - alpha), ratio**-alpha


def annuity(r, n):
    return sum((1 + r) ** -t for t in range(1, n + 1))


steady = "(10 s)^(1/(1 - alpha))"
