"""The compiled work at a node of the tree: its LP, its bounds and its branching."""
