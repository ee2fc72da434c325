// MATLAB lines set the start of a path, and its shocks.
var c k;
varexo A;
model;
  c(+1)/c = 0.94*(0.4*A(+1)*k^-0.6 + 0.88);
  c + k = A*k(-1)^0.4 + 0.88*k(-1);
end;

initval; A = 1; k = 3.6; c = 1.2; end;
steady;
perfect_foresight_setup(periods=30);
oo_.endo_simul(strmatch('k', M_.endo_names, 'exact'), 1) = 2;
oo_.exo_simul(8:9, 1) = [1.1; 1.2];
perfect_foresight_solver;
