"""The traffic that cannot avoid the entry links, whatever the waits."""

import math

import numpy as np

from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import EquilibriumSolver
from cordon.solvers.equilibrium.shared.trees import all_or_nothing
from cordon.support.values import Floats


def least_crossings(solver: EquilibriumSolver, weights: Floats) -> float:
    """The least Σ weight × inflow of any flow that serves the demand.

    With weights of 1 it is the traffic that must cross the cordon, counted once for each crossing.
    An infinite weight closes its link.
    """
    pairs, length = solver.pairs, np.zeros(len(solver.all_links))
    length[solver.problem.entry_positions] = weights
    least = all_or_nothing(solver.graph, pairs, length, pairs.given_trips)[0]
    if pairs.theta:
        return float(np.sum(np.minimum.reduceat(least, pairs.first_pair[:-1]) * pairs.production))
    return float(np.sum(least * pairs.given_trips))


def crossing_bound(problem: Problem, must_cross: float) -> float:
    """A first bound on the cost: the least counts, and the cheapest service for the rest."""
    cordon = problem.required_cordon
    rates = [entry.service(1) for entry in cordon]
    least = [entry.min_checkpoints for entry in cordon]
    if any(problem.peaks.values()) or any(entry.model.may_overload for entry in cordon):
        return cordon.cost(least)
    unserved = must_cross - float(np.dot(rates, least))
    cheapest = min(step / rate for step, rate in zip(cordon.cost_steps, rates, strict=True))
    extra = math.ceil(max(unserved, 0.0) * cheapest * (1 - 1e-9) - 1e-6)
    return float((cordon.steps(least) + extra) * cordon.cost_unit)
