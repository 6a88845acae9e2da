"""A problem's Pyomo models, to read, change or export."""
