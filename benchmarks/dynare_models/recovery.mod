// A start from histval, with a stock dated at the start of its period and a lag of two.
var c k built;
varexo a g;
predetermined_variables k;
parameters alpha beta delta;
alpha = 0.3; beta = 0.95; delta = 0.1;

model;
  c(+1)/c = beta*(alpha*exp(a(+1))*k(+1)^(alpha - 1) + 1 - delta);
  k(+1) = exp(a)*k^alpha - c - g + (1 - delta)*k;
  built = 0.5*built(-2) + k(+1) - k + a(-1);
end;

initval; k = 2.6; c = 1; g = 0.1; end;
steady;
histval; k(0) = 0.4*k; built(0) = 0.2; built(-1) = -0.3; a(0) = 0.05; end;
perfect_foresight_setup(periods=40);
perfect_foresight_solver;
