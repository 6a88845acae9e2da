"""The staffing program and the equilibrium in turn.

Each program is exact for the inflows it is given, but does not see that a longer wait moves
traffic elsewhere. So the loop proves nothing about the bilevel optimum.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cordon.models.core import design_of
from cordon.models.data.problem import Problem
from cordon.models.staffing import staffing_program
from cordon.solvers.judging.evaluator import Evaluator, Verdict
from cordon.solvers.milp import solve_milp
from cordon.solvers.rounding import nearest_design
from cordon.support.values import Design

MAX_ROUNDS = 200


class Round(NamedTuple):
    """One turn. `source` is "program", "nearest" (the program was infeasible) or "escape"."""

    inflows: tuple[float, ...]
    source: str
    design: Design
    cost: float
    feasible: bool


def fixed_point(
    evaluator: Evaluator, trace: list[Round], solver: str = "highs", formulation: str = "bounds"
) -> None:
    """Run the loop from the flows without a cordon, and append each round to `trace`."""
    problem, record = evaluator.problem, evaluator.record
    free = evaluator.equilibrium(evaluator.solver.roads)
    inflows = tuple(free.flow[problem.entry_positions].tolist())
    seen: dict[Design, Verdict] = {}
    for _ in range(MAX_ROUNDS):
        source, design = _staff(problem, inflows, solver, formulation)
        if design is None:
            record.raise_bound(float("inf"))  # no counts at all meet the side constraints
            return
        if design in seen and evaluator.best is None:
            source, design = "escape", _escape(problem, seen, solver) or design
        repeated = design in seen
        verdict = seen[design] = evaluator(design)
        trace.append(Round(inflows, source, design, verdict.cost, verdict.feasible))
        if repeated:
            if not verdict.feasible or design != trace[-2].design:
                record.note("The loop ended in a cycle, and not at a feasible fixed point.")
            return
        inflows = verdict.inflows or inflows
    record.note(f"The loop gave up after {MAX_ROUNDS} rounds.")


def _staff(
    problem: Problem, inflows: Sequence[float], solver: str, formulation: str
) -> tuple[str, Design | None]:
    program = staffing_program(problem, inflows, formulation)
    if solve_milp(program, solver).status == "optimal":
        return "program", design_of(program)
    return "nearest", nearest_design(problem, problem.required_cordon.least_counts(inflows), solver)


def _escape(problem: Problem, seen: dict[Design, Verdict], solver: str) -> Design | None:
    """A design not yet seen: the latest, with one more checkpoint where there is least to spare.

    When an overloaded link is at its greatest count, only more room elsewhere can relieve it.
    """
    latest = next(reversed(seen.values()))
    overloads = latest.overloads or [-count for count in latest.design]
    for link in sorted(range(len(overloads)), key=lambda i: -overloads[i]):
        wanted = [count + (i == link) for i, count in enumerate(latest.design)]
        if (design := nearest_design(problem, wanted, solver)) not in seen:
            return design
    return None
