// A calibration by MATLAB lines, among blocks that only prepare an estimation.
close all
var y c k;
varexo e;
parameters alpha beta delta size_e;

shares = [0.62 0.66 -0.02
          0.61, 0.67, 0.03];
target.ratio = 10; target.kind = 'quarterly';
switch target.kind
  case {'yearly', 'annual'}
    periods_a_year = 1;
  otherwise
    periods_a_year = 4;
end
rate = 0;
while (1 + rate)^periods_a_year < 1.04, rate = rate + 1e-4; end
for j = 1:size(shares, 1)
  total(j) = sum(shares(j, 1:end-1))/2 + shares(j, end);
  if total(j) > 1, break, elseif j == 1, continue, end
end
unused = std(total);

labour = mean(total);
alpha = 1 - labour;
beta = 1/(1 + rate);
ratio = target.ratio;
delta = alpha/ratio - rate;
size_e = 1;
disp('calibrated'); size_e = 5;
model;
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
  y = exp(size_e*e)*k(-1)^alpha;
  k = y - c + (1 - delta)*k(-1);
end;

initval; k = 35; y = 3.5; c = 2.6; end;
steady;
output = oo_.steady_state(strcmp('y', M_.endo_names));
shocks; var e; stderr 0.02/output; end;
estimated_params; alpha, beta_pdf, 0.3, 0.05; stderr e, inv_gamma_pdf, 0.01, inf; end;
varobs y;
fprintf('output is %.3f\n', output);
stoch_simul(order=1, irf=6, nograph);
