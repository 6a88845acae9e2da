"""The textbook's single level: the drivers' problem replaced by its optimality conditions.

A route carries flow only if it is its pair's quickest, which takes a binary and two big Ms. Times,
waits and the logarithm of the logit model become straight pieces. So the model approximates: it
can admit a design that fails and refuse one that holds, and its value bounds nothing.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from cordon.models.core import Model, design_model
from cordon.models.costs import is_straight
from cordon.models.data.problem import Problem
from cordon.models.kkt.limits import Limits
from cordon.models.kkt.piecewise import mean, on_one_piece
from cordon.models.kkt.routes import route_sets
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.support.errors import InputError
from cordon.support.values import Id, whole_number

PIECES = 6  # of a wait or a logarithm; a road's time bends less, and gets half as many
LEAST_M = 1.0  # a larger M is as valid, and one near the solvers' tolerances misleads them
MOST_POINTS = 20_000  # on the curves of the waits; Pyomo takes seconds to build more


def kkt_model(problem: Problem, pieces: int = PIECES) -> Model:
    """By link id, in veh/h and minutes. Each period has a block `drivers` of its own."""
    if (pieces := whole_number(pieces, "pieces")) < 1:
        raise InputError("The kkt model needs at least one piece for each curve.")
    routes, m = route_sets(problem), design_model(problem, "kkt", by_link=True)
    entries = dict(zip(m.ENTRIES, problem.required_cordon, strict=True))
    choices = [(i, k) for i, entry in entries.items() for k in entry.counts]
    if (size := len(choices) * (pieces + 1) * len(routes)) > MOST_POINTS:
        raise InputError(
            f"The kkt model would need {size:,} points for its waits. Lower max_checkpoints, or "
            "use the method exact."
        )
    names = list(problem.periods)
    m.CHOICES = pyo.Set(initialize=choices)
    m.SITES = pyo.Set(initialize=[(i, t) for t in names for i in entries] or list(entries))
    m.exactly = pyo.Var(m.CHOICES, domain=pyo.Binary, doc="1 if c_i = k")
    m.inflow = pyo.Var(m.SITES, doc="λ_i, in veh/h")
    m.wait = pyo.Var(m.SITES, doc="W_i, in minutes")
    m.queue = pyo.Var(m.SITES, doc="λ_i W_i, in vehicles")

    @m.Constraint(m.ENTRIES)
    def one_count(m: Model, i: Id) -> Any:
        return sum(m.exactly[i, k] for k in entries[i].counts) == 1

    @m.Constraint(m.ENTRIES)
    def count(m: Model, i: Id) -> Any:
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in entries[i].counts)

    m.drivers = pyo.Block(*([names] if names else []))
    periods: list[str | None] = [*names] or [None]
    for n, (t, demand, own) in enumerate(zip(periods, problem.demands, routes, strict=True)):
        limits, drivers = Limits(problem.at(n), demand, own), m.drivers[t]
        _roads(drivers, limits, (pieces + 1) // 2)
        _queues(m, t, limits, pieces)
        _route_choice(drivers, limits)
        if limits.theta:
            _destination_choice(drivers, limits, pieces)
    if problem.criterion.sums_queues:
        m.cost.deactivate()
        m.total_wait = pyo.Objective(expr=sum(m.queue.values()) / len(routes))
    return m


def _label(name: Id) -> Id:
    """Pyomo would take an id that is a tuple for several indices."""
    return str(name) if isinstance(name, tuple) else name


def _roads(b: Model, limits: Limits, pieces: int) -> None:
    """The time of each link, from no flow to the most that it can have."""
    b.LINKS = pyo.Set(initialize=[_label(link) for link in limits.network.link_ids])
    b.flow = pyo.Var(b.LINKS, doc="v_a")
    b.road_time = pyo.Var(b.LINKS, doc="t_a")
    b.road = pyo.Block(b.LINKS)
    for link, a in enumerate(b.LINKS):
        bends = limits.flow[link] and not is_straight(limits.roads, link)
        flows = np.linspace(0, limits.flow[link], pieces + 1 if bends else 2)
        times = [limits.road_time(link, flow) for flow in flows]
        (weights,) = on_one_piece(b.road[a], len(flows) - 1)
        b.road[a].flow = pyo.Constraint(expr=b.flow[a] == mean(flows, weights))
        b.road[a].time = pyo.Constraint(expr=b.road_time[a] == mean(times, weights))


def _queues(m: Model, period: str | None, limits: Limits, pieces: int) -> None:
    """(4) for the chosen count. Each curve ends at Λ(c), which is (10), (11) and every standard."""
    b = m.drivers[period]
    b.checkpoint = pyo.Block(m.ENTRIES)
    b.time = pyo.Expression(b.LINKS, rule=lambda b, a: b.road_time[a], doc="with the wait")
    for i, (link, entry) in zip(m.ENTRIES, limits.entries.items(), strict=True):
        own, site = b.checkpoint[i], i if period is None else (i, period)
        curves = on_one_piece(own, pieces, [m.exactly[i, k] for k in entry.counts])
        weights = [weight for curve in curves for weight in curve]
        inflows, waits = np.hstack([limits.queue_points(link, k, pieces) for k in entry.counts])
        own.arrivals = pyo.Constraint(expr=m.inflow[site] == b.flow[i])
        own.inflow = pyo.Constraint(expr=m.inflow[site] == mean(inflows, weights))
        own.wait = pyo.Constraint(expr=m.wait[site] == mean(waits, weights))
        queues = inflows * waits / MINUTES_PER_HOUR
        own.queue = pyo.Constraint(expr=m.queue[site] == mean(queues, weights))
        closed = limits.barrier * m.exactly[i, 0] if link in limits.closable else 0
        b.time[i] = b.road_time[i] + m.wait[site] + closed


def _route_choice(b: Model, limits: Limits) -> None:
    """Wardrop's conditions: 0 ≤ route flow ⊥ detour ≥ 0. Pairs and routes are numbered."""
    links, pairs = list(b.LINKS), list(limits.routes)
    routes = [(p, route) for p, pair in enumerate(pairs) for route in limits.routes[pair]]
    b.PAIRS, b.ROUTES = pyo.RangeSet(0, len(pairs) - 1), pyo.RangeSet(0, len(routes) - 1)
    b.pair = pyo.Param(b.PAIRS, initialize=dict(enumerate(pairs)), within=pyo.Any)
    named = {k: tuple(links[link] for link in route) for k, (_, route) in enumerate(routes)}
    b.route = pyo.Param(b.ROUTES, initialize=named, within=pyo.Any, doc="its links")
    b.trips = pyo.Var(b.PAIRS, domain=pyo.NonNegativeReals, doc="q_rs")
    b.least_time = pyo.Var(b.PAIRS, bounds=lambda b, p: limits.least_time(pairs[p]), doc="π_rs")
    b.route_flow = pyo.Var(b.ROUTES, domain=pyo.NonNegativeReals, doc="f_k")
    b.detour = pyo.Var(b.ROUTES, domain=pyo.NonNegativeReals, doc="its time less π_rs")
    b.used = pyo.Var(b.ROUTES, domain=pyo.Binary, doc="z_k")
    for name, most in (("most_flow", limits.most_route_flow), ("most_detour", limits.most_detour)):
        values = {k: max(most(pairs[p], route), LEAST_M) for k, (p, route) in enumerate(routes)}
        b.add_component(name, pyo.Param(b.ROUTES, initialize=values, mutable=True, doc="a big M"))

    @b.Constraint(b.PAIRS)
    def all_trips_travel(b: Model, p: int) -> Any:
        return sum(b.route_flow[k] for k in b.ROUTES if routes[k][0] == p) == b.trips[p]

    @b.Constraint(b.LINKS, doc="(5)")
    def link_flow(b: Model, a: Id) -> Any:
        return b.flow[a] == sum(b.route_flow[k] for k in b.ROUTES if a in named[k])

    @b.Constraint(b.ROUTES)
    def route_time(b: Model, k: int) -> Any:
        return sum(b.time[a] for a in named[k]) == b.least_time[routes[k][0]] + b.detour[k]

    @b.Constraint(b.ROUTES)
    def flow_if_used(b: Model, k: int) -> Any:
        return b.route_flow[k] <= b.most_flow[k] * b.used[k]

    @b.Constraint(b.ROUTES)
    def quickest_if_used(b: Model, k: int) -> Any:
        return b.detour[k] <= b.most_detour[k] * (1 - b.used[k])

    if not limits.theta:

        @b.Constraint(b.PAIRS)
        def given_trips(b: Model, p: int) -> Any:
            return b.trips[p] == limits.given[pairs[p]]


def _destination_choice(b: Model, limits: Limits, pieces: int) -> None:
    """(14): ln q_rs − β_s + θ π_rs is the same for all of an origin's destinations."""
    pairs, origins = list(limits.routes), list(limits.production)
    b.ORIGINS = pyo.RangeSet(0, len(origins) - 1)
    b.level = pyo.Var(b.ORIGINS, doc="θ times the multiplier of the origin's total")
    b.logit = pyo.Block(b.PAIRS)

    @b.Constraint(b.ORIGINS)
    def production(b: Model, r: int) -> Any:
        own = (b.trips[p] for p in b.PAIRS if pairs[p][0] == origins[r])
        return sum(own) == limits.production[origins[r]]

    for p, pair in enumerate(pairs):
        low, high = limits.log_trips(pair)
        # Even steps in √q, taken as logarithms because q itself may underflow.
        steps = np.linspace(np.exp((low - high) / 2), 1, pieces + 1)[1:]
        logs, own = np.array([low, *(high + 2 * np.log(steps))]), b.logit[p]
        (weights,) = on_one_piece(own, pieces)
        appeal = limits.preference[pair] - limits.theta * b.least_time[p]
        level = b.level[origins.index(pair[0])]
        own.trips = pyo.Constraint(expr=b.trips[p] == mean(np.exp(logs), weights))
        own.share = pyo.Constraint(expr=mean(logs, weights) - appeal == level)
