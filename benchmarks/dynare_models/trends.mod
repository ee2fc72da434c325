// A growing economy, which Dynare detrends by itself.
var gross;
trend_var(growth_factor=gross) A;
var(deflator=A) c k;
var(deflator=A(-1)^2) square;
varexo e;
parameters alpha beta delta;
alpha = 0.3; beta = 0.97; delta = 0.08;

model;
  c(+1)/c = beta*(alpha*(k/A(+1))^(alpha - 1) + 1 - delta);
  c + k = k(-1)^alpha*A^(1 - alpha) + (1 - delta)*k(-1);
  square = c(-1)*k(+1);
  log(gross) = 0.5*log(gross(-1)) + 0.01 + e;
end;

initval; gross = 1.02; k = 3.2; c = 1.1; square = 3.6; end;
steady;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=5, nograph);
