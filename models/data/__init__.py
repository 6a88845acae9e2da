"""The immutable types that state a problem."""
