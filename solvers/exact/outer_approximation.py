"""Outer approximation: solve the single-level model, judge its design, add cuts, and repeat."""

import math

import numpy as np
import pyomo.environ as pyo

from cordon.models.core import Model, design_of
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.models.single_level import single_level_model
from cordon.solvers.exact.ranges import (
    ceiling,
    least_budget,
    open_budget,
    useful_curves,
    whole_curves,
)
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.solvers.milp import SolverError, refuse_untrusted, solve_milp
from cordon.solvers.milp_interfaces import is_doubted

LARGEST_CUT = 1e6  # larger ones strain the MILP solver, and any cut may be left out
MOST_POINTS = 30_000  # Pyomo takes seconds to build more, and cannot be stopped meanwhile
BOUND_TOLERANCE = 1e-6  # the MILP solver's bound is trusted to this


def outer_approximation(evaluator: Evaluator, ties: bool = False, solver: str = "highs") -> None:
    """Prove the optimum. With `ties`, judge every design that may tie with it."""
    problem, cordon, record = evaluator.problem, evaluator.cordon, evaluator.record
    separator = Separator(evaluator)
    separator.seed()
    judged, drawn_for = list(evaluator.verdicts), None
    custom = bool(evaluator.additions)
    if custom:  # the additions may ask for counts that would otherwise be of no use
        curves = whole_curves(evaluator)
    while (budget := _budget(evaluator, ties)) >= least_budget(cordon):
        if budget != drawn_for and not custom:
            curves, drawn_for = useful_curves(evaluator, budget, ties), budget
        if len(curves.entry) > MOST_POINTS:
            raise SolverError(f"The model would have {len(curves.entry):,} points, too many.")
        refuse_untrusted(max(curves.price.max(), curves.revenue.max()))
        cuts = [cut for cut in separator.cuts if abs(cut.limit) < LARGEST_CUT]
        model = single_level_model(problem, curves, cuts, judged, by_link=custom)
        _cut_off(model, evaluator, ties)
        solution = solve_milp(evaluator.add_to(model), solver, record.seconds_left)
        record.nodes += 1
        if solution.status == "infeasible":
            break
        bound = _safe_bound(solution.bound, evaluator, budget)
        if is_doubted(solver) and bound > (record.lower_bound or 0.0):
            second = solve_milp(model.clone(), "highs", record.seconds_left)
            bound = min(bound, _safe_bound(second.bound, evaluator, budget))
        if bound > -math.inf:
            record.raise_bound(bound)
        if solution.status == "time limit":
            raise Stop("time limit")
        judged.append(design := design_of(model))
        evaluator(design)  # its equilibrium gives two cuts, as do the next two
        inflows, prices = (
            np.reshape([each.value for each in total.values()], (-1, len(cordon)))
            for total in (model.inflow, model.price)
        )
        inflows = inflows / (MINUTES_PER_HOUR if custom else 1)
        for period, (inflow, price) in enumerate(zip(inflows, prices, strict=True)):
            separator.at_prices(price, np.equal(design, 0), period)
            separator.at_inflows(inflow, price, np.equal(design, 0), period=period)
    record.raise_bound(
        math.inf if problem.criterion.from_counts else float(ceiling(evaluator, ties))
    )


def _safe_bound(bound: float | None, evaluator: Evaluator, budget: int) -> float:
    """What a MILP's bound proves, given the solver's tolerance and the model's `budget`."""
    if bound is None:
        return -math.inf
    safe, unit = bound - BOUND_TOLERANCE * (1 + abs(bound)), evaluator.cordon.cost_unit
    if evaluator.criterion.from_counts:
        return float(min(math.ceil(safe / unit), budget + 1) * unit)
    return safe


def _budget(evaluator: Evaluator, ties: bool) -> int:
    if evaluator.additions and not (evaluator.best and evaluator.criterion.from_counts):
        return evaluator.cordon.steps([entry.max_checkpoints for entry in evaluator.cordon])
    return open_budget(evaluator, ties)


def _cut_off(model: Model, evaluator: Evaluator, ties: bool) -> None:
    """Ask only for a design that would improve on the best, or tie with it."""
    steps, top = evaluator.cordon.cost_steps, float(ceiling(evaluator, ties))
    if not evaluator.criterion.from_counts and top < math.inf:
        model.better = pyo.Constraint(expr=model.total_wait.expr <= top + BOUND_TOLERANCE * top)
    elif evaluator.criterion.from_counts and any(steps):
        counts = zip(steps, model.checkpoints.values(), strict=True)
        spent = sum(step / max(steps) * count for step, count in counts)
        most = (_budget(evaluator, ties) + 0.5) / max(steps)
        model.better = pyo.Constraint(expr=spent <= most + BOUND_TOLERANCE)
