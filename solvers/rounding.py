"""From wanted counts to a design that the rules allow."""

from collections.abc import Sequence

from cordon.models.core import design_of
from cordon.models.data.problem import Problem
from cordon.models.nearest import nearest_design_program
from cordon.solvers.milp import solve_milp
from cordon.support.values import Design


def nearest_design(problem: Problem, wanted: Sequence[int], solver: str = "highs") -> Design | None:
    """The design nearest to `wanted` that meets all limits and side constraints, if any does."""
    links = zip(problem.required_cordon, wanted, strict=True)
    clipped = tuple(min(max(n, e.min_checkpoints), e.max_checkpoints) for e, n in links)
    if not problem.broken_rules(clipped):
        return clipped
    program = nearest_design_program(problem, clipped)
    return design_of(program) if solve_milp(program, solver).status == "optimal" else None
