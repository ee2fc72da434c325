// One shock at a time, and then a loop over the policy rule.
var x infl i u;
varexo e_u e_i;
parameters phi;
phi = 1.5;

model(linear);
  x = x(+1) - (i - infl(+1));
  infl = 0.99*infl(+1) + 0.1*x + u;
  i = 0.5*i(-1) + 0.5*phi*infl + e_i;
  u = 0.7*u(-1) + e_u;
end;

shocks; var e_u; stderr 0.5; end;
stoch_simul(order=1, irf=5, ar=2, nograph) x infl;
shocks; var e_u = 0; var e_i = 0.04; end;
stoch_simul(hp_filter=100);
for response = [2 3]
  set_param_value('phi', response);
  [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
end
