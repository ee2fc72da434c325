// Taxes that do not answer to debt leave no stable solution.
var debt pi;
varexo e;
model(linear);
  debt = 1.05*debt(-1) - pi + e;
  pi(+1) = 1.5*pi;
end;
shocks; var e = 1; end;
stoch_simul(order=1, nograph);
