"""From input files to a problem."""
