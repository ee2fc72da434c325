// A fall in the natural rate takes the interest rate to zero, written with an mcp tag.
var x infl i;
varexo natural;
parameters beta kappa;
beta = 0.99; kappa = 0.05;

model;
  x = x(+1) - (i - infl(+1) - natural);
  infl = beta*infl(+1) + kappa*x;
  [mcp='i>0'] i = 0.01 + 1.5*infl + 0.25*x;
end;

initval; natural = 0.01; i = 0.01; end;
steady;
shocks; var natural; periods 1:5 6:8; values -0.015 0; end;
perfect_foresight_setup(periods=30);
perfect_foresight_solver(lmmcp);
