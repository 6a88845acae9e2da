"""A problem's Pyomo models, filled in and ready to read, change or export."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from cordon.methods.options import Options
from cordon.models.core import Model
from cordon.models.cuts import LARGEST, Cut, well_scaled
from cordon.models.data.problem import Problem
from cordon.models.single_level import single_level_model
from cordon.models.staffing import Formulation, staffing_program
from cordon.questions.formulating.near_misses import SLOPPINESS, exclude_near_misses
from cordon.questions.solve import conclude, new_run, search
from cordon.results.result import Result
from cordon.solvers.exact.ranges import open_budget, useful_counts, useful_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record
from cordon.solvers.milp import largest_coefficient
from cordon.support.errors import InputError, InputWarning, listing
from cordon.support.values import Design

MOST_COUNTS = 5000  # over all links and periods; Pyomo takes long to build more
CHECK_SECONDS = 10.0
UNCONFIRMED = (
    "There was no time to check the model with HiGHS. Its optimal value is a lower bound, which a "
    "solver's tolerances can leave below the optimum."
)
UNCHECKED = (
    "There was no time to check the model with HiGHS. A solver's tolerances can let in a design "
    "that just breaks a side constraint or the budget."
)
NO_STAFFING = (
    "The staffing program is infeasible: without a cordon, {}. The problem itself may be feasible, "
    "since waits move traffic."
)
MISSED = "The model is refused: its numbers are so far apart that HiGHS misses the optimum in it."


def first_staffing_program(problem: Problem, formulation: str | Formulation) -> Model:
    """The staffing program for the inflows without a cordon."""
    Options("fixed-point").check(problem)
    model = staffing_program(problem, Evaluator(problem).inflows(), formulation, by_link=True)
    short = [
        f"link {entry.link} carries {model.inflow[i]:,.0f} veh/h and needs "
        f"{model.least_feasible[i]} checkpoints, but may have {entry.max_checkpoints}"
        for i, entry in zip(model.ENTRIES, problem.required_cordon, strict=True)
        if model.least_feasible[i] > entry.max_checkpoints
    ]

    def breaks_a_rule(design: Design, value: float) -> bool:
        return bool(problem.broken_rules(design))

    value = math.inf if short else exclude_near_misses(model, breaks_a_rule, Record(CHECK_SECONDS))
    if value is None:
        warnings.warn(UNCHECKED, InputWarning, stacklevel=3)
    elif value == math.inf:
        names = listing(dict.fromkeys(rule.name for rule in problem.rules)) or "its formulation"
        why = "; ".join(short) or f"no counts that serve the inflows meet {names}"
        warnings.warn(NO_STAFFING.format(why), InputWarning, stacklevel=3)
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
    budget, doubt = open_budget(evaluator, ties=True), evaluator.record.cheapest_doubt
    check_counts(problem, useful_counts(problem, budget))
    curves = useful_curves(Evaluator(problem), budget, ties=False)
    is_settled, verdicts = _is_settled(result, doubt), evaluator.verdicts.values()
    if problem.criterion.from_counts:
        beaten = [each.design for each in verdicts if each.cost < doubt and not each.feasible]
    else:
        beaten = [each.design for each in verdicts if is_settled and each.design != result.design]
    model = single_level_model(problem, curves, cuts, beaten, by_link=by_link)
    if not problem.criterion.from_counts and result.design and result.objective is not None:
        _state_total_wait(model, result.design, result.objective)
    refuse_bad_scale(model)
    clock = Record(min(CHECK_SECONDS, evaluator.record.seconds_left + 1e-3))
    if is_settled and (result.stopped or not _confirm(model, result, clock)):
        result = replace(result, notes=(*result.notes, UNCONFIRMED))
    return model, result


def _confirm(model: Model, result: Result, clock: Record) -> bool:
    """See that HiGHS finds the proved optimum, and nothing better. False if time ran out."""
    optimum = math.inf if result.objective is None else result.objective
    slack = 0.0 if result.objective is None else 1e-4 * optimum + 1e-6

    def is_wrong(design: Design, value: float) -> bool:
        if result.problem.criterion.from_counts:
            return result.problem.required_cordon.cost(design) < optimum
        return design != result.design and value < optimum - slack

    value = exclude_near_misses(model, is_wrong, clock)
    if value is not None and value > optimum + slack:
        raise InputError(MISSED)
    return value is not None


def _is_settled(result: Result, doubt: float) -> bool:
    """Whether the search left no design open, though rounding may blur a tiny total wait."""
    if result.status == "feasible" and result.objective is not None:
        return (
            result.problem.criterion.sums_queues and not result.stopped and doubt > result.objective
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
    return run.evaluator, result, well_scaled(crossing.cuts) + run.cuts


def check_counts(problem: Problem, counts: Iterable[range]) -> None:
    if (size := sum(map(len, counts)) * len(problem.demands)) > MOST_COUNTS:
        raise InputError(
            f"The model would have {size:,} counts to choose from: lower max_checkpoints."
        )


def _state_total_wait(m: Model, design: Design, total_wait: float) -> None:
    """The curves understate the queues a little, so the best design is given its true value."""
    if total_wait > SLOPPINESS**2:
        changes = sum(1 - m.exactly[pair] for pair in zip(m.ENTRIES, design, strict=True))
        m.best_design = pyo.Constraint(expr=m.total_wait.expr >= total_wait * (1 - changes))


def refuse_bad_scale(model: Model) -> None:
    size, name = largest_coefficient(model)
    if size > LARGEST:
        raise InputError(
            f"The model is refused: {name} has a coefficient of {size:.0e}, and with "
            f"more than {LARGEST:.0e} solvers give wrong optima. The usual cause is an allowed "
            "design that sends far more traffic down a road than its capacity, often by closing "
            "another. The method exact needs no such model."
        )
