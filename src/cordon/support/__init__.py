"""Helpers that know nothing of roads or checkpoints."""
