"""Every state that an entry link can be in, enclosed by finitely many points.

With c checkpoints, a link that meets its standards lies on the curve

    0 ≤ λ ≤ Λ(c),   price p = congestion delay(λ) + W(λ; c),   revenue g = λ p.

The price is convex in λ, so a segment of the curve lies in the triangle of its two ends and the
point where their tangents meet. A mean of the three corners overstates λ p by their covariance,
which is at most Δλ Δp / 4; each corner's revenue is lowered by that much. The mean queue λ W is
convex in λ, so its tangent in the middle of a segment lies below it. Flows are in veh/min.

Of a wait that is not convex, we know only that it rises. Its segment then lies in a rectangle,
which is two such triangles.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cordon.models.costs import (
    LinkCosts,
    delays,
    is_convex,
    queue_waits,
    road_costs,
    staffed_costs,
    with_delays,
)
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.support.values import Floats, Ints

COUNT, INFLOW, PRICE, REVENUE, QUEUE = range(5)  # the values of a point
VALUES = 5
# From one segment to the next, the spare capacity grows by this factor. With more, many designs
# slip through and take an equilibrium each. With less, the LPs of large trees grow for little gain.
GROWTH = 1.5
FINE_GROWTH = 1.25  # where the queues themselves are the objective
LEAST_SEGMENTS = 4
OVERLOAD = 1.02
NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Curves:
    """The points of all links and counts. Segment s has the corners `first[s]` + 0, 1 and 2.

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


def split_roads(problem: Problem) -> tuple[LinkCosts, LinkCosts]:
    """The roads without the delays that are part of the entry links' prices, and those alone.

    A delay that is not convex would spoil its price, so it stays with the roads.
    """
    roads, links = road_costs(problem.network), problem.entry_positions
    rest = with_delays(roads, links[is_convex(roads, links)], growth=0.0)
    return rest, roads._replace(growth=roads.growth - rest.growth)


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
    positions = problem.entry_positions
    priced, fine = split_roads(problem)[1], problem.criterion.sums_queues
    labels: list[tuple[int, int, int]] = []
    first: list[int] = []
    blocks = []
    for (period, demand), i in product(enumerate(problem.demands), range(len(positions))):
        entry = problem.at(period).required_cordon.entries[i]
        most = float(demand.trips.sum() if reach is None else reach[period, i])
        for count in counts[i]:
            check()
            own = [np.zeros((3, 4))]
            if count:
                costs = staffed_costs(priced, positions[i : i + 1], [(entry, count)])
                own = _corners(costs, _grid(entry, count, most, fine), fine)
            for block in own:
                first += range(len(labels), len(labels) + len(block) - 1, 2)
                labels += [(period, i, count)] * len(block)
                blocks.append(block)
    scaled = np.vstack(blocks) / [MINUTES_PER_HOUR, 1.0, MINUTES_PER_HOUR, MINUTES_PER_HOUR]
    periods, entries, point_counts = np.array(labels).T
    # Solvers drop tiny coefficients. The cuts' margins allow for dropping them here instead.
    inflow, price, revenue, queue = np.where(abs(scaled) < NEGLIGIBLE, 0.0, scaled).T
    queue = np.where((scaled[:, 3] < 0) & (queue == 0), -NEGLIGIBLE, queue)
    return Curves(entries, point_counts, inflow, price, revenue, np.array(first), queue, periods)


def _corners(costs: LinkCosts, ends: Floats, with_queues: bool) -> list[Floats]:
    """For the one queue in `costs`, rows of inflow, price, revenue and queue.

    They run end, apex, end, and so on: once if the wait is convex, and otherwise twice.
    """
    wait, rise = queue_waits(costs, ends, costs.knee)
    delay = delays(costs, ends, costs.queue_link[0])
    price, width = wait + delay.value, np.diff(ends)
    apexes = [(ends[1:], price[:-1]), (ends[:-1], price[1:])]
    if costs.wait_tables.convex:
        apexes = [_where_tangents_meet(ends, price, rise + delay.slope)]
    # A higher price and a lower revenue only loosen the model, so they allow for a table's error.
    error = costs.wait_tables.error * (1 + wait[-1])
    covariance = width * np.abs(np.diff(price)) / 4
    blocks = []
    for apex_inflow, apex_price in apexes:
        inflows, prices = _interleaved(ends, apex_inflow), _interleaved(price, apex_price)
        at_ends = np.maximum(np.append(covariance, 0.0), np.append(0.0, covariance))
        revenues = inflows * (prices - error) - _interleaved(at_ends, covariance)
        queues = _least_queues(costs, inflows) - error * inflows if with_queues else 0 * inflows
        blocks.append(np.column_stack([inflows, prices + error, revenues, queues]))
    return blocks


def _where_tangents_meet(ends: Floats, price: Floats, slope: Floats) -> tuple[Floats, Floats]:
    width, rise, turn = np.diff(ends), np.diff(price), np.diff(slope)
    run = np.clip((slope[1:] * width - rise) / np.where(turn > 0, turn, np.inf), 0.0, width)
    # Should rounding misplace the apex, the lower of the two tangents still encloses the curve.
    apex = np.minimum(price[:-1] + slope[:-1] * run, price[1:] - slope[1:] * (width - run))
    return ends[:-1] + run, np.maximum(apex, price[:-1])


def _interleaved(at_ends: Floats, at_apexes: Floats) -> Floats:
    values = np.empty(len(at_ends) + len(at_apexes))
    values[::2], values[1::2] = at_ends, at_apexes
    return values


def _least_queues(costs: LinkCosts, corners: Floats) -> Floats:
    """At each corner's inflow, the lowest of its segments' lines below λ W.

    That is the tangent in the middle or, if the wait is not convex, λ times its least wait.
    """
    convex = costs.wait_tables.convex
    anchor = (corners[:-2:2] + corners[2::2]) / 2 if convex else corners[:-2:2].copy()
    wait, slope = queue_waits(costs, anchor, costs.knee)
    least = np.full(len(corners), np.inf)
    for own in (slice(0, -2, 2), slice(1, -1, 2), slice(2, None, 2)):
        line = anchor * wait + (wait + convex * anchor * slope) * (corners[own] - anchor)
        least[own] = np.minimum(least[own], line)
    return least


def _grid(entry: EntryLink, count: int, most: float, fine: bool) -> Floats:
    """Inflows in veh/h, rising from 0. They lie closest where the wait climbs fastest."""
    top = min(entry.greatest_inflow(count), most)
    # A steady queue explodes at the service rate. One that outgrows it is as steep from there on.
    pole = max(entry.service(count), OVERLOAD * top if entry.model.may_overload else 0.0)
    grid, growth = [top], FINE_GROWTH if fine else GROWTH
    while True:
        lower = max(pole - growth * (pole - grid[-1]), grid[-1] - top / LEAST_SEGMENTS)
        if not 0.1 * top < lower < grid[-1]:
            return np.array([0.0, *reversed(grid)])
        grid.append(lower)
