"""The algorithms that solve the models."""
