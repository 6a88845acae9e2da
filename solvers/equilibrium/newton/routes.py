"""The routes in use, stored for each origin as a tree of shared beginnings.

A *step* is a link together with the step before it, and a route is its last step. A step always
comes after its parent, so one pass forward prices all routes and one pass back loads them.
"""

from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.shared.graph import INDEX, Pairs
from cordon.support.compiled import compiled
from cordon.support.values import Bools, Floats, Ints

ROOT = 0


class Routes(NamedTuple):
    """One row per origin. The routes of a pair are adjacent."""

    step_count: Ints
    parent: Ints
    link: Ints
    route_count: Ints
    pair: Ints
    last_step: Ints
    key: Ints  # the sum of its links' random keys: routes that differ alike differ by the same key
    idle_rounds: Ints
    flow: Floats


def no_routes(pairs: Pairs, nodes: int) -> Routes:
    origins, widest = len(pairs.origin_node), int(np.diff(pairs.first_pair).max())
    return _allocate(origins, min(2 * nodes, 64 * widest) + 8, 3 * widest + 8)


def enlarged(routes: Routes, steps: bool, slots: bool) -> Routes:
    """A copy with twice the room for steps, for routes or for both."""
    origins, step_room = routes.parent.shape
    larger = _allocate(origins, step_room << steps, routes.pair.shape[1] << slots)
    for old, new in zip(routes, larger, strict=True):
        new[..., : old.shape[-1]] = old
    return larger


def _allocate(origins: int, steps: int, slots: int) -> Routes:
    return Routes(
        step_count=np.ones(origins, np.int64),
        parent=np.empty((origins, steps), INDEX),
        link=np.empty((origins, steps), INDEX),
        route_count=np.zeros(origins, np.int64),
        pair=np.empty((origins, slots), INDEX),
        last_step=np.empty((origins, slots), INDEX),
        key=np.empty((origins, slots), np.int64),
        idle_rounds=np.empty((origins, slots), np.uint8),
        flow=np.empty((origins, slots)),
    )


@compiled
def load_links(routes: Routes, factor: Floats, link_flow: Floats) -> None:
    """Set `link_flow` to the sum of the route flows, each times its pair's `factor`."""
    link_flow[:] = 0.0
    passing = np.zeros(routes.parent.shape[1])
    for origin in range(len(routes.step_count)):
        parent, link = routes.parent[origin], routes.link[origin]
        flow, pair, last_step = routes.flow[origin], routes.pair[origin], routes.last_step[origin]
        for route in range(routes.route_count[origin]):
            passing[last_step[route]] = flow[route] * factor[pair[route]]
        for step in range(routes.step_count[origin] - 1, ROOT, -1):
            link_flow[link[step]] += passing[step]
            passing[parent[step]] += passing[step]
            passing[step] = 0.0


@compiled
def total_by_pair(routes: Routes, link_value: Floats, total: Floats) -> None:
    """Set each pair's `total` to Σ route flow × the sum of `link_value` along the route."""
    total[:] = 0.0
    along = np.zeros(routes.parent.shape[1])
    for origin in range(len(routes.step_count)):
        parent, link = routes.parent[origin], routes.link[origin]
        flow, pair, last_step = routes.flow[origin], routes.pair[origin], routes.last_step[origin]
        for step in range(ROOT + 1, routes.step_count[origin]):
            along[step] = along[parent[step]] + link_value[link[step]]
        for route in range(routes.route_count[origin]):
            total[pair[route]] += flow[route] * along[last_step[route]]


@compiled
def scale_routes(routes: Routes, factor: Floats) -> None:
    """Multiply each route's flow by its pair's `factor`."""
    for origin in range(len(routes.step_count)):
        flow, pair = routes.flow[origin], routes.pair[origin]
        for route in range(routes.route_count[origin]):
            flow[route] *= factor[pair[route]]


@compiled
def gather_on_shortest(routes: Routes, chosen: Bools) -> None:
    """Put all trips of the `chosen` pairs on their first route, the shortest of the last round."""
    for origin in range(len(routes.step_count)):
        flow, pair, first = routes.flow[origin], routes.pair[origin], 0
        for route in range(1, routes.route_count[origin]):
            if pair[route] != pair[first]:
                first = route
            elif chosen[pair[route]]:
                flow[first] += flow[route]
                flow[route] = 0.0


@compiled
def drop_unused_steps(routes: Routes, origin: int, renumbered: Ints) -> None:
    """Remove the steps that lead to no route of `origin`; `renumbered` is scratch space."""
    parent, link, steps = routes.parent[origin], routes.link[origin], routes.step_count[origin]
    last_step = routes.last_step[origin, : routes.route_count[origin]]
    renumbered[:steps] = 0
    for step in last_step:
        renumbered[step] = 1
    for step in range(steps - 1, ROOT, -1):
        renumbered[parent[step]] |= renumbered[step]
    renumbered[ROOT], kept = ROOT, 1
    for step in range(ROOT + 1, steps):
        used = renumbered[step]
        parent[kept], link[kept], renumbered[step] = renumbered[parent[step]], link[step], kept
        kept += used
    for route in range(len(last_step)):
        last_step[route] = renumbered[last_step[route]]
    routes.step_count[origin] = kept
