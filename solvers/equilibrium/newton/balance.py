"""Equilibrium among the stored routes, by Newton's method on the merged swaps."""

import numpy as np

from cordon.models.costs import LinkCosts, update_costs
from cordon.solvers.equilibrium.newton.quadratic import minimise_model
from cordon.solvers.equilibrium.newton.routes import Routes
from cordon.solvers.equilibrium.newton.swaps import Swaps, apply_shifts, find_swaps, gather, spread
from cordon.solvers.equilibrium.shared.graph import INDEX
from cordon.solvers.equilibrium.shared.line_search import line_search
from cordon.support.compiled import compiled
from cordon.support.values import Floats

REBASES = 3  # a swap's bounds are only shares of the true ones, so they are drawn up anew
NEWTON_STEPS = 8
MODEL_ACCURACY = 0.05  # of the current excess; the model is not worth solving further
STEP_ACCURACY = 0.1


@compiled
def balance_routes(
    costs: LinkCosts,
    routes: Routes,
    pair_count: int,
    flow: Floats,
    time: Floats,
    slope: Floats,
    target: float,
    careful: bool,
) -> None:
    """Shift flow until the excess cost among the stored routes is about `target`, or stalls."""
    for _ in range(REBASES):
        swaps, offers = find_swaps(routes, pair_count, len(flow))
        shift = np.zeros(len(swaps.middle))
        held_back = _newton(costs, swaps, shift, flow, time, slope, target, careful)
        apply_shifts(routes, swaps, offers, shift)
        if held_back <= target:
            break


@compiled
def _newton(
    costs: LinkCosts,
    swaps: Swaps,
    shift: Floats,
    flow: Floats,
    time: Floats,
    slope: Floats,
    target: float,
    careful: bool,
) -> float:
    """Improve `shift`, and estimate the excess that the swaps' bounds have held back."""
    count = len(shift)
    every = np.arange(count).astype(INDEX)
    gradient, lower, upper = np.empty(count), np.empty(count), np.empty(count)
    for iteration in range(NEWTON_STEPS + 1):
        gather(swaps, every, time, gradient)
        excess = 0.0
        for swap in every:
            lower[swap] = swaps.lower[swap] - shift[swap]
            upper[swap] = swaps.upper[swap] - shift[swap]
            excess -= min(gradient[swap] * lower[swap], gradient[swap] * upper[swap])
        if excess <= target or iteration == NEWTON_STEPS:
            break
        accuracy = max(0.5 * target, MODEL_ACCURACY * excess)
        queues = costs.queue_link
        step = minimise_model(swaps, queues, lower, upper, time, slope, accuracy, careful)
        descent, change = 0.0, np.zeros(len(flow))
        for swap in every:
            descent += gradient[swap] * step[swap]
        if not descent < 0.0:
            break
        spread(swaps, every, step, change)
        length = line_search(costs, swaps.touched, flow, time, change, descent, STEP_ACCURACY)
        _advance(swaps, shift, step, length)
        for link in swaps.touched:
            flow[link] += length * change[link]
        update_costs(costs, swaps.touched, flow, time, slope)
    held_back = 0.0
    for swap in every:
        if not swaps.lower[swap] < shift[swap] < swaps.upper[swap]:
            held_back += abs(gradient[swap] * shift[swap])
    return held_back


@compiled
def _advance(swaps: Swaps, shift: Floats, step: Floats, length: float) -> None:
    """Add the step to `shift`. One that was aimed at a bound lands on it exactly."""
    for swap in range(len(shift)):
        move, lower, upper = length * step[swap], swaps.lower[swap], swaps.upper[swap]
        if move <= lower - shift[swap]:
            shift[swap] = lower
        elif move >= upper - shift[swap]:
            shift[swap] = upper
        else:
            shift[swap] = min(max(shift[swap] + move, lower), upper)
