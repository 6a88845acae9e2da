"""Designs from elsewhere, held against the optimum."""
