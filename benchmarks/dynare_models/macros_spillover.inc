parameters spillover;
spillover = @{0.06/length(regions)};
