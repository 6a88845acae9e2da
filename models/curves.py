"""Every state that an entry link can be in, enclosed by finitely many points.

With c checkpoints, a link that meets its standards lies on the curve

    0 ≤ λ ≤ Λ(c),   price p = congestion delay(λ) + W(λ; c),   revenue g = λ p.

The price is convex in λ, so a stretch of the curve lies in the triangle of its two ends and the
point where their tangents meet. A mean of the three corners overstates λ p by their covariance,
which is at most Δλ Δp / 4; each corner's revenue is lowered by that much. Flows are in veh/min.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.queueing import MINUTES_PER_HOUR, wait_and_slope, wait_factor
from cordon.support.values import Floats, Ints

# From one stretch to the next, the spare capacity grows by these factors. Cheap designs have waits
# near the limit, so the stretches are shortest there.
GROWTH = (1.15, 1.3, 1.5, 1.7)
LATER_GROWTH = 2.0
LEAST_STRETCHES = 4
NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Curves:
    """The points of all links and counts. Stretch s has the corners `first[s]` + 0, 1 and 2."""

    entry: Ints
    count: Ints
    inflow: Floats
    price: Floats
    revenue: Floats
    first: Ints


def priced_growth(network: Network, positions: Ints) -> Floats:
    """t⁰α of each entry link whose congestion delay is part of its price, and 0 for the others.

    A BPR power below 1 would make the price concave, so such a delay stays with the roads.
    """
    growth = network.free_flow_time[positions] * network.alpha[positions]
    return np.where(network.beta[positions] >= 1, growth, 0.0)


def enclose(
    problem: Problem,
    counts: Sequence[Sequence[int]],
    reach: Floats | None = None,
    check: Callable[[], None] = lambda: None,
) -> Curves:
    """The curves of the given `counts` of each entry link, up to its inflow in `reach`.

    No route uses a link twice, so by default that is all trips. `check` may raise, to stop.
    """
    network, positions = problem.network, problem.entry_positions
    growths = priced_growth(network, positions)
    reach = np.full(len(positions), problem.demand.trips.sum()) if reach is None else reach
    labels: list[tuple[int, int]] = []
    first: list[int] = []
    blocks = []
    for i, entry in enumerate(problem.required_cordon):
        bpr = (growths[i], network.capacity[positions[i]], network.beta[positions[i]])
        for count in counts[i]:
            check()
            block = _corners(entry, count, bpr, reach[i]) if count else np.zeros((3, 3))
            first += range(len(labels), len(labels) + len(block) - 1, 2)
            labels += [(i, count)] * len(block)
            blocks.append(block)
    inflow, price, revenue = np.vstack(blocks).T
    entries, point_counts = np.array(labels).T
    scaled = (inflow / MINUTES_PER_HOUR, price, revenue / MINUTES_PER_HOUR)
    # Solvers drop tiny coefficients. The cuts' margins allow for dropping them here instead.
    inflow, price, revenue = (np.where(abs(v) < NEGLIGIBLE, 0.0, v) for v in scaled)
    return Curves(entries, point_counts, inflow, price, revenue, np.array(first))


def _corners(entry: EntryLink, count: int, bpr: tuple[float, float, float], most: float) -> Floats:
    """Rows of inflow, price and revenue: an end, an apex, an end, an apex, and so on."""
    inflow = _grid(entry, count, most)
    exponential = np.array([wait_and_slope(flow, count, entry.service_rate) for flow in inflow])
    price, slope = wait_factor(entry.service_cv) * exponential.T
    growth, capacity, power = bpr
    if growth:
        price = price + growth * (inflow / capacity) ** power
        slope = slope + growth * power / capacity * (inflow / capacity) ** (power - 1)
    width, rise, turn = np.diff(inflow), np.diff(price), np.diff(slope)
    reach = np.clip((slope[1:] * width - rise) / np.where(turn > 0, turn, np.inf), 0.0, width)
    # Should rounding misplace the apex, the lower of the two tangents still encloses the curve.
    apex = np.minimum(price[:-1] + slope[:-1] * reach, price[1:] - slope[1:] * (width - reach))
    corners = np.empty((2 * len(inflow) - 1, 3))
    corners[::2, 0], corners[1::2, 0] = inflow, inflow[:-1] + reach
    corners[::2, 1], corners[1::2, 1] = price, np.maximum(apex, price[:-1])
    covariance = width * rise / 4
    corners[::2, 2] = -np.maximum(np.append(covariance, 0.0), np.append(0.0, covariance))
    corners[1::2, 2] = -covariance
    corners[:, 2] += corners[:, 0] * corners[:, 1]
    return corners


def _grid(entry: EntryLink, count: int, most: float) -> Floats:
    """Inflows in veh/h, rising from 0."""
    service, top = entry.service(count), min(entry.greatest_inflow(count), most)
    grid = [top]
    for growth in chain(GROWTH, repeat(LATER_GROWTH)):
        lower = max(service - growth * (service - grid[-1]), grid[-1] - top / LEAST_STRETCHES)
        if not 0.1 * top < lower < grid[-1]:
            break
        grid.append(lower)
    return np.array([0.0, *reversed(grid)])
