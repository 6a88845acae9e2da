"""Results, models and scenarios as files."""
