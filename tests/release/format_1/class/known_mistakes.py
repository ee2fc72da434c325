def olg(w, R, beta):
    return w / (1 + beta), beta * w / (1 + beta)


def unit_cost(alpha, w, r):
    ratio = alpha * r / ((1 - alpha) * w)
    return ratio ** (1 - alpha), ratio**-alpha


def annuity(r, n):
    return sum((1 + r) ** -t for t in range(n))


steady = "(10 s)^(1 - alpha)"
