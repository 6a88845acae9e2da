"""Text, numbers and tables, before any meaning is given to them."""
