// OccBin: surprises take the interest rate to its floor, and later inflation to a ceiling.
var x infl i shadow natural;
varexo e;
parameters floor_rate;
floor_rate = -0.01;

model;
  x = x(+1) - (i - infl(+1) - natural);
  [name='prices', relax='cap'] infl = 0.99*infl(+1) + 0.05*(exp(x) - 1);
  [name='prices', bind='cap'] infl = 0.99*infl(+1) + 0.025*x + 0.0002;
  shadow = 0.5*shadow(-1) + 0.5*(1.5*infl + 0.5*x);
  [name='rate', relax='zlb'] i = shadow;
  [name='rate', bind='zlb'] i = floor_rate;
  natural = 0.8*natural(-1) + e;
end;

occbin_constraints;
  name 'zlb'; bind shadow < floor_rate; relax shadow >= floor_rate;
  name 'cap'; bind x > 0.008;
end;

steady;
shocks(surprise); var e; periods 2:3 12; values -0.015 0.02; end;
occbin_setup;
occbin_solver(simul_periods=25);
