// Capital takes two periods to build and habits last two: nonlinear leads and lags beyond one.
var c k s y lambda a;
varexo e;
parameters alpha beta delta habit rho;
alpha = 0.3; beta = 0.98; delta = 0.05; habit = 0.2; rho = 0.85;

model;
  lambda = 1/(c - habit*(c(-1) + c(-2)));
  y = exp(a)*k(-1)^alpha;
  k = (1 - delta)*k(-1) + s(-1);
  y = c + (s + s(-1))/2;
  (lambda + beta*lambda(+1))/2
      = beta^2*lambda(+2)*alpha*y(+2)/k(+1) + beta*(1 - delta)*(lambda(+1) + beta*lambda(+2))/2;
  a = rho*a(-1) + e;
end;

initval;
  k = 8; y = 2; c = 1.5; s = 0.4; lambda = 1;
end;
steady(tolf=1e-12);

shocks;
  var e; stderr 0.01;
end;
stoch_simul(order=1, irf=30, nograph);
