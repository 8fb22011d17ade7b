"""The periodic equilibrium, which ties m0 to prevalence and gives every run its start."""
