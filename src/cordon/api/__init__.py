"""One function for each command. A scenario is a `Problem`, a file or a bundled example's name."""
