"""Road networks in each format."""
