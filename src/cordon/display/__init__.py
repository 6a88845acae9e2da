"""How a result shows itself in a terminal or a notebook."""
