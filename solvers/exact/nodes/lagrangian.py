"""Lagrangians: sums of rows in which the sites no longer interact.

Adding up rows so that ψ and φ cancel leaves Σ_s f_s(state of site s) ≤ limit, which every feasible
design obeys. The LP only proposes the multipliers. The sum is formed and checked here, so the LP's
errors can weaken a bound, but not make it wrong.
"""

import numpy as np

from cordon.models.curves import COUNT, PRICE, VALUES
from cordon.solvers.exact.nodes.basis import ARTIFICIAL
from cordon.solvers.exact.nodes.program import NO_LIMIT, Program
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

EXTREME = 1e60  # a weight beyond this, or its inverse, could overflow or vanish
ROUNDING = 1e-12  # of the terms of a sum


@compiled
def aggregate(sites: int, rows: Floats, limits: Floats, weights: Floats, summed: Floats) -> float:
    """Set `summed` to a valid sum of the rows, with about these `weights`, and return its limit.

    Any weights will do once none is negative, and each period's strong duality weighs as much as
    its primal cuts and as its dual cuts. Every feasible design has a duality gap of 0.
    """
    for slot, limit in enumerate(limits):
        if not 1 / EXTREME < weights[slot] < EXTREME or limit == ARTIFICIAL or limit >= NO_LIMIT:
            weights[slot] = 0.0
    for road in range(VALUES * sites, rows.shape[1] - 1, 2):
        duality, primal, dual = 0.0, 0.0, 0.0
        for slot, weight in enumerate(weights):
            duality += weight if rows[slot, road] > 0.0 else 0.0
            primal += weight if rows[slot, road] < 0.0 else 0.0
            dual += weight if rows[slot, road + 1] > 0.0 else 0.0
        common = min(duality, primal, dual)
        for slot in range(len(weights)):
            if rows[slot, road] != 0.0 or rows[slot, road + 1] != 0.0:
                own = duality if rows[slot, road] > 0.0 else primal if rows[slot, road] else dual
                weights[slot] *= common / own if common > 0.0 else 0.0
    total = 0.0
    for place in range(len(summed)):
        summed[place] = 0.0
    for slot, weight in enumerate(weights):
        if weight > 0.0:
            # Rows of opposite sign can cancel, so each allows for its own rounding.
            total += weight * (limits[slot] + ROUNDING * (1.0 + abs(limits[slot])))
            for place in range(VALUES * sites):
                summed[place] += weight * rows[slot, place]
    return total


@compiled
def sift(program: Program, segments: Ints, summed: Floats, limit: float, lowest: Floats) -> int:
    """Move the `segments` that a Lagrangian leaves possible to the front, and count them.

    `lowest` is scratch space.
    """
    sites, values, least = program.sites, program.values, np.full(program.sites, np.inf)
    for index, first in enumerate(segments):
        site, low = program.site[first], np.inf
        for point in range(first, first + 3):
            term = 0.0
            for value in range(VALUES):
                term += summed[value * sites + site] * values[point, value]
            low = min(low, term) if term == term else -np.inf
        # A closed link's price has no upper bound.
        if values[first, COUNT] == 0.0 and summed[PRICE * sites + site] < 0.0:
            low = -np.inf
        lowest[index], least[site] = low, min(least[site], low)
    slack, size = limit, abs(limit)
    for low in least:
        if low == np.inf:  # a site has no segment left
            return 0
        if low == -np.inf:
            return len(segments)
        slack, size = slack - low, size + abs(low)
    slack += ROUNDING * size
    if not slack < np.inf:
        return len(segments)
    left = 0
    for index in range(len(segments)):
        first = segments[left] = segments[index]
        left += lowest[index] - least[program.site[first]] <= slack
    return left


@compiled
def narrow(program: Program, segments: Ints, low: Ints, high: Ints) -> int:
    """Set each link's range of counts that all its periods allow, and keep only segments in it.

    They are moved to the front and counted. If any site has none, so has the node.
    """
    left = len(segments)
    while left and not _ranges_agree(program, segments[:left], low, high):
        kept = 0
        for index in range(left):
            first = segments[kept] = segments[index]
            link = program.site[first] % program.links
            kept += low[link] <= program.values[first, COUNT] <= high[link]
        left = kept if (low <= high).all() else 0
    return left


@compiled
def _ranges_agree(program: Program, segments: Ints, low: Ints, high: Ints) -> bool:
    least, most = np.full(program.sites, 1 << 62), np.full(program.sites, -1)
    for first in segments:
        site, count = program.site[first], int(program.values[first, COUNT])
        least[site], most[site] = min(least[site], count), max(most[site], count)
    same = True
    for link in range(program.links):
        low[link], high[link] = least[link], most[link]
        for site in range(link, program.sites, program.links):
            same &= least[site] == least[link] and most[site] == most[link]
            low[link], high[link] = max(low[link], least[site]), min(high[link], most[site])
        same &= low[link] <= high[link]
    return same
