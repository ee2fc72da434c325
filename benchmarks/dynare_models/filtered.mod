// Variables in logs, a shock with a mean, and moments after a Hodrick-Prescott filter.
var c k y n g z;
varexo e_z e_g;
parameters alpha beta delta psi rho sd;
alpha = 0.35; beta = 0.985; delta = 0.03; psi = 2.5; rho = 0.95; sd = 0.008;

model;
  exp(-c) = beta*exp(-c(+1))*(alpha*exp(y(+1) - k) + 1 - delta);
  psi*exp(c) = (1 - alpha)*exp(y - n);
  y = z + alpha*k(-1) + (1 - alpha)*n;
  exp(k) = exp(y) - exp(c) - g + (1 - delta)*exp(k(-1));
  g = 0.8*g(-1) + e_g;
  z = rho*z(-1) + e_z;
end;

initval;
  k = log(7); c = log(0.7); y = 0; n = log(1/3); e_g = 0.02; g = 0.1;
end;
steady(tolf=1e-12);

shocks;
  var e_z = sd^2;
  var e_g; stderr sd/2;
end;
stoch_simul(order=1, hp_filter=1600, irf=20, nograph, irf_shocks=(e_z));
