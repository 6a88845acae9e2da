"""Where a design's exact objective lies, given its computed equilibria."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from cordon.models.costs import LinkCosts, queue_waits, road_costs, with_queues
from cordon.models.data.problem import Problem
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.solvers.equilibrium.base import Equilibrium, EquilibriumSolver
from cordon.solvers.judging.certainty import congestion, nobody_takes, out_of_reach
from cordon.solvers.judging.verdict import Verdict


def objective_range(
    problem: Problem,
    verdict: Verdict,
    states: Sequence[Equilibrium],
    solvers: Sequence[EquilibriumSolver],
) -> tuple[float, float]:
    """The least and the most that it can be, if the design is feasible."""
    if problem.criterion.from_counts:
        return verdict.cost, verdict.cost
    if problem.criterion.sums_queues:
        roads = road_costs(problem.network)
        costs = (with_queues(roads, problem.at(state.period), verdict.design) for state in states)
        lows, highs = zip(*map(total_wait_range, costs, states, solvers), strict=True)
        return fmean(lows), fmean(highs)
    # Any other is taken as computed, and is shown feasible designs only.
    return (-math.inf, math.inf) if verdict.objective is None else (verdict.objective,) * 2


def total_wait_range(
    costs: LinkCosts, state: Equilibrium, solver: EquilibriumSolver
) -> tuple[float, float]:
    """Bounds on Σ inflow × wait at the exact equilibrium, if that meets the standards."""
    inflow, knee = state.flow[costs.queue_link], costs.knee
    if not np.isfinite([*inflow, state.safe_excess]).all():
        return 0.0, np.inf
    # Where even an empty link has a wait, the mere doubt about its inflow would count.
    empty, most = (inflow == 0) & (queue_waits(costs, inflow, knee)[0] > 0), knee
    if empty.any() and nobody_takes(costs, state, costs.queue_link[empty], solver.least_times):
        most = np.where(empty, 0.0, knee)
    ends, state = [], _with_less_table_error(costs, state)
    for sign, end in ((-1, np.zeros_like(knee)), (1, most)):
        distance = 1e-8 * (inflow + 1e-3)
        while True:
            other = np.clip(inflow + sign * distance, 0.0, most)
            sure = out_of_reach(costs, state, other, knee) & (sign * (other - inflow) > 0)
            if (found := sure | (other == end)).all():
                break
            distance = np.where(found, distance, 2 * distance)
        waits = queue_waits(costs, other, knee)[0]
        waits = np.maximum(waits + sign * costs.wait_tables.error * (1 + waits), 0.0)
        ends.append(float((other * waits).sum()) / MINUTES_PER_HOUR)
    return ends[0], ends[1]


def _with_less_table_error(costs: LinkCosts, state: Equilibrium) -> Equilibrium:
    """For a bracket, a link's error δ counts only on the distance between the two flows.

    Beyond a distance Δ at which its time has changed by 1000 δ, that is a thousandth of the link's
    own term. So δ Δ for each link, and a little more of the excess, allow for all.
    """
    if not state.table_error:
        return state

    flow, most = state.flow, float(state.trips.sum())
    now, distance = congestion(costs, flow), np.full(len(flow), most)
    error = costs.delay_tables.error * (costs.growth + now)
    error[costs.queue_link] += costs.wait_tables.error * (1 + now[costs.queue_link])
    for step in (most * 0.1 ** np.arange(1, 9)).tolist():
        fall = np.where(flow > step, now - congestion(costs, np.maximum(flow - step, 0.0)), np.inf)
        distance[np.minimum(congestion(costs, flow + step) - now, fall) >= 1000 * error] = step
    less = 4 * float(error @ distance) + 0.01 * replace(state, table_error=0.0).safe_excess
    return replace(state, table_error=min(1.01 * less, state.table_error))
