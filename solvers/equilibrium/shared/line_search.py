"""How far to go along a change of the link flows."""

import numpy as np

from cordon.models.costs import LinkCosts, update_costs
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints


@compiled
def line_search(
    costs: LinkCosts,
    links: Ints,
    flow: Floats,
    time: Floats,
    change: Floats,
    descent: float,
    tolerance: float,
) -> float:
    """The step in [0, 1] along `change` at which the objective stops falling.

    `descent` is the objective's derivative at 0. Only differences from it are summed, which keeps
    the search accurate when the derivative is far below the rounding error of the total cost.
    """
    trial_flow, trial_time, slope = flow.copy(), np.empty_like(flow), np.empty_like(flow)
    low, high, step = 0.0, 1.0, 1.0
    for _ in range(60):
        for link in links:
            trial_flow[link] = flow[link] + step * change[link]
        update_costs(costs, links, trial_flow, trial_time, slope)
        derivative, curvature = descent, 0.0
        for link in links:
            if change[link] != 0.0:
                derivative += (trial_time[link] - time[link]) * change[link]
                curvature += slope[link] * (change[link] * change[link])
        if abs(derivative) <= -tolerance * descent or (step == 1.0 and derivative < 0.0):
            return step
        low, high = (step, high) if derivative < 0.0 else (low, step)
        step -= derivative / curvature
        if not low < step < high:
            step = 0.5 * (low + high)
    return low
