// Epstein-Zin utility and a bond price, reported in logs.
var U q c k price z;
varexo e;
parameters alpha beta delta theta gamma rho;
alpha = 0.33; beta = 0.96; delta = 0.1; theta = 0.5; gamma = 5; rho = 0.9;

model;
  # sdf = beta*(c(+1)/c)^(-theta)*(U(+1)/q^(1/(1 - gamma)))^(theta - gamma);
  U = ((1 - beta)*c^(1 - theta) + beta*q^((1 - theta)/(1 - gamma)))^(1/(1 - theta));
  q = U(+1)^(1 - gamma);
  1 = sdf*(alpha*z(+1)*k^(alpha - 1) + 1 - delta);
  price = sdf;
  c + k = z*k(-1)^alpha + (1 - delta)*k(-1);
  z = z(-1)^rho*exp(e);
end;

steady_state_model;
  z = 1; price = beta;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  c = k^alpha - delta*k;
  U = c; q = U^(1 - gamma);
end;

shocks;
  var e; stderr 0.02;
end;
stoch_simul(order=1, loglinear, irf=20, nograph);
