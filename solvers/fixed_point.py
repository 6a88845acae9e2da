"""The staffing program and the equilibrium in turn.

Each program is exact for the inflows it is given, but does not see that a longer wait moves
traffic elsewhere. So the loop proves nothing about the bilevel optimum.
"""

from typing import NamedTuple

import numpy as np

from cordon.models.staffing import staffing_program
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.solvers.rounding import allowed_design, nearest_design
from cordon.support.values import Design, Floats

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
    record = evaluator.record
    inflows = evaluator.inflows()
    seen: dict[Design, Verdict] = {}
    for _ in range(MAX_ROUNDS):
        source, design = _staff(evaluator, inflows, solver, formulation)
        if design is None:
            record.raise_bound(float("inf"))  # no counts at all meet the side constraints
            return
        if design in seen and evaluator.best is None:
            source, design = "escape", _escape(evaluator, seen, solver) or design
        repeated, busiest = design in seen, tuple(inflows.max(axis=0).tolist())
        verdict = seen[design] = evaluator(design)
        trace.append(Round(busiest, source, design, verdict.cost, verdict.feasible))
        if repeated:
            if not verdict.feasible or design != trace[-2].design:
                record.note("The loop ended in a cycle, and not at a feasible fixed point.")
            return
        inflows = np.array(verdict.period_inflows or inflows)
    record.note(f"The loop gave up after {MAX_ROUNDS} rounds.")


def _staff(
    evaluator: Evaluator, inflows: Floats, solver: str, formulation: str
) -> tuple[str, Design | None]:
    problem, record = evaluator.problem, evaluator.record
    program = staffing_program(problem, inflows, formulation)
    if design := allowed_design(problem, program, solver, record):
        return "program", design
    wanted = evaluator.cordon.least_counts(inflows.max(axis=0).tolist())
    return "nearest", nearest_design(problem, wanted, solver, record)


def _escape(evaluator: Evaluator, seen: dict[Design, Verdict], solver: str) -> Design | None:
    """A design not yet seen: the latest, with one more checkpoint where there is least to spare.

    When an overloaded link is at its greatest count, only more room elsewhere can relieve it.
    """
    latest = next(reversed(seen.values()))
    overloads = latest.overloads or [-count for count in latest.design]
    for link in sorted(range(len(overloads)), key=lambda i: -overloads[i]):
        wanted = [count + (i == link) for i, count in enumerate(latest.design)]
        design = nearest_design(evaluator.problem, wanted, solver, evaluator.record)
        if design not in seen:
            return design
    return None
