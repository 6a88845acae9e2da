"""The tables of Lin (2021), recomputed."""
