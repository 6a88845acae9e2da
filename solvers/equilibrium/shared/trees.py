"""Shortest-path trees, repaired from the previous tree rather than grown anew."""

import math
from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.shared.graph import INDEX, Graph, Pairs
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

NO_LINK = np.iinfo(INDEX).max
UNTOUCHED, SETTLED, WAITING = 0, 1, 2


class Heap(NamedTuple):
    """A binary heap of nodes by distance. A node may be in it twice; the later one is stale."""

    key: Floats
    node: Ints


class Workspace(NamedTuple):
    distance: Floats
    heap: Heap
    settled: Ints
    status: Ints


@compiled
def new_workspace(graph: Graph) -> Workspace:
    nodes, room = len(graph.first_out) - 1, 2 * len(graph.tail) + 2
    heap = Heap(np.empty(room), np.empty(room, INDEX))
    return Workspace(np.empty(nodes), heap, np.empty(nodes, INDEX), np.zeros(nodes, np.uint8))


@compiled
def clear_tree(into: Ints, order: Ints) -> None:
    for node in range(len(into)):
        into[node], order[node] = NO_LINK, node


@compiled
def repair_tree(
    graph: Graph, time: Floats, origin: int, into: Ints, order: Ints, work: Workspace
) -> None:
    """Make `into`, the link by which each node is reached, a shortest-path tree for `time`.

    `order` lists parents before children. Between rounds few branches change, so the old tree is
    priced in one pass, and Dijkstra's algorithm runs only from the links that beat it.
    """
    tail, head, first_out, out_link = graph.tail, graph.head, graph.first_out, graph.out_link
    distance, settled, status = work.distance, work.settled, work.status
    key, queued = work.heap
    for node in order:
        link = into[node]
        if link == NO_LINK:
            distance[node] = 0.0 if node == origin else math.inf
        else:
            distance[node] = distance[tail[link]] + time[link]

    size = 0
    for link in range(len(tail)):
        reach = distance[tail[link]] + time[link]
        if reach < distance[head[link]]:
            distance[head[link]], into[head[link]], status[head[link]] = reach, link, WAITING
            size = _push(key, queued, size, reach, head[link])

    count = 0
    while size:
        node = queued[0]
        size = _pop(key, queued, size)
        # Over a link of no time a child ties with its parent, which will queue it again.
        if status[node] == SETTLED or status[tail[into[node]]] == WAITING:
            continue
        status[node], settled[count] = SETTLED, node
        count += 1
        for index in range(first_out[node], first_out[node + 1]):
            link = out_link[index]
            onward, reach = head[link], distance[node] + time[link]
            # A child follows its parent to the end of `order`, even if rounding hides its gain.
            if reach < distance[onward] or into[onward] == link:
                distance[onward], into[onward], status[onward] = reach, link, WAITING
                size = _push(key, queued, size, reach, onward)
    if count:
        _move_to_end(order, settled[:count], status)


@compiled
def _move_to_end(order: Ints, moved: Ints, status: Ints) -> None:
    kept = 0
    for node in order:
        order[kept] = node
        kept += status[node] == UNTOUCHED
    for node in moved:
        order[kept], status[node] = node, UNTOUCHED
        kept += 1


@compiled
def _push(key: Floats, queued: Ints, size: int, distance: float, node: int) -> int:
    hole = size
    while hole > 0 and key[(hole - 1) >> 1] > distance:
        parent = (hole - 1) >> 1
        key[hole], queued[hole] = key[parent], queued[parent]
        hole = parent
    key[hole], queued[hole] = distance, node
    return size + 1


@compiled
def _pop(key: Floats, queued: Ints, size: int) -> int:
    size -= 1
    distance, node = key[size], queued[size]
    hole, child = 0, 1
    while child < size:
        child += key[child + 1] < key[child]
        if key[child] >= distance:
            break
        key[hole], queued[hole] = key[child], queued[child]
        hole, child = child, 2 * child + 1
    key[hole], queued[hole] = distance, node
    return size


@compiled
def all_or_nothing(
    graph: Graph, pairs: Pairs, time: Floats, trips: Floats
) -> tuple[Floats, Floats]:
    """Each pair's least time, and the link flows when all its `trips` take that route."""
    work = new_workspace(graph)
    into, order = np.empty_like(work.settled), np.empty_like(work.settled)
    least, flow = np.empty(len(trips)), np.zeros(len(time))
    for origin, node in enumerate(pairs.origin_node):
        clear_tree(into, order)
        repair_tree(graph, time, node, into, order, work)
        passing = np.zeros(len(into))
        for pair in range(pairs.first_pair[origin], pairs.first_pair[origin + 1]):
            least[pair] = work.distance[pairs.destination_node[pair]]
            passing[pairs.destination_node[pair]] += trips[pair]
        for node in order[::-1]:
            if into[node] != NO_LINK:
                flow[into[node]] += passing[node]
                passing[graph.tail[into[node]]] += passing[node]
    return least, flow
