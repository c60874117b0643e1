"""The solvers of differential equations, for runs without chance."""
