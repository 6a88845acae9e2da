"""Spiess's conical function."""

import math
from dataclasses import dataclass

from cordon.models.delays.base import Factor
from cordon.support.errors import InputError
from cordon.support.values import number


@dataclass(frozen=True)
class Conical(Factor):
    """It doubles the time at capacity, where its slope is `alpha`, and then straightens out."""

    alpha: float = 4.0

    def __post_init__(self) -> None:
        if number(self.alpha, "The conical delay's alpha") <= 1:
            raise InputError(f"The conical delay's alpha must be above 1, not {self.alpha:g}.")

    def factor(self, load: float) -> float:
        spare, b = self.alpha * (1 - load), (2 * self.alpha - 1) / (2 * self.alpha - 2)
        return 2 + math.hypot(spare, b) - spare - b
