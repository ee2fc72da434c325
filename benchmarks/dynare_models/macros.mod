// Three regions that trade, written with the macro processor.
@#define regions = ["north", "south", "east"]
@#define weights = [0.5, 0.3, 0.2]
@#define persistence(i) = 0.9 - i/10
@#ifndef lags
  @#define lags = 2
@#endif

var world average
@#for r in regions
  y_@{r}
@#endfor
;
@#for r in regions
varexo e_@{r};
@#endfor
@#include "macros_spillover.inc"

model(linear);
@#for i in 1:length(regions)
  y_@{regions[i]} = @{persistence(i)}*y_@{regions[i]}(-1) + e_@{regions[i]}
  @#for other in regions when other != regions[i]
    + spillover*y_@{other}(+1)
  @#endfor
  ;
@#endfor
  world = 0
@#for (r, w) in [(regions[i], weights[i]) for i in 1:3]
    + @{w}*y_@{r}
@#endfor
  ;
@#if lags > 3 || !("east" in regions)
  @#error "not this model"
@#elseif lags == 2 && defined(weights)
  average = (world + world(-@{lags}))/2;
@#else
  average = world;
@#endif
end;

shocks;
@#for r in regions - ["south"]
  var e_@{r} = @{sum(weights[1:2])};
@#endfor
end;
stoch_simul(order=1, irf=@{2^3}, nograph);
