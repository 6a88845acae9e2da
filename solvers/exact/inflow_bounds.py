"""The most traffic that can ever take an entry link, whatever the design.

A lane beside a motorway could serve all trips at its checkpoints, but drivers leave it long before.
Its curve is cut off there, which keeps absurd prices out of the model. docs/proof.md has the
proof: the link's own congestion cannot raise Z by more than the waits could save.
"""

import math

import numpy as np

from cordon.models.costs import LinkCosts, delays, with_tolls
from cordon.solvers.equilibrium.base import ROUNDING, NoRouteError
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Floats, Ints

GAP = 1e-6  # the excess is allowed for, so this only has to be small


def inflow_bounds(evaluator: Evaluator, longest_waits: Floats, period: int) -> Floats:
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
    room += free.table_error + detour.table_error
    return _cut_off(solver.roads, links, free.flow[links], room, all_trips)


def _cut_off(roads: LinkCosts, links: Ints, start: Floats, room: float, most: float) -> Floats:
    """The inflows at which ∫ t, less its tangent at the inflow `start`, has grown past `room`."""
    begin = delays(roads, start, links)
    within, beyond = np.minimum(start, most), np.full(len(links), most)
    while (unsettled := beyond - within > 1e-6 * beyond).any():
        middle = (within + beyond) / 2
        tangent = begin.integral + begin.value * (middle - start)
        is_beyond = delays(roads, middle, links).integral - tangent > room
        within = np.where(unsettled & ~is_beyond, middle, within)
        beyond = np.where(unsettled & is_beyond, middle, beyond)
    return beyond
