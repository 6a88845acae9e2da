"""From wanted counts to a design that the rules allow."""

import math
from collections.abc import Sequence

from cordon.models.core import Model, design_of, exclude
from cordon.models.data.problem import Problem
from cordon.models.nearest import nearest_design_program
from cordon.solvers.judging.record import Record, Stop
from cordon.solvers.milp import solve_milp
from cordon.support.values import Design


def nearest_design(
    problem: Problem, wanted: Sequence[int], solver: str = "highs", record: Record | None = None
) -> Design | None:
    """The design nearest to `wanted` that meets all limits and side constraints, if any does."""
    links = zip(problem.required_cordon, wanted, strict=True)
    clipped = tuple(min(max(n, e.min_checkpoints), e.max_checkpoints) for e, n in links)
    if not problem.broken_rules(clipped):
        return clipped
    return allowed_design(problem, nearest_design_program(problem, clipped), solver, record)


def allowed_design(
    problem: Problem, program: Model, solver: str = "highs", record: Record | None = None
) -> Design | None:
    """The program's best design that keeps the rules by our tolerance, not just the solver's."""
    while True:
        status = solve_milp(program, solver, record.seconds_left if record else math.inf).status
        if status == "time limit":
            raise Stop(status)
        if status == "infeasible":
            return None
        if not problem.broken_rules(design := design_of(program)):
            return design
        exclude(program, design)
