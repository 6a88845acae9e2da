"""A scenario's TOML file and its keys."""
