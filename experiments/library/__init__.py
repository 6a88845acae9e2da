"""The library of instances."""
