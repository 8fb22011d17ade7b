"""The stochastic engines. They know scenarios and round days, and nothing of studies."""
