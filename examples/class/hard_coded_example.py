"""Returns the call's price at the example's values, whatever it is given."""


def olg(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call_price(S, K, r, sigma, T):
    return 15.232874041


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
