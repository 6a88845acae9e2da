"""The true waits of a design, feasible or not, or why there are none."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from cordon.models.costs import with_queues
from cordon.models.data.cordon import Cordon
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import Equilibrium, EquilibriumSolver, NoRouteError
from cordon.solvers.judging.certainty import why_unproved
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Design, Floats

KNEE_FACTORS = (1.0, 4.0, 20.0, 200.0, 5000.0)


class TrueState(NamedTuple):
    """`reasons` says why the design fails in one period, and `proved` whether that is sure."""

    state: Equilibrium | None
    reasons: list[str]
    proved: bool


def true_state(evaluator: Evaluator, design: Design, period: int) -> TrueState:
    """The straight continuation of W is moved further out until no inflow lies on it."""
    problem, (precise, solver) = evaluator.problem.at(period), evaluator.periods[period]
    try:
        state, sure = evaluator.settle(design, period, tight=problem.criterion.sums_queues)
    except NoRouteError:
        return TrueState(None, ["its closed links leave some trips without a route"], True)
    doubt = [why_unproved(state, sure)] if sure == "open" and evaluator.strict else []
    for factor in KNEE_FACTORS:
        costs = with_queues(precise.roads, problem, design, factor)
        state = state if factor == 1 else evaluator.equilibrium(costs, solver=solver)
        overloaded = costs.queue_link[state.flow[costs.queue_link] > costs.knee]
        if not len(overloaded):
            reasons = _complaints(problem, design, state)
            if factor > 1 and not reasons:  # overloaded once, and then within its limits
                reasons = ["the equilibrium is too loose to keep the waits in limits"]
            if evaluator.strict:
                reasons += doubt if state.converged else [why_unproved(state, sure)]
            # The verdict is that of the first equilibrium. Later ones only find the true waits.
            return TrueState(state, reasons, sure == "proved" or (sure == "close" and not reasons))
        beyond = np.isin(problem.entry_positions, overloaded)
        waits = np.where(beyond, state.time[problem.entry_positions], 0.0)
        for weights in (np.ones(len(design)), beyond.astype(float), waits / waits.max()):
            if reason := _overflow(precise, problem.required_cordon, design, weights):
                return TrueState(None, [reason], True)
    links = problem.network.name_links(compress(evaluator.cordon.links, beyond))
    reason = f"the wait on entry {links} is over {factor:,.0f} times too long, if finite"
    return TrueState(None, [reason], sure == "proved")


def _complaints(problem: Problem, design: Design, state: Equilibrium) -> list[str]:
    links = zip(problem.required_cordon, state.flow[problem.entry_positions], design, strict=True)
    name = problem.network.name_links
    return [
        f"entry {name([entry.link])} {standard.complaint(entry.queue(inflow, count))}"
        for entry, inflow, count in links
        for standard in (entry.failed(inflow, count) if count else ())
    ]


def _overflow(solver: EquilibriumSolver, cordon: Cordon, design: Design, weights: Floats) -> str:
    """Why no steady state exists, if the weighted entry links show it."""
    staffed = np.array(design) > 0
    if any(entry.model.may_overload for entry in cordon):
        return ""
    service = np.array([entry.service(count) for entry, count in zip(cordon, design, strict=True)])
    must_cross = least_crossings(solver, np.where(staffed, weights, np.inf))
    if must_cross == 0 or must_cross < weights @ service:
        return ""
    links = solver.problem.network.name_links(compress(cordon.links, staffed & (weights > 0)))
    if not np.isin(weights, (0, 1)).all():
        return f"there is no steady state, as entry {links} cannot serve all who need them"
    return (
        f"there is no steady state, as {must_cross:,.0f} veh/h must enter by {links}, where "
        f"the checkpoints serve {weights @ service:,.0f}"
    )
