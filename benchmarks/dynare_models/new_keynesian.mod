% Three equations and three correlated shocks, set out of their declared order.
close all

var pi x i r_n u;
varexo e_r e_u e_m;
parameters beta sigma kappa phi_pi phi_x rho_i rho_r rho_u;

theta = 0.75;   % not declared: a constant of the file's own
beta = 0.99; sigma = 1.5;
kappa = (1 - theta)*(1 - beta*theta)/theta;
phi_pi = 1.5; phi_x = 0.5/4;
rho_i = 0.7; rho_r = 0.8; rho_u = 0.5;

model(linear);
  x = x(+1) - (i - pi(+1) - r_n)/sigma;
  pi = beta*pi(1) + kappa*x + u;
  i = rho_i*i(-1) + (1 - rho_i)*(phi_pi*pi + phi_x*x) + e_m;
  r_n = rho_r*r_n(-1) + e_r;
  u = rho_u*u(-1) + e_u;
end;

shocks;
  corr e_m, e_r = -0.3;
  var e_m; stderr 0.25;
  var e_u = 0.04;
  var e_r; stderr 0.5;
  var e_u, e_r = 0.03;
end;

check;
stoch_simul(order=1, irf=16, nograph, conditional_variance_decomposition=[1 4]) x, pi, i;
