"""What a link costs a driver: BPR time, a toll, and the wait at its checkpoints."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.queueing import greatest_inflow, wait_and_slope, wait_factor
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

# Below a power of 1 the slope at no flow is infinite; it is taken at this load instead.
LEAST_LOAD = 1e-12
USUAL_WAIT = 5.0  # minutes; stands in for a max_wait that is off
HIGHEST_RATE = 1e100  # keeps an overflow from passing for a closed link


class LinkCosts(NamedTuple):
    """cost = constant + growth × (flow / capacity) ** power + wait; infinite on a closed link.

    Trial flows can exceed what the checkpoints serve, where W is undefined, so past the inflow
    `knee` the wait continues along its tangent.
    """

    constant: Floats
    growth: Floats
    capacity: Floats
    power: Floats
    queue_link: Ints
    checkpoints: Ints
    service_rate: Floats
    knee: Floats
    wait_factor: Floats  # 1 for exponential service


def road_costs(network: Network) -> LinkCosts:
    """The costs without a cordon. The arrays are the caller's own, to add tolls to."""
    growth = network.free_flow_time * network.alpha
    flat = (growth == 0) | (network.beta == 0)
    return LinkCosts(
        network.free_flow_time + network.fixed_time + np.where(flat, growth, 0.0),
        np.where(flat, 0.0, growth),
        np.where(flat, 1.0, network.capacity),
        np.where(flat, 1.0, network.beta),
        np.empty(0, np.int64),
        np.empty(0, np.int64),
        np.empty(0),
        np.empty(0),
        np.empty(0),
    )


def with_tolls(roads: LinkCosts, links: Ints, tolls: Floats | float) -> LinkCosts:
    """`roads` with tolls in minutes on some links; an infinite toll closes its link."""
    constant = roads.constant.copy()
    constant[links] += tolls
    return roads._replace(constant=constant)


def with_queues(
    roads: LinkCosts, problem: Problem, design: Sequence[int], knee_factor: float = 1.0
) -> LinkCosts:
    """`roads` with the design's queues, whose waits are true as far as the standards allow.

    With a `knee_factor`, they are true up to that many times the limit.
    """
    counts, links = np.array(design), problem.entry_positions
    staffed = [(entry, n) for entry, n in zip(problem.required_cordon, design, strict=True) if n]
    knees = [_knee(entry, count, knee_factor) for entry, count in staffed]
    return with_tolls(roads, links[counts == 0], math.inf)._replace(
        queue_link=links[counts > 0],
        checkpoints=counts[counts > 0],
        service_rate=np.array([entry.service_rate for entry, _ in staffed]),
        knee=np.array(knees),
        wait_factor=np.array([wait_factor(entry.service_cv) for entry, _ in staffed]),
    )


def _knee(entry: EntryLink, count: int, factor: float) -> float:
    if factor == 1:
        return entry.greatest_inflow(count)
    wait = factor * max(entry.longest_wait(count), entry.max_wait or USUAL_WAIT)
    return greatest_inflow(count, entry.service_rate, wait / wait_factor(entry.service_cv))


@compiled
def update_costs(costs: LinkCosts, links: Ints, flow: Floats, time: Floats, slope: Floats) -> None:
    """Set `time` and its derivative `slope` on `links`, and on every link with a queue."""
    constant, growth, capacity, power = costs.constant, costs.growth, costs.capacity, costs.power
    for link in links:
        delay, slope[link] = _bpr(flow[link], growth[link], capacity[link], power[link])
        time[link] = constant[link] + delay
    for queue, link in enumerate(costs.queue_link):
        delay, road_slope = _bpr(flow[link], growth[link], capacity[link], power[link])
        wait, rise = _wait(costs, queue, flow[link], costs.knee[queue])
        time[link], slope[link] = constant[link] + delay + wait, road_slope + rise


@compiled
def queue_prices(costs: LinkCosts, inflow: Floats, knee: Floats) -> Floats:
    """The wait and the congestion delay at each queue's `inflow`, with these knees."""
    price = np.empty(len(inflow))
    for queue, link in enumerate(costs.queue_link):
        delay = _bpr(inflow[queue], costs.growth[link], costs.capacity[link], costs.power[link])[0]
        price[queue] = delay + _wait(costs, queue, inflow[queue], knee[queue])[0]
    return price


@compiled
def _wait(costs: LinkCosts, queue: int, inflow: float, knee: float) -> tuple[float, float]:
    served = min(inflow, knee)
    wait, rise = wait_and_slope(served, costs.checkpoints[queue], costs.service_rate[queue])
    if inflow > knee:
        wait += rise * (inflow - knee)
    return costs.wait_factor[queue] * wait, costs.wait_factor[queue] * rise


@compiled
def _bpr(flow: float, growth: float, capacity: float, power: float) -> tuple[float, float]:
    load = max(flow, 0.0) / capacity
    if power == 4.0:
        rate = growth * load * load * load
    elif power == 1.0:
        rate = growth
    else:
        rate = growth * max(load, LEAST_LOAD) ** (power - 1.0)
    rate = min(rate, HIGHEST_RATE)
    return rate * load, rate * power / capacity


def road_times(roads: LinkCosts, flow: Floats) -> Floats:
    """t_a(v_a) of each link, without waits."""
    return roads.constant + roads.growth * (flow / roads.capacity) ** roads.power


def road_integrals(roads: LinkCosts, flow: Floats) -> Floats:
    """∫ t_a from 0 to v_a: each link's term of the Beckmann objective."""
    delay = roads.growth * (flow / roads.capacity) ** roads.power
    return flow * (roads.constant + delay / (roads.power + 1.0))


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
