"""Designs that a solver's tolerances could let into a model, though they just break a row."""

import math
from collections.abc import Callable
from typing import Any

from pyomo.repn import generate_standard_repn

from cordon.models.core import Model, design_of, exclude
from cordon.solvers.judging.record import Record
from cordon.solvers.milp import solve_milp
from cordon.support.values import Design

SLOPPINESS = 1e-4  # ten times what any solver lets a row be broken by


def exclude_near_misses(
    model: Model, is_wrong: Callable[[Design, float], bool], record: Record
) -> float | None:
    """HiGHS finds them in a loosened copy. This gives the value left, or None if time ran out."""
    while record.seconds_left:
        sloppy: Any = model.clone()
        for name in ("side_constraint", "strong_duality"):
            for row in getattr(sloppy, name, {}).values():
                weights = generate_standard_repn(row.body).linear_coefs
                slack = SLOPPINESS * max(1, *map(abs, weights))
                lower = None if row.lb is None else row.lb - slack
                row.set_value((lower, row.body, None if row.ub is None else row.ub + slack))
        solution = solve_milp(sloppy, time_limit=record.seconds_left)
        if solution.status == "infeasible":
            return math.inf
        if solution.status != "optimal" or solution.objective is None:
            break
        if not is_wrong(design := design_of(sloppy), solution.objective):
            return solution.objective
        exclude(model, design)
    return None
