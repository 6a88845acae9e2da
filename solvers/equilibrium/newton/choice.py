"""Newton's direction for destination choice.

The unknown of a pair is the relative change in its trips, spread over its routes as they are. The
swaps that are free to move are solved for as well, because drivers who change route soften the
roads that those who change destination meet. Their shifts are then dropped, and found again within
their bounds by `balance_routes`.
"""

import math

import numpy as np

from cordon.solvers.equilibrium.newton.preconditioner import FLAT
from cordon.solvers.equilibrium.newton.routes import Routes, load_links, total_by_pair
from cordon.solvers.equilibrium.newton.swaps import Swaps, curvatures, find_swaps, gather, spread
from cordon.solvers.equilibrium.shared.graph import INDEX, Pairs
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

GRADIENT_STEPS = 200


@compiled
def centre(pairs: Pairs, trips: Floats, value: Floats) -> None:
    """Subtract from `value` its mean over each origin's trips."""
    for origin, production in enumerate(pairs.production):
        own, total = range(pairs.first_pair[origin], pairs.first_pair[origin + 1]), 0.0
        for pair in own:
            total += trips[pair] * value[pair]
        for pair in own:
            value[pair] -= total / production


@compiled
def marginal_costs(pairs: Pairs, routes: Routes, trips: Floats, time: Floats) -> Floats:
    """Each pair's mean time + (ln q − β_s)/θ, less the mean of its origin."""
    marginal, preference = np.empty(len(trips)), pairs.preference
    total_by_pair(routes, time, marginal)
    for pair, amount in enumerate(trips):
        logit = (math.log(amount) - preference[pair]) / pairs.theta
        marginal[pair] = marginal[pair] / amount + logit
    centre(pairs, trips, marginal)
    return marginal


@compiled
def log_change(
    pairs: Pairs,
    routes: Routes,
    trips: Floats,
    marginal: Floats,
    slope: Floats,
    accuracy: float,
    rerouting: bool,
) -> Floats:
    """Newton's change in ln q, given each pair's `marginal` cost, centred by origin.

    `accuracy` is the factor by which the residual should fall. Without `rerouting`, no swap is
    free to move.
    """
    swaps = find_swaps(routes, len(trips), len(slope))[0]
    free, give = _free_swaps(swaps, slope)
    if not rerouting:
        free, give = free[:0], give[:0]
    size, theta = len(trips), pairs.theta
    result, pair_residual, pair_direction = np.zeros(size), -marginal, np.zeros(size)
    swap_residual, swap_direction = np.zeros(len(free)), np.zeros(len(free))
    pair_rise, swap_rise, change = np.empty(size), np.empty(len(free)), np.empty(len(slope))
    norm = first_norm = theta * _weighted_square(trips, pair_residual)
    kept = 0.0
    for _ in range(GRADIENT_STEPS):
        if norm <= accuracy * accuracy * first_norm:
            break
        for pair in range(size):
            pair_direction[pair] = kept * pair_direction[pair] + theta * pair_residual[pair]
        for i in range(len(free)):
            swap_direction[i] = kept * swap_direction[i] + give[i] * swap_residual[i]
        load_links(routes, pair_direction, change)
        spread(swaps, free, swap_direction, change)
        bend = _weighted_square(slope, change) + _weighted_square(trips, pair_direction) / theta
        for link in range(len(change)):
            change[link] *= slope[link]
        total_by_pair(routes, change, pair_rise)
        gather(swaps, free, change, swap_rise)
        length = norm / bend
        for pair in range(size):
            result[pair] += length * pair_direction[pair]
            rise = pair_rise[pair] / trips[pair] + pair_direction[pair] / theta
            pair_residual[pair] -= length * rise
        for i in range(len(free)):
            swap_residual[i] -= length * swap_rise[i]
        centre(pairs, trips, pair_residual)
        following = theta * _weighted_square(trips, pair_residual)
        following += _weighted_square(give, swap_residual)
        kept, norm = following / norm, following
    return result


@compiled
def _free_swaps(swaps: Swaps, slope: Floats) -> tuple[Ints, Floats]:
    """The swaps with flow on both sides, and the inverse of their curvature."""
    curvature, count = curvatures(swaps, slope), 0
    free, give = np.empty(len(curvature), INDEX), np.empty(len(curvature))
    for swap in range(len(curvature)):
        free[count], give[count] = swap, 1.0 / (curvature[swap] + FLAT)
        count += swaps.lower[swap] < 0.0 < swaps.upper[swap] and curvature[swap] > 0.0
    return free[:count], give[:count]


@compiled
def _weighted_square(weight: Floats, value: Floats) -> float:
    total = 0.0
    for i in range(len(value)):
        total += weight[i] * value[i] * value[i]
    return total
