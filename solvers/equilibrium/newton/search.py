"""One round of shortest paths: measure the gap, add better routes and drop idle ones."""

import math
from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.newton.routes import ROOT, Routes, drop_unused_steps
from cordon.solvers.equilibrium.shared.graph import INDEX, Graph, Pairs
from cordon.solvers.equilibrium.shared.trees import clear_tree, new_workspace, repair_tree
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

DONE, NEEDS_STEPS, NEEDS_SLOTS, NO_ROUTE = 0, 1, 2, 3
OFF_TREE = np.iinfo(INDEX).max


class Search(NamedTuple):
    """What a round reads and reports, besides the routes. Origins never share an element."""

    link_key: Ints
    into: Ints  # the stored trees, for as many origins as the memory allowance holds
    order: Ints
    has_tree: Ints
    state: Ints
    least_time: Floats  # by pair
    excess: Floats  # by origin: Σ flow × (route time − least time)
    unexplored: Floats  # the part of the excess that is due to routes that were not yet stored


class _Priced(NamedTuple):
    """One origin's steps at the current times."""

    time: Floats
    key: Ints
    step_at: Ints  # by node: the step that reaches it along the shortest-path tree, if stored


@compiled
def search_origins(
    graph: Graph,
    pairs: Pairs,
    routes: Routes,
    search: Search,
    time: Floats,
    trips: Floats,
    origins: Ints,
    patience: int,
) -> None:
    """Update the routes of `origins`. Each one's state says whether it needs room and a retry."""
    work = new_workspace(graph)
    nodes, room = len(work.distance), routes.parent.shape[1]
    spare_into, spare_order = np.empty(nodes, INDEX), np.empty(nodes, INDEX)
    priced = _Priced(np.zeros(room), np.zeros(room, np.int64), np.empty(nodes, INDEX))
    scratch = np.empty(max(room, nodes), INDEX)
    for origin in origins:
        stored = origin < len(search.into)
        into = search.into[origin] if stored else spare_into
        order = search.order[origin] if stored else spare_order
        if not search.has_tree[origin]:
            clear_tree(into, order)
            search.has_tree[origin] = stored
        repair_tree(graph, time, pairs.origin_node[origin], into, order, work)
        _price_steps(graph, pairs, routes, search, origin, time, into, priced)
        first, end = pairs.first_pair[origin], pairs.first_pair[origin + 1]
        farthest = 0.0
        for node in pairs.destination_node[first:end]:
            farthest = max(farthest, work.distance[node])
        if farthest == math.inf:
            search.state[origin] = NO_ROUTE
        elif routes.route_count[origin] + end - first > routes.pair.shape[1]:
            search.state[origin] = NEEDS_SLOTS
        elif not _store_tree(graph, pairs, routes, search, origin, time, into, priced, scratch):
            search.state[origin] = NEEDS_STEPS
        else:
            if _renew_routes(pairs, routes, search, origin, trips, priced, patience):
                drop_unused_steps(routes, origin, scratch)
            search.state[origin] = DONE


@compiled
def _price_steps(
    graph: Graph,
    pairs: Pairs,
    routes: Routes,
    search: Search,
    origin: int,
    time: Floats,
    into: Ints,
    priced: _Priced,
) -> None:
    parent, links, link_key = routes.parent[origin], routes.link[origin], search.link_key
    tail, head = graph.tail, graph.head
    step_time, key, step_at = priced
    step_at[:] = OFF_TREE
    step_at[pairs.origin_node[origin]] = ROOT
    for step in range(ROOT + 1, routes.step_count[origin]):
        link, before = links[step], parent[step]
        step_time[step] = step_time[before] + time[link]
        key[step] = np.add(key[before], link_key[link])  # may wrap around
        if (into[head[link]] == link) & (step_at[tail[link]] == before):
            step_at[head[link]] = step


@compiled
def _store_tree(
    graph: Graph,
    pairs: Pairs,
    routes: Routes,
    search: Search,
    origin: int,
    time: Floats,
    into: Ints,
    priced: _Priced,
    missing: Ints,
) -> bool:
    """Add the steps of every shortest route that is not stored; False if they do not fit."""
    parent, links, link_key = routes.parent[origin], routes.link[origin], search.link_key
    tail, head, destination = graph.tail, graph.head, pairs.destination_node
    step_time, key, step_at = priced
    step = routes.step_count[origin]
    for pair in range(pairs.first_pair[origin], pairs.first_pair[origin + 1]):
        node, count = destination[pair], 0
        while step_at[node] == OFF_TREE:
            missing[count] = into[node]
            node = tail[into[node]]
            count += 1
        if step + count > len(parent):
            return False
        for index in range(count - 1, -1, -1):
            link = missing[index]
            before = step_at[tail[link]]
            parent[step], links[step], step_at[head[link]] = before, link, step
            step_time[step] = step_time[before] + time[link]
            key[step] = np.add(key[before], link_key[link])
            step += 1
    routes.step_count[origin] = step
    return True


@compiled
def _renew_routes(
    pairs: Pairs,
    routes: Routes,
    search: Search,
    origin: int,
    trips: Floats,
    priced: _Priced,
    patience: int,
) -> bool:
    """Give each pair its shortest route, and drop those idle for more than `patience` rounds.

    Trips without an open route, at the start or after a closure, take the shortest one and make
    the excess infinite. Returns whether a route was dropped.
    """
    owner, last_step, key = routes.pair[origin], routes.last_step[origin], routes.key[origin]
    flow, idle_rounds = routes.flow[origin], routes.idle_rounds[origin]
    step_time, step_key, step_at = priced
    destination, least_time = pairs.destination_node, search.least_time
    count = routes.route_count[origin]
    old_owner, old_step = owner[:count].copy(), last_step[:count].copy()
    old_flow, old_idle = flow[:count].copy(), idle_rounds[:count].copy()
    old, new, excess, unexplored, dropped = 0, 0, 0.0, 0.0, False
    for pair in range(pairs.first_pair[origin], pairs.first_pair[origin + 1]):
        shortest = step_at[destination[pair]]
        least = least_time[pair] = step_time[shortest]
        first, best = new, math.inf
        owner[new], last_step[new], key[new] = pair, shortest, step_key[shortest]
        flow[new], idle_rounds[new] = 0.0, 0
        new += 1
        if count == 0:
            flow[first], excess = trips[pair], math.inf
        while old < count and old_owner[old] == pair:
            step, carried = old_step[old], old_flow[old]
            idle = 0 if carried > 0.0 else old_idle[old] + 1
            old += 1
            best = min(best, step_time[step])
            if step == shortest:
                flow[first] += carried
            elif step_time[step] == math.inf or idle > patience:
                flow[first] += carried
                excess, dropped = (math.inf if carried > 0.0 else excess), True
            else:
                owner[new], last_step[new], key[new] = pair, step, step_key[step]
                flow[new], idle_rounds[new] = carried, idle
                excess += carried * (step_time[step] - least)
                new += 1
        unexplored += trips[pair] * (best - least)
    routes.route_count[origin] = new
    search.excess[origin], search.unexplored[origin] = excess, unexplored
    return dropped
