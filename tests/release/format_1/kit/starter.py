# Every key of format 1
# Run this file to check your work on a few examples.


# 1. Consumption over two periods (2 points)
#
# A household earns the wage $w$ when young and nothing when old. What it saves earns the
# gross return $R$. It maximises $\ln c_{\text{young}} + \beta \ln c_{\text{old}}$.
# Find its demands, its saving, the marginal utility of the wage, and its lifetime utility.
def olg(w, R, beta):
    r"""Consumption over two periods.

    Arguments:
        w: the wage when young; positive, such as 2.37
        R: the gross return on saving; positive, such as 1.43
        beta: the discount factor; positive, such as 0.87

    Return, as a tuple in order or a dict:
        c_young: consumption when young (a number)
        c_old: consumption when old (a number)
    """
    raise NotImplementedError


# 2. Unit cost (2 points)
#
# Minimise $rK + wL$ subject to $K^\alpha L^{1-\alpha} = 1$.
def unit_cost(alpha, w, r):
    r"""Unit cost.

    Arguments:
        alpha: in (0, 1), such as 0.3
        w: positive, such as 2
        r: positive, here 1.5

    Return, as a tuple in order or a dict:
        K: capital (a number)
        L: labour (a number)
    """
    raise NotImplementedError


# 3. Annuity (1 point)
#
# Value a payment of 1 at the end of each of $n$ years, at the rate $r$.
def annuity(r, n):
    r"""Annuity.

    Arguments:
        r: positive, such as 0.05
        n: an integer from 0, such as 10

    Return:
        value: the present value (a number)
    """
    raise NotImplementedError


# 4. Solow (3 points)
#
# Find the positive steady state of $k' = s k^\alpha + 0.9k$, and its stability.
# Type each formula between its quotes, as in "a*b/(1 + c)".
# Its symbols:
#   s: in (0, 1), such as 0.2
#   alpha: in (0, 1), such as 0.5
# k_star: k in the positive steady state (a number)
steady = ""


if __name__ == "__main__":
    from pathlib import Path

    import oracle

    oracle.self_check(Path(__file__).with_name("self_check.json"), globals())
