"""What both equilibrium solvers use: the graph, shortest paths, logit and the line search."""
