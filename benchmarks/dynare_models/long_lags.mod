// Leads and lags beyond one, news four periods ahead, and constants in a linear model.
var y d r r_long annual;
varexo e news;
parameters a b;
a = 1.2; b = -0.35;

model(linear);
  d = 0.3 + a*d(-1) + b*d(-2) + e + 0.4*e(-1) + news(-4);
  y = 0.4*y(+2) + 0.2*y(-3) - 0.5*r_long + d + e(+1);
  r = 1 + 0.3*y;
  r_long = (r + r(+1) + r(+2) + r(+3))/4;
  annual = y + y(-1) + y(-2) + y(-3);
end;

steady;
shocks;
  var e; stderr 0.5;
  var news; stderr 0.2;
end;
stoch_simul(order=1, irf=24, nograph);
