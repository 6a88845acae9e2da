"""The staffing program and the equilibrium in turn.

Each program is exact for the inflows it is given, but does not see that a longer wait moves
traffic elsewhere. So the loop proves nothing about the bilevel optimum.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cordon.models.core import Model
from cordon.models.nearest import aim_at
from cordon.models.staffing import Formulation, staffing_program, without_wait_limit
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.solvers.rounding import allowed_design, nearest_design
from cordon.support.values import Design, Floats

MAX_ROUNDS = 200


class Round(NamedTuple):
    """One turn: the `inflows`, their `least_counts`, and the design that was chosen for them.

    Its `source` is "program", "nearest" (the program was infeasible) or "escape". Its true `waits`
    are None if it has no steady state.
    """

    inflows: tuple[float, ...]
    source: str
    design: Design
    cost: float
    feasible: bool
    least_counts: Design = ()
    program_feasible: bool = True
    waits: tuple[float, ...] | None = None


def fixed_point(
    evaluator: Evaluator,
    trace: list[Round],
    solver: str = "highs",
    formulation: str | Formulation = "bounds",
) -> None:
    """Run the loop from the flows without a cordon, and append each round to `trace`."""
    record, programs = evaluator.record, _Programs(evaluator, solver, formulation)
    evaluator.start = "flows without a cordon"
    inflows = evaluator.inflows()
    seen: dict[Design, Verdict] = {}
    for _ in range(MAX_ROUNDS):
        source, design = programs.staff(inflows)
        if design is None and evaluator.additions:
            # The additions may depend on the inflows, so this proves nothing.
            record.note("At the loop's inflows, no counts meet the rules and the additions.")
            return
        if design is None:
            record.raise_bound(float("inf"))  # no counts at all meet the side constraints
            return
        solved = source == "program"
        if design in seen and evaluator.best is None:
            source, design = "escape", _escape(programs, inflows, seen) or design
        repeated, busiest = design in seen, tuple(inflows.max(axis=0).tolist())
        verdict = seen[design] = evaluator(design)
        least = tuple(evaluator.problem.least_counts(inflows))
        outcome = (verdict.cost, verdict.feasible, least, solved, verdict.waits)
        trace.append(Round(busiest, source, design, *outcome))
        if repeated:
            if not verdict.feasible or design != trace[-2].design:
                record.note("The loop ended in a cycle, and not at a feasible fixed point.")
            return
        inflows = np.array(verdict.period_inflows or inflows)
    record.note(f"The loop gave up after {MAX_ROUNDS} rounds.")


class _Programs(NamedTuple):
    """The loop's integer programs. A user's additions go into each."""

    evaluator: Evaluator
    solver: str
    formulation: str | Formulation

    def staff(self, inflows: Floats) -> tuple[str, Design | None]:
        if design := self._solve(self._staffing(inflows)):
            return "program", design
        return "nearest", self.nearest(inflows, self.evaluator.problem.least_counts(inflows))

    def nearest(self, inflows: Floats, wanted: Sequence[int]) -> Design | None:
        evaluator = self.evaluator
        if not evaluator.additions:
            return nearest_design(evaluator.problem, wanted, self.solver, evaluator.record)
        # The additions were written for the staffing program, and may use any of its variables.
        program = without_wait_limit(evaluator.problem, inflows, self.formulation)
        return self._solve(aim_at(evaluator.add_to(program), wanted))

    def _staffing(self, inflows: Floats) -> Model:
        evaluator = self.evaluator
        by_link = bool(evaluator.additions) or callable(self.formulation)
        program = staffing_program(evaluator.problem, inflows, self.formulation, by_link=by_link)
        return evaluator.add_to(program)

    def _solve(self, program: Model) -> Design | None:
        return allowed_design(self.evaluator.problem, program, self.solver, self.evaluator.record)


def _escape(programs: _Programs, inflows: Floats, seen: dict[Design, Verdict]) -> Design | None:
    """A design not yet seen: the latest, with one more checkpoint where there is least to spare.

    When an overloaded link is at its greatest count, only more room elsewhere can relieve it.
    """
    latest = next(reversed(seen.values()))
    overloads = latest.overloads or [-count for count in latest.design]
    for link in sorted(range(len(overloads)), key=lambda i: -overloads[i]):
        wanted = [count + (i == link) for i, count in enumerate(latest.design)]
        design = programs.nearest(inflows, wanted)
        if design not in seen:
            return design
    return None
