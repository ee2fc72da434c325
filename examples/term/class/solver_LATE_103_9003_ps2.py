from scipy.optimize import brentq as root

student_id = "103"


def saving(w, R, beta):
    return root(lambda s: beta / s - 1 / (w - s), 1e-9 * w, (1 - 1e-9) * w)


q2 = "beta*R*w/(1 + beta)"
essay = "The return cancels from the first-order condition."
