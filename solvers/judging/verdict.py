"""What a design's own equilibria say about it."""

import math
from dataclasses import dataclass

from cordon.support.values import Design

SLIGHT_VIOLATION = 1e-3  # veh/h: of a design that was rejected although no link is overloaded


@dataclass(frozen=True)
class Verdict:
    """With periods, each link's values are those of its worst.

    `inflows` and `overloads` (the inflow less the most that meets the standards, in veh/h) guide a
    search. For an infeasible design they come from waits continued as a straight line, so they are
    not a forecast, and `waits` and `objective` are None. They are empty if no equilibrium could be
    solved. `period_inflows` has the inflows of each period, or of the one demand. A design
    without an equilibrium has a `penalty`, which stands in for its overloads.
    """

    design: Design
    cost: float
    feasible: bool
    inflows: tuple[float, ...] = ()
    overloads: tuple[float, ...] = ()
    waits: tuple[float, ...] | None = None
    objective: float | None = None
    period_inflows: tuple[tuple[float, ...], ...] = ()
    penalty: float = 0.0

    @property
    def violation(self) -> float:
        """0 for a feasible design; otherwise finite, and larger the further from feasible."""
        if self.feasible:
            return 0.0
        return self.penalty or sum(each for each in self.overloads if each > 0) or SLIGHT_VIOLATION

    @property
    def rank(self) -> tuple[float, float, Design]:
        """Orders feasible designs: by objective, then by longest wait, then by their counts."""
        value = self.cost if self.objective is None else self.objective
        return value, round(max(self.waits or [math.inf]), 6), self.design
