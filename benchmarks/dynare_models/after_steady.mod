// After "steady", a variable's name stands for its steady state.
var k y debt;
varexo e;
parameters saving limit;
saving = 0.24; limit = 0;

model;
  k = saving*y + 0.92*k(-1);
  y = exp(e)*k(-1)^0.36;
  debt = 0.5*debt(-1) + 0.5*limit + e;
end;

initval; k = 3; y = 1; end;
steady;
limit = 0.6*y;
shocks; var e; stderr 0.02*k; end;
stoch_simul(order=1, irf=4, nograph);
