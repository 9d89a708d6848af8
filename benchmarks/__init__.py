"""Our solvers against the papers' own routes, as ratios within one run."""
