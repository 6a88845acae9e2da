"""The textbook's single level, by the optimality conditions of the drivers' problem."""
