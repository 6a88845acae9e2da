"""The protected area: its boundary, and the zones that it cuts."""
