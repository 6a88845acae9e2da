"""How much traffic to admit, for a design that is given."""
