// Stochastic growth, with capital dated at the start of the period.
// Output has no initial value.
var c k y A;
varexo e;
predetermined_variables k;
parameters alpha beta delta rho;

alpha = 0.36;
beta  = 0.99;
delta = 0.02;
rho   = 0.95;

model;
  1/c = beta/c(+1) * (1 - delta + alpha*exp(A(+1))*k(+1)^(alpha - 1));
  c + k(+1) = y + (1 - delta)*k;
  y = exp(A) * k^alpha;
  A = rho*A(-1) + e;
end;

initval;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  c = k^alpha - delta*k;
end;

steady(tolf=1e-12);
check;

shocks;
  var e; stderr 0.1;
end;

stoch_simul(order=1, irf=100, nograph) A y k c;
