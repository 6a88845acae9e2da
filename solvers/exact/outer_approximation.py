"""Outer approximation: solve the single-level model, judge its design, add cuts, and repeat."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from cordon.models.core import design_of
from cordon.models.single_level import single_level_model
from cordon.solvers.exact.ranges import least_budget, open_budget, useful_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.solvers.milp import SolverError, solve_milp

LARGEST_CUT = 1e6  # larger ones strain the MILP solver, and any cut may be left out
MOST_POINTS = 30_000  # Pyomo takes seconds to build more, and cannot be stopped meanwhile
BOUND_TOLERANCE = 1e-6  # the MILP solver's bound is trusted to this


def outer_approximation(
    evaluator: Evaluator,
    first_design: Sequence[int] | None = None,
    ties: bool = False,
    solver: str = "highs",
) -> None:
    """Prove the optimum. With `ties`, judge every design that may tie with it."""
    problem, cordon, record = evaluator.problem, evaluator.cordon, evaluator.record
    if first_design is not None:
        evaluator(first_design)
    separator = Separator(evaluator)
    separator.seed()
    judged, drawn_for = list(evaluator.verdicts), None
    while (budget := open_budget(evaluator, ties)) >= least_budget(cordon):
        if budget != drawn_for:
            curves, drawn_for = useful_curves(evaluator, budget, ties), budget
        if len(curves.entry) > MOST_POINTS:
            raise SolverError(f"The model would have {len(curves.entry):,} points, too many.")
        cuts = [cut for cut in separator.cuts if abs(cut.limit) < LARGEST_CUT]
        model = single_level_model(problem, curves, cuts, judged)
        if any(cordon.cost_steps):
            scale = max(cordon.cost_steps)
            spent = sum(
                step / scale * model.checkpoints[i] for i, step in enumerate(cordon.cost_steps)
            )
            model.budget = pyo.Constraint(expr=spent <= (budget + 0.5) / scale + BOUND_TOLERANCE)
        solution = solve_milp(model, solver, record.seconds_left)
        record.nodes += 1
        if solution.status == "infeasible":
            break
        if solution.bound is not None:
            safe = solution.bound - BOUND_TOLERANCE * (1 + abs(solution.bound))
            steps = min(math.ceil(safe / cordon.cost_unit), budget + 1)
            record.raise_bound(float(steps * cordon.cost_unit))
        if solution.status == "time limit":
            raise Stop("time limit")
        judged.append(design := design_of(model))
        evaluator(design)  # its equilibrium gives two cuts, as do the next two
        inflow, price = (
            np.array([v.value for v in x.values()]) for x in (model.inflow, model.price)
        )
        separator.at_prices(price, closed=np.equal(design, 0))
        separator.at_inflows(inflow, price, closed=np.equal(design, 0))
    record.raise_bound(math.inf)
