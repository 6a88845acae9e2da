"""The kernels of the precise solver: stored routes, and Newton's method on their flows."""
