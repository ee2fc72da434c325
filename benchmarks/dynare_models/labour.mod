/* A real business cycle with hours.
 * The steady-state block calibrates the taste for leisure; so hours are one third. */
var y ${Y}$ (long_name='Output'), c $C$ (long_name='Consumption; 100% private'),
    k $K$, h $H$ (long_name='Hours'), i $I$, z, gap;
varexo eps_z ${\varepsilon^z}$ (long_name='Technology shock');
parameters alpha $\alpha$ (long_name='Capital share') beta $\beta$ delta sigma chi rho;

alpha = 1/3; beta = .99; delta = 2.5e-2;   % quarterly
sigma = 2;   rho = 0.9;                    // it's persistent

model;
  # mu      = c^-sigma;
  # mu_next = c(+1)^(-sigma);
  # sdf     = beta*mu_next/mu;
  [name='Euler equation']
  1 = sdf*(alpha*y(+1)/k + 1 - delta);
  [name='Labour supply']
  chi/(1 - h) = mu*(1 - alpha)*y/h;
  [name='Production', source='Cobb and Douglas']
  y = z*k(-1)^alpha*h^(1 - alpha);
  k = (1 - delta)*k(-1) + i;
  y - c - i;
  ln(z) = rho*log(z(-1)) + eps_z;
  gap = 100*(y/STEADY_STATE(y) - 1);
end;

steady_state_model;
  z = 1;
  h = 1/3;
  ratio = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  k = ratio*h;
  y = ratio^alpha*h;
  i = delta*k;
  c = y - i;
  chi = c^(-sigma)*(1 - alpha)*y/h*(1 - h);
  gap = 0;
end;

steady;
resid;

shocks;
  var eps_z = 0.007^2;
end;

stoch_simul(order=1, nograph);
