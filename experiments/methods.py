"""A released import path, which programs rely on."""

from cordon.methods.options import Options
from cordon.questions.solve import solve

__all__ = ["Options", "solve"]
