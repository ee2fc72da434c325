// Second order, by Dynare's default: correlated shocks, news, habits, and a two-period bond.
var c k n z g q;
varexo e_z e_g;
parameters alpha beta delta gam chi h;
alpha = 0.35; beta = 0.98; delta = 0.04; gam = 3; h = 0.3;

model;
  # marginal = (c - h*c(-1))^(-gam);
  # marginal_next = (c(+1) - h*c)^(-gam);
  marginal = beta*marginal_next*(alpha*exp(z(+1))*(k/n(+1))^(alpha - 1) + 1 - delta);
  chi*n = marginal*(1 - alpha)*exp(z)*(k(-1)/n)^alpha;
  c + k + 0.1*exp(g) = exp(z)*k(-1)^alpha*n^(1 - alpha) + (1 - delta)*k(-1);
  z = 0.9*z(-1) + e_z + 0.5*e_z(-1);
  g = 0.6*g(-1) + 0.2*g(-2) + e_g;
  q = beta^2*(c(+2)/c)^(-gam)*exp(e_g(+1));
end;

steady_state_model;
  n = 1; z = 0; g = 0; q = beta^2;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  c = k^alpha - delta*k - 0.1;
  chi = ((1 - h)*c)^(-gam)*(1 - alpha)*k^alpha;
end;
shocks; var e_z; stderr 0.02; var e_g; stderr 0.05; corr e_z, e_g = 0.3; end;
stoch_simul(irf=0, nograph);
