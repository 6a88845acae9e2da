"""A problem's Pyomo models, filled in and ready to read, change or export."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cordon.models.core import Model, design_of, exclude
from cordon.models.curves import Curves
from cordon.models.cuts import LARGEST, Cut, tamed, without_repeats
from cordon.models.data.problem import Problem
from cordon.models.single_level import single_level_model
from cordon.models.staffing import Formulation, staffing_program
from cordon.questions.methods import Options
from cordon.questions.result import Result
from cordon.questions.solve import conclude, new_run, search
from cordon.solvers.exact.ranges import open_budget, useful_counts, useful_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record
from cordon.solvers.milp import linear_rows, solve_milp
from cordon.support.errors import InputError
from cordon.support.values import Design

MOST_COUNTS = 5000  # over all links and periods; Pyomo takes long to build more
SPECK = 1e-6  # of the largest revenue: what solvers' tolerance on a weight blurs anyway
SLOPPINESS = 1e-4  # ten times what any solver lets a row be broken by
CHECK_SECONDS = 10.0
UNCONFIRMED = (
    "There was no time to check the model with HiGHS. Its optimal value is a lower bound, which a "
    "solver's tolerances can leave below the optimum."
)


def first_staffing_program(problem: Problem, formulation: str | Formulation) -> Model:
    """The staffing program for the inflows without a cordon."""
    Options("fixed-point").check(problem)
    model = staffing_program(problem, Evaluator(problem).inflows(), formulation, by_link=True)
    if problem.rules:
        _seal(
            model, lambda design, value: bool(problem.broken_rules(design)), Record(CHECK_SECONDS)
        )
    return model


def proof_model(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    *,
    by_link: bool = False,
) -> tuple[Model, Result]:
    """The single-level model with the cuts of an `exact` search, and that search's result.

    The model's value is a lower bound. If the search ended in a proof, it is the optimum.
    """
    evaluator, result, cuts = search_for_cuts(problem, options, on_progress)
    budget = open_budget(evaluator, ties=True)
    check_counts(problem, useful_counts(problem, budget))
    doubt, is_cost = evaluator.record.cheapest_doubt, problem.objective.is_cost
    is_settled = _is_settled(result, doubt)
    beaten = [
        verdict.design
        for verdict in evaluator.verdicts.values()
        if (verdict.cost < doubt if is_cost else is_settled)
        and not (verdict.feasible if is_cost else verdict.design == result.design)
    ]
    curves = without_specks(useful_curves(Evaluator(problem), budget, ties=False))
    model = single_level_model(problem, curves, cuts, beaten, by_link=by_link)
    if not is_cost and result.design and result.objective is not None:
        _state_total_wait(model, result.design, result.objective)
    check = Record(min(CHECK_SECONDS, evaluator.record.seconds_left + 1e-3))
    refuse_bad_scale(model)
    if is_settled and (result.stopped or not _confirm(model, result, check)):
        result = replace(result, notes=(*result.notes, UNCONFIRMED))
    return model, result


def _is_settled(result: Result, doubt: float) -> bool:
    """Whether the search left no design open, though rounding may blur a tiny total wait."""
    if result.status == "feasible" and result.objective is not None:
        return (
            result.problem.objective.is_total_wait
            and not result.stopped
            and doubt > result.objective
        )
    return result.status in ("optimal", "infeasible")


def search_for_cuts(
    problem: Problem, options: Options, on_progress: Callable[[Progress], None] | None = None
) -> tuple[Evaluator, Result, list[Cut]]:
    run = new_run(problem, options, on_progress)
    run.cuts = []
    search(run)
    result = conclude(run)
    # The search's first bound rests on the traffic that must cross, and can be the whole proof.
    crossing = Separator(Evaluator(problem))
    for period in range(len(problem.demands)):
        crossing.crossing(np.ones(len(run.evaluator.cordon)), period)
    return run.evaluator, result, without_repeats(tamed(crossing.cuts) + run.cuts)


def check_counts(problem: Problem, counts: Iterable[range]) -> None:
    if (size := sum(map(len, counts)) * len(problem.demands)) > MOST_COUNTS:
        raise InputError(
            f"The model would have {size:,} counts to choose from: lower max_checkpoints."
        )


def without_specks(curves: Curves) -> Curves:
    """Round revenues down that a solver could not tell from 0 beside the largest.

    They distort GLPK's scaling so far that it has called feasible models infeasible.
    """
    revenue, speck = curves.revenue, SPECK * np.abs(curves.revenue).max()
    rounded = np.where(revenue < 0, -speck, 0.0)
    return replace(curves, revenue=np.where(np.abs(revenue) < speck, rounded, revenue))


def _state_total_wait(m: Model, design: Design, total_wait: float) -> None:
    """The curves understate the queues a little, so the best design is given its true value."""
    m.total_wait.deactivate()
    m.waiting = pyo.Var(domain=pyo.NonNegativeReals)
    m.least_waiting = pyo.Objective(expr=m.waiting)
    m.modelled_waiting = pyo.Constraint(expr=m.waiting >= m.total_wait.expr)
    changes = sum(1 - m.exactly[pair] for pair in zip(m.ENTRIES, design, strict=True))
    if total_wait > SLOPPINESS**2:
        m.judged_waiting = pyo.Constraint(expr=m.waiting >= total_wait * (1 - changes))


def refuse_bad_scale(model: Model) -> None:
    for row in linear_rows(model):
        if (size := max(map(abs, row.coefficients), default=0.0)) > LARGEST:
            raise InputError(
                f"The model is refused: {row.name} has a coefficient of {size:.0e}, and with "
                f"more than {LARGEST:.0e} solvers give wrong optima. Some allowed design sends far "
                "more traffic down a road than its capacity, often by closing another. Raise "
                "min_checkpoints, or lower that road's max_checkpoints."
            )


def _confirm(model: Model, result: Result, record: Record) -> bool:
    """See that a solver finds the proved optimum in the model. False if the time ran out."""
    optimum = np.inf if result.objective is None else result.objective
    slack = 0.0 if result.objective is None else 1e-4 * optimum + 1e-6

    def is_wrong(design: Design, value: float) -> bool:
        if result.problem.objective.is_cost:
            return result.problem.required_cordon.cost(design) < optimum
        return design != result.design and value < optimum - slack

    if (value := _seal(model, is_wrong, record)) is not None and value > optimum + slack:
        raise InputError(
            "The model is refused: its numbers are so far apart that HiGHS misses the proved "
            "optimum in it."
        )
    return value is not None


def _seal(model: Model, is_wrong: Callable[[Design, float], bool], record: Record) -> float | None:
    """Exclude the wrong designs that a solver's tolerances could let in, and give the value left.

    That is None if the time ran out.
    """
    while record.seconds_left:
        sloppy: Any = model.clone()
        for name in ("side_constraint", "strong_duality"):
            for row in getattr(sloppy, name, {}).values():
                slack = SLOPPINESS * max(
                    1, *map(abs, generate_standard_repn(row.body).linear_coefs)
                )
                lower = None if row.lb is None else row.lb - slack
                row.set_value((lower, row.body, None if row.ub is None else row.ub + slack))
        solution = solve_milp(sloppy, time_limit=record.seconds_left)
        if solution.status == "infeasible":
            return np.inf
        if solution.status != "optimal" or solution.objective is None:
            break
        if not is_wrong(design := design_of(sloppy), solution.objective):
            return solution.objective
        exclude(model, design)
    return None
