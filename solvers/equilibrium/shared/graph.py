"""The network and the demand as index arrays, for compiled code."""

from typing import NamedTuple

import numpy as np

from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.support.values import Floats, Ints

# Unsigned indices spare compiled code the check for a negative one.
INDEX = np.uint32


class Graph(NamedTuple):
    """Each centroid is split in two, a source and a sink, so that no route can pass through it."""

    tail: Ints
    head: Ints
    first_out: Ints  # the links that leave node n are out_link[first_out[n]:first_out[n + 1]]
    out_link: Ints


class Pairs(NamedTuple):
    """The origin-destination pairs that can carry trips, grouped by origin."""

    origin_node: Ints
    first_pair: Ints  # origin r owns the pairs first_pair[r]:first_pair[r + 1]
    destination_node: Ints
    given_trips: Floats
    production: Floats  # O_r
    preference: Floats  # β_s
    theta: float  # −β_t, or 0 for a fixed trip table
    position: Ints  # of each pair in the problem's demand


def index_problem(network: Network, demand: Demand) -> tuple[Graph, Pairs]:
    source = {node: index for index, node in enumerate(network.nodes)}
    centroids = [node for node in network.nodes if node in network.centroids]
    sink = source | {node: len(source) + index for index, node in enumerate(centroids)}
    size = len(source) + len(centroids)

    tail = np.array([source[node] for node in network.tails], INDEX)
    head = np.array([sink[node] for node in network.heads], INDEX)
    out_link = np.argsort(tail, kind="stable").astype(INDEX)
    first_out = np.searchsorted(tail[out_link], np.arange(size + 1)).astype(INDEX)

    origin = np.array([source[node] for node in demand.origins], INDEX)
    destination = np.array([sink[node] for node in demand.destinations], INDEX)
    production = np.bincount(origin, demand.trips, size).astype(float)
    theta = -(demand.time_coefficient or 0.0)
    used = np.flatnonzero(production[origin] if theta else demand.trips)
    position = used[np.argsort(origin[used], kind="stable")]
    origin_node, first_pair = np.unique(origin[position], return_index=True)
    pairs = Pairs(
        origin_node,
        np.append(first_pair, len(position)),
        destination[position],
        demand.trips[position],
        production[origin_node],
        demand.preference[position],
        theta + 0.0,
        position,
    )
    return Graph(tail, head, first_out, out_link), pairs
