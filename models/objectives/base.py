"""The contract of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Criterion(ABC):
    """Write its `value`. The heuristics can then minimise it, and `enumerate` can prove that."""

    name: str

    # What a search may assume. The defaults assume nothing.
    from_counts: ClassVar[bool] = False  # it is the cost: whole units, known without an equilibrium
    sums_queues: ClassVar[bool] = False  # it is Σ inflow × wait, which the curves bound from below
    # It is proved to this `share` of itself, or to the `floor` if that is more.
    share: ClassVar[float] = 0.0
    floor: ClassVar[float] = 0.0

    @abstractmethod
    def value(self, traffic: Any) -> float:
        """That of a feasible design's `Traffic`."""

    @property
    def is_linear(self) -> bool:
        """Whether the linear models can state it. Only then is it known for a design that fails."""
        return self.sums_queues or self.from_counts

    @property
    def label(self) -> str:
        """For the axis of a figure."""
        return self.name

    def in_words(self, value: float) -> str:
        return f"{self.name} {value:,.9g}"


@dataclass(frozen=True)
class OwnCriterion(Criterion):
    function: Callable[[Any], float]

    def value(self, traffic: Any) -> float:
        return self.function(traffic)
