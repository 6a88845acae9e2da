"""Every state that an entry link can be in, enclosed by finitely many points.

With c checkpoints, a link that meets its standards lies on the curve

    0 ≤ λ ≤ Λ(c),   price p = congestion delay(λ) + W(λ; c),   revenue g = λ p.

The price is convex in λ, so a stretch of the curve lies in the triangle of its two ends and the
point where their tangents meet. A mean of the three corners overstates λ p by their covariance,
which is at most Δλ Δp / 4; each corner's revenue is lowered by that much. The mean queue λ W is
convex in λ, so its tangent in the middle of a stretch lies below it. Flows are in veh/min.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.queueing import MINUTES_PER_HOUR, wait_and_slope, wait_factor
from cordon.support.values import Floats, Ints

COUNT, INFLOW, PRICE, REVENUE, QUEUE = range(5)  # the values of a point
VALUES = 5
# From one stretch to the next, the spare capacity grows by this factor. With more, many designs
# slip through and take an equilibrium each. With less, the LPs of large trees grow for little gain.
GROWTH = 1.5
FINE_GROWTH = 1.25  # where the queues themselves are the objective
LEAST_STRETCHES = 4
NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Curves:
    """The points of all links and counts. Stretch s has the corners `first[s]` + 0, 1 and 2.

    `entry` is the link's position in the cordon. With periods, each has its own curves.
    """

    entry: Ints
    count: Ints
    inflow: Floats
    price: Floats
    revenue: Floats
    first: Ints
    queue: Floats
    period: Ints

    @property
    def values(self) -> Floats:
        """One row for each point: its COUNT, INFLOW, PRICE, REVENUE and QUEUE."""
        return np.column_stack([self.count, self.inflow, self.price, self.revenue, self.queue])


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

    `reach` has one row for each period. No route uses a link twice, so by default it is all trips.
    `check` may raise, to stop.
    """
    network, positions, cordon = problem.network, problem.entry_positions, problem.required_cordon
    growths, fine = priced_growth(network, positions), problem.objective.is_total_wait
    labels: list[tuple[int, int, int]] = []
    first: list[int] = []
    blocks = []
    for (period, demand), (i, entry) in product(enumerate(problem.demands), enumerate(cordon)):
        bpr = (growths[i], network.capacity[positions[i]], network.beta[positions[i]])
        most = float(demand.trips.sum() if reach is None else reach[period, i])
        for count in counts[i]:
            check()
            block = np.zeros((3, 4))
            if count:
                ends = _grid(entry, count, most, fine)
                block = _corners(entry, count, bpr, ends)
                block[:, 3] = _least_queues(entry, count, block[:, 0]) if fine else 0.0
            first += range(len(labels), len(labels) + len(block) - 1, 2)
            labels += [(period, i, count)] * len(block)
            blocks.append(block)
    scaled = np.vstack(blocks) / [MINUTES_PER_HOUR, 1.0, MINUTES_PER_HOUR, MINUTES_PER_HOUR]
    periods, entries, point_counts = np.array(labels).T
    # Solvers drop tiny coefficients. The cuts' margins allow for dropping them here instead.
    inflow, price, revenue, queue = np.where(abs(scaled) < NEGLIGIBLE, 0.0, scaled).T
    queue = np.where((scaled[:, 3] < 0) & (queue == 0), -NEGLIGIBLE, queue)
    return Curves(entries, point_counts, inflow, price, revenue, np.array(first), queue, periods)


def _corners(
    entry: EntryLink, count: int, bpr: tuple[float, float, float], inflow: Floats
) -> Floats:
    """Rows of inflow, price, revenue and room for the queue: an end, an apex, an end, and so on."""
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
    corners = np.empty((2 * len(inflow) - 1, 4))
    corners[::2, 0], corners[1::2, 0] = inflow, inflow[:-1] + reach
    corners[::2, 1], corners[1::2, 1] = price, np.maximum(apex, price[:-1])
    covariance = width * rise / 4
    corners[::2, 2] = -np.maximum(np.append(covariance, 0.0), np.append(0.0, covariance))
    corners[1::2, 2] = -covariance
    corners[:, 2] += corners[:, 0] * corners[:, 1]
    return corners


def _least_queues(entry: EntryLink, count: int, corners: Floats) -> Floats:
    """At each corner's inflow, the lowest of its stretches' tangents to λ W."""
    middle = (corners[:-2:2] + corners[2::2]) / 2
    exponential = np.array([wait_and_slope(flow, count, entry.service_rate) for flow in middle])
    wait, slope = wait_factor(entry.service_cv) * exponential.T
    least = np.full(len(corners), np.inf)
    for own in (slice(0, -2, 2), slice(1, -1, 2), slice(2, None, 2)):
        tangent = middle * wait + (wait + middle * slope) * (corners[own] - middle)
        least[own] = np.minimum(least[own], tangent)
    return least


def _grid(entry: EntryLink, count: int, most: float, fine: bool) -> Floats:
    """Inflows in veh/h, rising from 0."""
    service, top = entry.service(count), min(entry.greatest_inflow(count), most)
    grid, growth = [top], FINE_GROWTH if fine else GROWTH
    while True:
        lower = max(service - growth * (service - grid[-1]), grid[-1] - top / LEAST_STRETCHES)
        if not 0.1 * top < lower < grid[-1]:
            return np.array([0.0, *reversed(grid)])
        grid.append(lower)
