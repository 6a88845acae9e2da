"""What is minimised, and within what budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.support.errors import InputError, suggestion
from cordon.support.values import assign_fields, number

NAMED = ("cost", "total_wait")
# The least total wait is proved to this share of itself, or to this many veh·h an hour if more.
WAIT_SHARE, WAIT_FLOOR = 1e-4, 1e-7


@dataclass(frozen=True)
class Objective:
    """`minimise` is "cost", "total_wait", or a function of a feasible design's `Traffic`."""

    minimise: str | Callable[[Any], float] = "cost"
    budget: float | None = None

    def __post_init__(self) -> None:
        if not callable(self.minimise) and self.minimise not in NAMED:
            hint = suggestion(self.minimise, NAMED)
            raise InputError(f"minimise is cost or total_wait, not {self.minimise!r}.{hint}")
        if self.budget is not None:
            assign_fields(self, budget=number(self.budget, "The budget"))

    @property
    def is_cost(self) -> bool:
        return self.minimise == "cost"

    @property
    def is_total_wait(self) -> bool:
        return self.minimise == "total_wait"

    @property
    def name(self) -> str:
        if isinstance(self.minimise, str):
            return self.minimise
        name = str(getattr(self.minimise, "__name__", ""))
        return name if name.isidentifier() else "objective"

    def tolerance(self, value: float) -> float:
        """How far above `value` another may lie, and still tie with it."""
        return max(WAIT_SHARE * value, WAIT_FLOOR) if self.is_total_wait else 0.0

    def budget_steps(self, cordon: Cordon) -> float:
        """The budget in whole cost units."""
        if self.budget is None:
            return math.inf
        return math.floor(Fraction(self.budget) / cordon.cost_unit * Fraction(1 + 1e-12))

    def budget_rules(self, cordon: Cordon) -> tuple[SideConstraint, ...]:
        """The budget as a side constraint, which every method then respects."""
        if self.budget is None or not any(cordon.cost_steps):
            return ()
        most = float(self.budget_steps(cordon) * cordon.cost_unit)
        return (SideConstraint({e.link: e.cost for e in cordon}, at_most=most, name="the budget"),)
