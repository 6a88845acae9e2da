"""What is minimised, and within what budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.objectives import CRITERIA
from cordon.models.objectives.base import Criterion, OwnCriterion
from cordon.support.errors import look_up
from cordon.support.values import assign_fields, number


@dataclass(frozen=True)
class Objective:
    """`minimise` is a name in `CRITERIA`, or a function of a feasible design's `Traffic`."""

    minimise: str | Callable[[Any], float] = "cost"
    budget: float | None = None

    def __post_init__(self) -> None:
        _ = self.criterion
        if self.budget is not None:
            assign_fields(self, budget=number(self.budget, "The budget"))

    @cached_property
    def criterion(self) -> Criterion:
        if callable(self.minimise):
            name = str(getattr(self.minimise, "__name__", ""))
            return OwnCriterion(name if name.isidentifier() else "objective", self.minimise)
        kind: type[Criterion] = resolve_name(look_up(CRITERIA, self.minimise, "objective"))
        return kind(self.minimise)

    @property
    def name(self) -> str:
        return self.criterion.name

    # Released names, which our own code does not use.
    is_cost = property(lambda self: self.criterion.from_counts)
    is_total_wait = property(lambda self: self.criterion.sums_queues)

    def tolerance(self, value: float) -> float:
        """How far above `value` another may lie, and still tie with it."""
        share, floor = self.criterion.share, self.criterion.floor
        return max(share * value, floor) if share else floor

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
