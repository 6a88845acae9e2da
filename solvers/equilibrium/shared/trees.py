"""Shortest-path trees, repaired from the previous tree rather than grown anew."""

import math
from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.shared.graph import INDEX, Graph, Pairs
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

NO_LINK = np.iinfo(INDEX).max
UNTOUCHED, SCANNED, WAITING = 0, 1, 2


class Workspace(NamedTuple):
    distance: Floats
    status: Ints
    queues: Ints  # the nodes that wait for the first time, and a ring of those that wait again


@compiled
def new_workspace(graph: Graph) -> Workspace:
    nodes = len(graph.first_out) - 1
    return Workspace(np.empty(nodes), np.zeros(nodes, np.uint8), np.empty((2, nodes + 1), INDEX))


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
    priced in one pass, and labels are corrected only from the links that beat it. That is done by
    Pallottino's two queues, which on road networks are quicker than Dijkstra's heap.
    """
    tail, head, first_out, out_link = graph.tail, graph.head, graph.first_out, graph.out_link
    distance, status, (new, again) = work.distance, work.status, (work.queues[0], work.queues[1])
    for node in order:
        link = into[node]
        if link == NO_LINK:
            distance[node] = 0.0 if node == origin else math.inf
        else:
            distance[node] = distance[tail[link]] + time[link]

    new_front, new_back, again_front, again_back = 0, 0, 0, 0
    for link in range(len(tail)):
        onward, reach = head[link], distance[tail[link]] + time[link]
        if reach < distance[onward]:
            distance[onward], into[onward], new[new_back] = reach, link, onward
            new_back += status[onward] == UNTOUCHED
            status[onward] = WAITING

    while new_front < new_back or again_front != again_back:
        if again_front != again_back:
            node, again_front = again[again_front], _following(again_front, len(again))
        else:
            node, new_front = new[new_front], new_front + 1
        status[node] = SCANNED
        for index in range(first_out[node], first_out[node + 1]):
            link = out_link[index]
            onward, reach = head[link], distance[node] + time[link]
            if reach < distance[onward]:
                if status[onward] == UNTOUCHED:
                    new[new_back], new_back = onward, new_back + 1
                elif status[onward] == SCANNED:
                    again[again_back], again_back = onward, _following(again_back, len(again))
                distance[onward], into[onward], status[onward] = reach, link, WAITING
    if new_back:
        _put_parents_first(tail, into, order, status, new, again)


@compiled
def _following(place: int, room: int) -> int:
    return place + 1 if place + 1 < room else 0


@compiled
def _put_parents_first(
    tail: Ints, into: Ints, order: Ints, status: Ints, old: Ints, unplaced: Ints
) -> None:
    """Mend `order`, and leave every node untouched. `old` and `unplaced` are scratch space."""
    for place, node in enumerate(order):
        old[place], status[node] = node, WAITING
    placed = 0
    for node in old[: len(order)]:
        count = 0
        while status[node] == WAITING:
            unplaced[count], status[node] = node, UNTOUCHED
            count += 1
            node = node if into[node] == NO_LINK else tail[into[node]]
        for index in range(count):
            order[placed + index] = unplaced[count - 1 - index]
        placed += count


@compiled
def all_or_nothing(
    graph: Graph, pairs: Pairs, time: Floats, trips: Floats
) -> tuple[Floats, Floats]:
    """Each pair's least time, and the link flows when all its `trips` take that route."""
    work = new_workspace(graph)
    into, order = np.empty(len(work.status), INDEX), np.empty(len(work.status), INDEX)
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
