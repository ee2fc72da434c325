// Dynare's functions and operators, a static equation, and responses to a unit shock.
var x a b c d level;
varexo e;
parameters rho;
rho = 0.5;

model;
  x = -0.4*(1 - rho) + rho*x(-1) + e;
  a = abs(x) + max(x, -1) + min(x^2, 3) - x^3 + sign(x) + (x < 0)*x + 2^-x*3;
  b = normcdf(x) + normpdf(x, 1, 2) + erf(x) + normcdf(x, 0.5, 2);
  c = sin(x) + cos(x)*tan(x) + atan(x) + asin(x) - acos(x) + cbrt(1 - x);
  d = sqrt(1 - x) + log10(2 + x(+1)) - -x^2/2/3;
  [dynamic] level = level(-1) + x - steady_state(x);
  [static] level = 7;
end;

initval;
  x = -0.3;
end;
steady(tolf=1e-12);

shocks;
  var e; stderr 0.1;
end;
stoch_simul(order=1, irf=8, relative_irf, nograph);
