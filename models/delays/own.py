"""A user's own delay."""

from dataclasses import dataclass

from cordon.models.delays.base import Factor
from cordon.support.own_functions import OwnFunction


@dataclass(frozen=True, repr=False)
class OwnDelay(Factor):
    function: OwnFunction

    def factor(self, load: float) -> float:
        return self.function(load)

    def __repr__(self) -> str:
        return repr(self.function)
