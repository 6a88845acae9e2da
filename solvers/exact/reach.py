"""The most traffic that can ever take an entry link, whatever the design.

A lane beside a motorway could serve all trips at its checkpoints, but drivers leave it long before.
Its curve is cut off there, which keeps absurd prices out of the model. docs/proof.md has the
proof: the link's own congestion cannot raise Z by more than the waits could save.
"""

import math

import numpy as np

from cordon.solvers.equilibrium.base import ROUNDING, NoRouteError
from cordon.solvers.equilibrium.costs import LinkCosts, with_tolls
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Floats

GAP = 1e-6  # the excess is allowed for, so this only has to be small


def reach(evaluator: Evaluator, longest_waits: Floats, period: int) -> Floats:
    """For each entry link, an inflow in veh/h that no feasible design exceeds."""
    solver, links = evaluator.new_solver(period), evaluator.problem.entry_positions
    all_trips = float(solver.pairs.production.sum())
    closable = np.array([entry.min_checkpoints == 0 for entry in evaluator.cordon])
    free = detour = evaluator.equilibrium(solver.roads, GAP, solver)
    if closable.any():
        try:
            closed = with_tolls(solver.roads, links[closable], math.inf)
            detour = evaluator.equilibrium(closed, GAP, solver)
        except NoRouteError:  # no one flow is open to every design
            return np.full(len(links), all_trips)
    lowest, highest = solver.objective(free), solver.objective(detour)
    room = highest + float(longest_waits @ detour.flow[links]) - lowest + free.safe_excess
    room += 100 * ROUNDING * (abs(lowest) + abs(highest))
    return np.array([_cut_off(solver.roads, k, free.flow[k], room, all_trips) for k in links])


def _cut_off(roads: LinkCosts, link: int, start: float, room: float, most: float) -> float:
    """The inflow at which ∫ t, less its tangent at the inflow `start`, has grown past `room`."""
    growth, capacity, power = roads.growth[link], roads.capacity[link], roads.power[link]

    def above_tangent(inflow: float) -> float:
        end, begin = (growth * (flow / capacity) ** power for flow in (inflow, start))
        return float((end * inflow - begin * start) / (power + 1) - begin * (inflow - start))

    within, beyond = min(start, most), most
    with np.errstate(over="ignore", invalid="ignore"):
        while beyond - within > 1e-6 * beyond:
            middle = (within + beyond) / 2
            within, beyond = (within, middle) if above_tangent(middle) > room else (middle, beyond)
    return beyond
