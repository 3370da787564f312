"""Upper bounds on the optimum, and the relaxation that anneal shares."""
