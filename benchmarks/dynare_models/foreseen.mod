// Foreseen shocks in each of their forms, with longer leads and lags.
var c k gap;
varexo A g;
parameters alpha beta delta;
alpha = 0.4; beta = 0.94; delta = 0.12;

model;
  c^-2 = beta*c(+1)^-2*(alpha*A(+1)*k^(alpha - 1) + 1 - delta);
  c + k + g = A*k(-1)^alpha + (1 - delta)*k(-1);
  gap = c(+2) - STEADY_STATE(c) + g(-1) + 0.5*gap(-2);
end;

initval; A = 1; g = 0.2; k = 3.6; c = 1; end;
steady;
decay = 1 + 0.1*0.8.^(0:5)';
shocks;
  var A; periods 1, 3:8 12; values 0.9, (decay) (1 + alpha/10);
  var g; periods 2; values -0.1;
end;
mshocks; var g; periods 5:6; values 1.5; end;
simul(periods=30);

shocks(overwrite); var g; periods 4; values 0.5; end;
perfect_foresight_setup;
perfect_foresight_solver;
