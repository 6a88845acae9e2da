"""What a link costs a driver: its road's time, a toll, and the wait at its checkpoints.

This is the one place that evaluates a delay or a wait for the solvers. It reads a table, or works
out a power of the load or an M/M/c wait, which are common enough to have kernels of their own.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.delays.base import MOST_LOAD, POWER_LAW
from cordon.models.queues.erlang import wait_and_slope, wait_factor
from cordon.models.queues.standards import inflow_at_wait
from cordon.support.compiled import compiled, compiled_leaf
from cordon.support.tabulation import NO_TABLE, Tables, greatest, integral, joined, value_and_slope
from cordon.support.values import Bools, Floats, Ints

# Below a power of 1 the slope at no flow is infinite; it is taken at this load instead.
LEAST_LOAD = 1e-12
USUAL_WAIT = 5.0  # minutes; stands in for a max_wait that is off
HIGHEST_RATE = 1e100  # keeps an overflow from passing for a closed link


class LinkCosts(NamedTuple):
    """cost = constant + delay + wait; infinite on a closed link. `Shapes` explains the delay.

    Trial flows can exceed what the checkpoints serve, where W is undefined, so past the inflow
    `knee` the wait continues along its tangent.
    """

    constant: Floats
    growth: Floats
    capacity: Floats
    power: Floats
    table: Ints
    delay_tables: Tables
    queue_link: Ints
    checkpoints: Ints
    service_rate: Floats
    knee: Floats
    wait_factor: Floats  # 1 for exponential service
    wait_tables: Tables  # one for each queue, which is empty for M/M/c; or none at all
    crowding: float  # each vehicle counts as so many at the checkpoints


def road_costs(network: Network) -> LinkCosts:
    """The costs without a cordon."""
    (empty, *delay), none, nothing = network.shapes, np.empty(0, np.int64), np.empty(0)
    queues = (none, none, nothing, nothing, nothing, NO_TABLE, 1.0)
    return LinkCosts._make([empty + network.fixed_time, *delay, *queues])


def with_tolls(roads: LinkCosts, links: Ints, tolls: Floats | float) -> LinkCosts:
    """`roads` with tolls in minutes on some links; an infinite toll closes its link."""
    constant = roads.constant.copy()
    constant[links] += tolls
    return roads._replace(constant=constant)


def with_delays(roads: LinkCosts, links: Ints, **columns: Floats | float) -> LinkCosts:
    """`roads` with another `growth`, `capacity`, `power` or `table` on some links."""
    changed = {name: getattr(roads, name).copy() for name in columns}
    for name, values in columns.items():
        changed[name][links] = values
    return roads._replace(**changed)


def with_queues(
    roads: LinkCosts, problem: Problem, design: Sequence[int], knee_factor: float = 1.0
) -> LinkCosts:
    """`roads` with the design's queues, whose waits are true as far as the standards allow.

    With a `knee_factor`, they are true up to that many times the limit.
    """
    counts, links = np.array(design), problem.entry_positions
    staffed = [(entry, n) for entry, n in zip(problem.required_cordon, design, strict=True) if n]
    open_roads = with_tolls(roads, links[counts == 0], math.inf)
    return staffed_costs(open_roads, links[counts > 0], staffed, knee_factor)


def staffed_costs(
    roads: LinkCosts, links: Ints, staffed: Sequence[tuple[EntryLink, int]], knee_factor: float = 1
) -> LinkCosts:
    """`roads` with so many checkpoints on each of the `links`."""
    knees = [_knee(entry, count, knee_factor) for entry, count in staffed]
    tables = [entry.wait_table(n, knee) for (entry, n), knee in zip(staffed, knees, strict=True)]
    return roads._replace(
        queue_link=links,
        checkpoints=np.array([count for _, count in staffed], np.int64),
        service_rate=np.array([entry.service_rate for entry, _ in staffed]),
        knee=np.array(knees),
        wait_factor=np.array([wait_factor(entry.service_cv) for entry, _ in staffed]),
        wait_tables=joined([each or NO_TABLE for each in tables]) if any(tables) else NO_TABLE,
    )


def _knee(entry: EntryLink, count: int, factor: float) -> float:
    if factor == 1:
        return entry.greatest_inflow(count)
    wait = factor * max(entry.longest_wait(count), entry.max_wait or USUAL_WAIT)
    return inflow_at_wait(entry.queue(0.0, count), wait)


def as_if_grown(costs: LinkCosts, factor: float) -> LinkCosts:
    """Costs under which today's flows, times `factor`, are the equilibrium of the grown demand.

    More demand is the same as less capacity, so one solver serves, and keeps its routes.
    """
    shrunk = {"capacity": costs.capacity / factor, "knee": costs.knee / factor}
    return costs._replace(crowding=factor, **shrunk)  # type: ignore[arg-type]


def table_error(costs: LinkCosts, flow: Floats, total_time: float) -> float:
    """The most by which the tables' errors can add to the excess of a flow, in veh/h × min.

    An error counts at this flow and at the exact one, and again at both in a verdict's prices.
    Past the end of a delay's table it has no bound: the delay may even be infinite there.
    """
    if len((tables := costs.delay_tables).pieces):
        links = np.flatnonzero((costs.table != POWER_LAW) & (costs.growth > 0))
        ends = tables.pieces["start"][tables.first[costs.table[links] + 1] - 1]
        if (flow[links] > ends * costs.capacity[links]).any():
            return math.inf
    error = 0.0
    if share := costs.delay_tables.error:
        error += share * (total_time + float(costs.growth @ flow))
    if share := costs.wait_tables.error:
        longest = queue_waits(costs, costs.knee, costs.knee)[0]
        error += share * float((1 + longest) @ np.maximum(flow[costs.queue_link], costs.knee))
    return 4 * error


@compiled_leaf
def update_costs(costs: LinkCosts, links: Ints, flow: Floats, time: Floats, slope: Floats) -> None:
    """Set `time` and its derivative `slope` on `links`, and on every link with a queue."""
    _update_roads(costs, links, flow, time, slope)
    _update_roads(costs, costs.queue_link, flow, time, slope)
    for queue, link in enumerate(costs.queue_link):
        wait, rise = _wait(costs, queue, flow[link], costs.knee[queue])
        time[link] += wait
        slope[link] += rise


@compiled_leaf
def _update_roads(costs: LinkCosts, links: Ints, flow: Floats, time: Floats, slope: Floats) -> None:
    constant, growth, capacity, power = costs.constant, costs.growth, costs.capacity, costs.power
    if len(costs.delay_tables.pieces):
        for link in links:
            delay, slope[link] = _delay(costs, link, flow[link])
            time[link] = constant[link] + delay
    else:  # the same, and quicker for leaving out the tables
        for link in links:
            delay, slope[link] = _power_law(flow[link], growth[link], capacity[link], power[link])
            time[link] = constant[link] + delay


@compiled_leaf
def _delay(costs: LinkCosts, link: int, flow: float) -> tuple[float, float]:
    growth, capacity = costs.growth[link], costs.capacity[link]
    if costs.table[link] == POWER_LAW:
        return _power_law(flow, growth, capacity, costs.power[link])
    shape, slope = value_and_slope(costs.delay_tables, costs.table[link], max(flow, 0.0) / capacity)
    return growth * shape, growth * slope / capacity


@compiled
def _power_law(flow: float, growth: float, capacity: float, power: float) -> tuple[float, float]:
    load = max(flow, 0.0) / capacity
    if power == 4.0:
        rate = growth * load * load * load
    elif power == 1.0:
        rate = growth
    else:
        rate = growth * max(load, LEAST_LOAD) ** (power - 1.0)
    rate = min(rate, HIGHEST_RATE)
    return rate * load, rate * power / capacity


@compiled_leaf
def _wait(costs: LinkCosts, queue: int, inflow: float, knee: float) -> tuple[float, float]:
    served, tables = costs.crowding * min(inflow, knee), costs.wait_tables
    if len(tables.pieces) and tables.first[queue] < tables.first[queue + 1]:
        factor, (wait, rise) = 1.0, value_and_slope(tables, queue, max(served, 0.0))
    else:
        factor = costs.wait_factor[queue]
        wait, rise = wait_and_slope(served, costs.checkpoints[queue], costs.service_rate[queue])
    rise *= costs.crowding
    return factor * (wait + rise * max(inflow - knee, 0.0)), factor * rise


@compiled
def queue_waits(costs: LinkCosts, inflow: Floats, knee: Floats) -> tuple[Floats, Floats]:
    """The wait and its slope at each `inflow`: one for each queue, or any number for one queue."""
    wait, slope = np.empty(len(inflow)), np.empty(len(inflow))
    for index in range(len(inflow)):
        queue = index % len(knee)
        wait[index], slope[index] = _wait(costs, queue, inflow[index], knee[queue])
    return wait, slope


@compiled
def queue_prices(costs: LinkCosts, inflow: Floats, knee: Floats) -> Floats:
    """The wait and the congestion delay at each queue's `inflow`, with these knees."""
    price = np.empty(len(inflow))
    for queue, link in enumerate(costs.queue_link):
        wait = _wait(costs, queue, inflow[queue], knee[queue])[0]
        price[queue] = _delay(costs, link, inflow[queue])[0] + wait
    return price


@compiled
def _delays(costs: LinkCosts, links: Ints, flow: Floats) -> tuple[Floats, Floats, Floats]:
    value, slope, area = np.empty(len(flow)), np.empty(len(flow)), np.empty(len(flow))
    for index in range(len(flow)):
        link = links[index]
        value[index], slope[index] = _delay(costs, link, flow[index])
        if costs.table[link] == POWER_LAW:
            area[index] = flow[index] * value[index] / (costs.power[link] + 1.0)
        else:
            load = flow[index] / costs.capacity[link]
            under = integral(costs.delay_tables, costs.table[link], load)
            area[index] = costs.growth[link] * costs.capacity[link] * under
    return value, slope, area


class Delays(NamedTuple):
    """What congestion adds to the time of the empty road, with its slope and its integral."""

    value: Floats
    slope: Floats
    integral: Floats


def delays(roads: LinkCosts, flow: Floats, links: Ints | int | None = None) -> Delays:
    """At the `flow` of each of the `links`, by default all; or at several flows on one link."""
    own = np.arange(len(flow)) if links is None else np.full(len(flow), links, np.int64)
    return Delays(*_delays(roads, own, np.array(flow, float)))


def road_times(roads: LinkCosts, flow: Floats) -> Floats:
    """t_a(v_a) of each link, without waits."""
    return roads.constant + delays(roads, flow).value


def road_integrals(roads: LinkCosts, flow: Floats) -> Floats:
    """∫ t_a from 0 to v_a: each link's term of the Beckmann objective."""
    return flow * roads.constant + delays(roads, flow).integral


def flow_at_delay(roads: LinkCosts, link: int, delay: float) -> float:
    """The inverse of a link's delay. It is infinite if no flow adds that much."""

    def is_within(flow: float) -> bool:
        return bool(_delay(roads, link, flow)[0] <= delay)

    most = MOST_LOAD**2 * roads.capacity[link]
    return math.inf if is_within(most) else greatest(is_within, 0.0, most) if delay > 0 else 0.0


def is_convex(roads: LinkCosts, links: Ints) -> Bools:
    """Whether each link's delay is."""
    tabulated = roads.table[links] != POWER_LAW
    return np.where(tabulated, roads.delay_tables.convex, roads.power[links] >= 1)


def is_straight(roads: LinkCosts, link: int) -> bool:
    return bool(roads.table[link] == POWER_LAW and roads.power[link] == 1)
