"""The planner's problem: twelve unknowns, nine constraints, and an objective."""

from typing import NamedTuple

from sympy import Eq, Expr, Symbol, log

from oracle.case import array, between, nonnegative, positive, real, unknowns

psi = between("psi", 0, 1, default=0.69, draw=(0.55, 0.8), about="the weight on consumption")
sigma = positive("sigma", 2.1, draw=(1.4, 2.8), about="risk aversion")
beta = between("beta", 0, 1, default=0.93, draw=(0.85, 0.99), about="the discount factor")
theta1 = positive("theta1", 3.3, draw=(2.8, 3.8), about="the productivity of type 1")
theta2 = positive("theta2", 1.1, draw=(0.9, 1.4), about="the productivity of type 2")
n1 = positive("n1", 0.8, draw=(0.7, 1.2), about="the mass of type 1")
n2 = positive("n2", 1.3, draw=(0.8, 1.5), about="the mass of type 2")
g = array("g", [0.31, 0.37], draw=(0.2, 0.45), about="government spending in each state")
P = array(
    "P",
    [0.43, 0.57],
    draw=(0.5, 1),
    entries="positive",
    form="probabilities",
    about="the probability of each state",
)
R = positive("R", 3.1, draw=(2.6, 3.6), about="the inherited ratio of marginal utilities")
x = real("x", 0.7, draw=(-0.5, 1.2), about="inherited assets, in units of marginal utility")
c1_s1 = positive("c1_s1", 1.1, draw=(0.95, 1.2), about="$c_1(1)$")
c1_s2 = positive("c1_s2", 1.05, draw=(0.95, 1.2), about="$c_1(2)$")
c2_s1 = positive("c2_s1", 0.64, draw=(0.58, 0.75), about="$c_2(1)$")
#: The three unknowns that are left free.
FREE = {c1_s1: "$c_1(1)$", c1_s2: "$c_1(2)$", c2_s1: "$c_2(1)$"}
z = list(FREE)
alpha1 = positive("alpha1", 0.61, draw=(0.45, 0.7), about="the Pareto weight of type 1")
alpha2 = positive("alpha2", 0.39, draw=(0.3, 0.55), about="the Pareto weight of type 2")
v_x = nonnegative("v_x", 0.27, draw=(0.15, 0.5), about="the curvature of $V$ in $x'$")
x_bar = real("x_bar", 0.55, draw=(0, 1), about="the $x'$ at which $V$ peaks")
v_R = nonnegative("v_R", 0.19, draw=(0.1, 0.4), about="the curvature of $V$ in $R'$")
R_bar = positive("R_bar", 2.9, draw=(2.6, 3.4), about="the $R'$ at which $V$ peaks")

ECONOMY = [psi, sigma, beta, theta1, theta2, n1, n2, g, P, R, x, *z]
WELFARE = [alpha1, alpha2, v_x, x_bar, v_R, R_bar]
#: Every number that formulas may hold, apart from z.
GIVEN = [*g.symbols, *P.symbols, psi, sigma, beta, theta1, theta2, n1, n2, R, x, *WELFARE]

c2_s2, Rnext_s1, Rnext_s2 = unknowns("c2_s2 Rnext_s1 Rnext_s2", positive=True)
l1_s1, l1_s2, l2_s1, l2_s2 = unknowns("l1_s1 l1_s2 l2_s1 l2_s2")
xnext_s1, xnext_s2 = unknowns("xnext_s1 xnext_s2")

#: The nine unknowns that the constraints determine once z is chosen.
IMPLIED = {
    c2_s2: "$c_2(2)$",
    Rnext_s1: "$R'(1)$",
    Rnext_s2: "$R'(2)$",
    l1_s1: "$l_1(1)$",
    l1_s2: "$l_1(2)$",
    l2_s1: "$l_2(1)$",
    l2_s2: "$l_2(2)$",
    xnext_s1: "$x'(1)$",
    xnext_s2: "$x'(2)$",
}


class State(NamedTuple):
    """One of the two states, and its equations under the numbers that the notes give them."""

    chance: Symbol
    spending: Symbol
    c1: Symbol
    c2: Symbol
    l1: Symbol
    l2: Symbol
    x_next: Symbol
    R_next: Symbol

    def implementability(self, assets: Expr = x) -> Eq:
        """(1)"""
        earned = (1 - psi) * (self.R_next * self.l1 / (1 - self.l1) - self.l2 / (1 - self.l2))
        spent = psi * self.c2**-sigma * (self.c2 - self.c1) + self.x_next
        mean = sum(s.chance * s.c2**-sigma for s in STATES)
        return Eq(spent + earned, self.c2**-sigma * assets / (beta * mean), evaluate=False)

    def equal_taxes(self) -> Eq:
        """(3), with both sides inverted."""
        first, second = theta1 * (1 - self.l1), theta2 * (1 - self.l2)
        return Eq(first * self.c1**-sigma, second * self.c2**-sigma, evaluate=False)

    def resources(self, masses: tuple[Expr, Expr] = (n1, n2)) -> Eq:
        """(4)"""
        output = masses[0] * theta1 * self.l1 + masses[1] * theta2 * self.l2
        return Eq(n1 * self.c1 + n2 * self.c2 + self.spending, output, evaluate=False)

    def next_ratio(self) -> Eq:
        """(5)"""
        return Eq(self.R_next, self.c2**-sigma / self.c1**-sigma, evaluate=False)

    def welfare(self) -> Expr:
        first, second = (
            psi * c ** (1 - sigma) / (1 - sigma) + (1 - psi) * log(1 - l)
            for c, l in [(self.c1, self.l1), (self.c2, self.l2)]
        )
        later = -v_x * (self.x_next - x_bar) ** 2 / 2 - v_R * (self.R_next - R_bar) ** 2 / 2
        return alpha1 * first + alpha2 * second + beta * later


STATES = (
    State(P[0], g[0], c1_s1, c2_s1, l1_s1, l2_s1, xnext_s1, Rnext_s1),
    State(P[1], g[1], c1_s2, c2_s2, l1_s2, l2_s2, xnext_s2, Rnext_s2),
)
#: (2)
PROMISE = Eq(
    sum(s.chance * s.c2**-sigma for s in STATES),
    R * sum(s.chance * s.c1**-sigma for s in STATES),
    evaluate=False,
)


def residual(equation: Eq) -> Expr:
    return equation.lhs - equation.rhs


def constraints() -> list[Eq]:
    rules = (State.next_ratio, State.equal_taxes, State.resources, State.implementability)
    return [PROMISE, *(rule(s) for s in STATES for rule in rules)]


def objective() -> Expr:
    return sum(s.chance * s.welfare() for s in STATES)


SETTING = r"""
    Two types $i=1,2$ have masses $n_i$ and productivities $\theta_i$. In each state $s=1,2$, which
    has the probability $P_s$, a planner chooses consumption $c_i$, hours $l_i$, and next period's
    states $x'$ and $R'$. Write $u_i=\psi c_i^{-\sigma}$, and $E$ for the mean over the states.
    The constraints are $E[u_2]=R\,E[u_1]$ and, in each state,

    $$R'=u_2/u_1,\qquad \theta_1(1-l_1)u_1=\theta_2(1-l_2)u_2,\qquad
    n_1c_1+n_2c_2+g=n_1\theta_1l_1+n_2\theta_2l_2,$$

    $$u_2(c_2-c_1)+x'+(1-\psi)\Big(\frac{R'l_1}{1-l_1}-\frac{l_2}{1-l_2}\Big)
    =\frac{u_2\,x}{\beta E[u_2]}.$$

    They leave three unknowns free, $z=(c_1(1),c_1(2),c_2(1))$. In names, `_s1` and `_s2` mark the
    state.
"""
OBJECTIVE = r"""
    The planner maximises $E[\alpha_1U(c_1,l_1)+\alpha_2U(c_2,l_2)+\beta V(x',R')]$, where
    $U=\psi c^{1-\sigma}/(1-\sigma)+(1-\psi)\ln(1-l)$. Take
    $V=-v_x(x'-\bar x)^2/2-v_R(R'-\bar R)^2/2$.
"""
