// An interest rule that breaks the Taylor principle has many stable solutions.
var pi x;
varexo e;
model(linear);
  x = x(+1) - (0.8*pi + e - pi(+1));
  pi = 0.99*pi(+1) + 0.1*x;
end;
shocks; var e = 1; end;
stoch_simul(order=1, nograph);
