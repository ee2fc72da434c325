"""Pages, plots and gradebooks."""
