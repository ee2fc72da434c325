// The price level has a unit root, so no variance. One shock is switched off and one never set.
var p infl x v;
varexo e_v e_off e_unset;
parameters beta kappa phi rho;
beta = 0.99; kappa = 0.1; phi = 1.5; rho = 0.5;

model;
  infl = p - p(-1);
  infl = beta*infl(+1) + kappa*x + e_off;
  x = x(+1) - (phi*infl + v - infl(+1)) + e_unset;
  v = rho*v(-1) + e_v;
end;

initval;
  p = 2;
end;

shocks;
  var e_v; stderr 0.25;
  var e_off; stderr 0;
end;
stoch_simul(order=1, irf=12, nograph);
