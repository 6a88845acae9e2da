"""Solve the textbook's model, judge its design, and exclude it and solve again if it fails.

The model approximates, so this never states a bound, not even when it has no solution.
"""

import pyomo.environ as pyo

from cordon.models.core import design_of, exclude, objective_of
from cordon.models.kkt.model import kkt_model
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.solvers.milp import solve_milp
from cordon.support.values import Design

SOLVER_SHARE = 0.95  # of the time left; the rest is for judging what the solver has by then
ROUNDING = 1e-6


def kkt(evaluator: Evaluator, solver: str = "highs") -> None:
    record, floor = evaluator.record, 0.0
    failed: list[Design] = []
    try:
        while True:
            record.check()
            model = kkt_model(evaluator.problem)
            for design in failed:
                exclude(model, design)
            if floor and evaluator.criterion.from_counts:  # spares proving that again
                model.as_before = pyo.Constraint(
                    expr=objective_of(model).expr / floor >= 1 - ROUNDING
                )
            solution = solve_milp(
                evaluator.add_to(model), solver, SOLVER_SHARE * record.seconds_left
            )
            record.nodes += 1
            if solution.status == "infeasible":
                record.note("The kkt model has no solution. It approximates, so that is no proof.")
                return
            if solution.objective is not None and not evaluator(design_of(model)).feasible:
                failed.append(design_of(model))
            if solution.status == "time limit":
                raise Stop("time limit")
            if evaluator.best:
                return
            floor = solution.objective or 0.0
    finally:
        if failed:
            record.note(
                f"Of the kkt model's designs, {len(failed)} failed at the true equilibrium and had "
                "to be excluded."
            )
