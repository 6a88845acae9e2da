"""Whether one design is feasible, by its own equilibrium."""
