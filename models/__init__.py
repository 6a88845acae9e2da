"""The problem in mathematics: each Pyomo formulation in a file, beside its ingredients."""
