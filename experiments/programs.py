"""A released import path, which programs rely on."""

from cordon.questions.formulating.export import proof_model

__all__ = ["proof_model"]
