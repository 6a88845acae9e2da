"""Certificates: sums of cuts in which the links no longer interact.

Adding up cuts so that ψ and φ cancel leaves Σ_i f_i(state of link i) ≤ limit, which every feasible
design obeys. The LP only proposes the multipliers. The sum is formed and checked here, so the LP's
tolerances can weaken a bound, but not make it wrong.
"""

from typing import NamedTuple

import numpy as np

from cordon.models.curves import Curves
from cordon.models.cuts import COUNT, INFLOW, PRICE, REVENUE
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints


class Certificate(NamedTuple):
    """Σ `links` × (c, λ, p, g) ≤ `limit`, laid out like a cut."""

    links: Floats
    limit: float


class Points(NamedTuple):
    """`Curves`, for compiled code."""

    entry: Ints
    checkpoints: Ints
    inflow: Floats
    price: Floats
    revenue: Floats

    @staticmethod
    def of(curves: Curves) -> "Points":
        return Points(curves.entry, curves.count, curves.inflow, curves.price, curves.revenue)


@compiled
def sift(points: Points, stretches: Ints, links: Floats, limit: float) -> tuple[Ints, float]:
    """The `stretches` that a certificate leaves possible, and the slack of the best choice.

    A stretch is named by its first corner. With a negative slack, none is left.
    """
    entry, count, inflow, price, revenue = points
    value, least = np.empty(len(stretches)), np.full(links.shape[1], np.inf)
    size = abs(limit)
    for index, first in enumerate(stretches):
        i, lowest = entry[first], np.inf
        for j in range(first, first + 3):
            term = links[INFLOW, i] * inflow[j] + links[PRICE, i] * price[j]
            lowest = min(lowest, term + links[REVENUE, i] * revenue[j])
        # A closed link's price has no upper bound.
        unbounded = count[first] == 0 and links[PRICE, i] < 0.0
        value[index] = -np.inf if unbounded else lowest + links[COUNT, i] * count[first]
        least[i] = min(least[i], value[index])
    slack = limit
    for lowest in least:
        if lowest == np.inf:
            return stretches[:0], -np.inf
        slack -= lowest
        size += abs(lowest)
    slack += 1e-12 * size
    if not slack < np.inf:
        return stretches, np.inf
    kept, left = np.empty_like(stretches), 0
    for index, first in enumerate(stretches):
        kept[left] = first
        left += value[index] - least[entry[first]] <= slack
    return kept[:left], slack


@compiled
def count_ranges(points: Points, stretches: Ints, entries: int) -> tuple[Ints, Ints]:
    """Each link's least and greatest count among the stretches."""
    low, high = np.full(entries, np.iinfo(np.int64).max), np.zeros(entries, np.int64)
    for first in stretches:
        i = points.entry[first]
        low[i], high[i] = (
            min(low[i], points.checkpoints[first]),
            max(high[i], points.checkpoints[first]),
        )
    return low, high
