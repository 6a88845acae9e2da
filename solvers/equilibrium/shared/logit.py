"""The logit model (14), its term of the objective, and the distance from it."""

import math

import numpy as np

from cordon.solvers.equilibrium.shared.graph import Pairs
from cordon.support.compiled import compiled
from cordon.support.values import Floats

LEAST_LOG_SHARE = -200.0  # keeps every pair's trips above 0, where their logarithm exists


@compiled
def share_out(pairs: Pairs, utility: Floats) -> Floats:
    """Each origin's production, shared among its pairs in proportion to exp(utility)."""
    trips = np.empty(len(utility))
    for origin, production in enumerate(pairs.production):
        own = range(pairs.first_pair[origin], pairs.first_pair[origin + 1])
        best, total = -math.inf, 0.0
        for pair in own:
            best = max(best, utility[pair])
        for pair in own:
            trips[pair] = math.exp(max(utility[pair] - best, LEAST_LOG_SHARE))
            total += trips[pair]
        for pair in own:
            trips[pair] *= production / total
    return trips


def chosen_trips(pairs: Pairs, pair_time: Floats) -> Floats:
    """The trip table that these times bring about: (14), or the fixed one."""
    if not pairs.theta:
        return pairs.given_trips
    return share_out(pairs, pairs.preference - pairs.theta * pair_time)


def first_trips(pairs: Pairs, free_flow_time: Floats) -> Floats:
    """A start for the solver: the given table, which knows of congestion, kept near (14)."""
    chosen = chosen_trips(pairs, free_flow_time)
    return share_out(pairs, np.log(np.clip(pairs.given_trips, 1e-4 * chosen, 1e4 * chosen)))


def choice_objective(pairs: Pairs, trips: Floats) -> float:
    """(1/θ) Σ q (ln q − 1 − β_s); 0 for a fixed trip table."""
    if not pairs.theta:
        return 0.0
    return float(np.sum(trips * (np.log(trips) - 1.0 - pairs.preference))) / pairs.theta


def choice_excess(pairs: Pairs, trips: Floats, least_time: Floats) -> tuple[float, float]:
    """How far `trips` is from (14), in veh/h × min: a bound on the objective, and a strict measure.

    The bound, the Kullback-Leibler divergence over θ, is the square of the error in the shares. The
    strict measure is of first order, like the excess on the routes, and decides when to stop.
    """
    if not pairs.theta:
        return 0.0, 0.0
    return _distance(pairs, trips, pairs.preference - pairs.theta * least_time)


@compiled
def _distance(pairs: Pairs, trips: Floats, utility: Floats) -> tuple[float, float]:
    wanted, bound, strict = share_out(pairs, utility), 0.0, 0.0
    for origin in range(len(pairs.production)):
        own, best = range(pairs.first_pair[origin], pairs.first_pair[origin + 1]), -math.inf
        for pair in own:
            best = max(best, utility[pair])
        for pair in own:
            surplus = trips[pair] - wanted[pair]
            divergence = max(trips[pair] * math.log(trips[pair] / wanted[pair]) - surplus, 0.0)
            # `wanted` has a floor, below which a destination is worse than the divergence says.
            divergence += trips[pair] * max(LEAST_LOG_SHARE - (utility[pair] - best), 0.0)
            bound += divergence
            strict += max(abs(surplus), divergence)
    return bound / pairs.theta, strict / pairs.theta
