"""A problem's Pyomo models, filled in and ready to read, change or export."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from cordon.models.cuts import crossing_cut
from cordon.models.data.problem import Problem
from cordon.models.queueing import MINUTES_PER_HOUR
from cordon.models.single_level import single_level_model
from cordon.models.staffing import staffing_program
from cordon.questions.methods import Options
from cordon.questions.result import Result
from cordon.questions.solve import conclude, search
from cordon.solvers.exact.ranges import open_budget, useful_curves
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress


def first_staffing_program(problem: Problem, formulation: str) -> pyo.ConcreteModel:
    """The staffing program for the inflows without a cordon."""
    evaluator = Evaluator(problem)
    inflows = evaluator.equilibrium(evaluator.precise.roads).flow[problem.entry_positions]
    return staffing_program(problem, inflows.tolist(), formulation)


def proof_model(
    problem: Problem, options: Options, on_progress: Callable[[Progress], None] | None = None
) -> tuple[pyo.ConcreteModel, Result]:
    """The single-level model with the cuts of an `exact` search, and that search's result.

    The model's value is a lower bound. If the search ended in a proof, it is the optimum.
    """
    run = search(problem, options, on_progress)
    evaluator = run.evaluator
    curves = useful_curves(Evaluator(problem), open_budget(evaluator, ties=True), ties=False)
    doubt = evaluator.record.cheapest_doubt
    refuted = [v.design for v in evaluator.verdicts.values() if not v.feasible and v.cost < doubt]
    # The search's first bound rests on this cut, and can be the whole proof.
    everyone = np.ones(len(evaluator.cordon))
    crossing = crossing_cut(
        everyone, least_crossings(evaluator.precise, everyone) / MINUTES_PER_HOUR
    )
    return single_level_model(problem, curves, [crossing, *run.cuts], refuted), conclude(run)
