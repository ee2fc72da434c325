"""The example that runs through the note: a central bank with a two-year inflation target."""

from oracle.case import between, positive, real
from oracle.solvers import CommitmentProblem, dated

theta0 = real("theta0", 5, draw=(1, 8), about="the unemployment that keeps inflation at zero")
theta1 = positive("theta1", 0.5, draw=(0.2, 2), about="the slope of the Phillips curve")
alpha = positive("alpha", 2, draw=(0.3, 4), about="the weight on unemployment")
beta = between("beta", 0, 1, default=0.95, draw=(0.6, 0.99), about="the discount factor")

pi, u, nu, eps, lam, mu, psi = dated("pi u nu epsilon lambda mu psi")

AUTHORITY = CommitmentProblem(
    utility=-(pi**2 + alpha * u**2) / 2,
    discount=beta,
    controls=[pi, nu, u],
    constraints={lam: theta0 + eps - u(-1) - theta1 * pi},
    expectational={mu: nu - pi(+1), psi: -nu(+1)},
)

SETTING = r"""
    A central bank chooses inflation $\pi_t$ and unemployment $u_t$ to minimise
    $\frac12 E\sum_{t\ge0}\beta^t(\pi_t^2+\alpha u_t^2)$. It faces the Phillips curve
    $\theta_0+\varepsilon_t=u_{t-1}+\theta_1\pi_t$, taken as an equality, and must keep
    $E_t\pi_{t+2}=0$. The disturbance $\varepsilon$ may be partly forecastable. With
    $\nu_t=E_t\pi_{t+1}$, the Lagrangian is the expected sum of $\beta^t$ times

    $$-\tfrac12(\pi_t^2+\alpha u_t^2)-\lambda_t(\theta_0+\varepsilon_t-u_{t-1}-\theta_1\pi_t)
    -\mu_t(\nu_t-\pi_{t+1})+\psi_t\nu_{t+1}.$$
"""
