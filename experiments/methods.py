"""A released import path, which programs rely on."""

from cordon.questions.solve import Options, solve

__all__ = ["Options", "solve"]
