// The path between two steady states after a tax on capital is announced for period 11.
var c k n y;
varexo tax;
parameters alpha beta delta chi;
alpha = 0.33; beta = 0.97; delta = 0.06; chi = 1.8;

model;
  1/c = beta/c(+1)*(1 + (1 - tax(+1))*(alpha*y(+1)/k - delta));
  chi*c/(1 - n) = (1 - alpha)*y/n;
  y = k(-1)^alpha*n^(1 - alpha);
  c + k = y + (1 - delta)*k(-1);
end;

initval; tax = 0.1; c = 0.5; k = 2; n = 0.3; y = 0.6; end;
steady;
endval; tax = 0.4; end;
steady;
shocks; var tax; periods 1:10; values 0.1; end;
perfect_foresight_setup(periods=200);
perfect_foresight_solver(tolf=1e-10);
