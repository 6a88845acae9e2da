"""Where to draw the nodes and the links."""

from collections import Counter
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from cordon.models.data.network import WGS84, Network
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError
from cordon.support.projection import converted, could_be_degrees
from cordon.support.values import Floats, Id

MOST_PLACED = 250  # nodes that are laid out when there are no coordinates
ZOOM_FROM = 300  # links, beyond which a map shows the cordon's surroundings
EQUATOR, ECCENTRICITY = 6378137.0, 0.0818192  # the earth's radius there in metres, and its shape


def positions(problem: Problem) -> tuple[dict[Id, Floats], float | None]:
    """The nodes' places, and by what their x was multiplied; by None if they are made up."""
    network = problem.network
    entries = problem.entry_positions if problem.cordon else np.empty(0, int)
    ends = [side[i] for i in entries for side in (network.tails, network.heads)]
    given = network.coordinates
    if sum(node in given for node in network.nodes) < 0.8 * len(network.nodes) or any(
        node not in given for node in ends
    ):
        return _arranged(problem, ends or [network.nodes[0]]), None
    nodes = [node for node in network.nodes if node in given]
    xy = np.array([given[node] for node in nodes])
    if not np.ptp(xy, axis=0).any():
        return _arranged(problem, ends or nodes[:1]), None
    stretch = 1.0
    with suppress(InputError):
        east, north = metres_per_unit(network)
        return dict(zip(nodes, xy * [east / north, 1], strict=True)), east / north
    if np.ptp(xy, axis=0).max() < 3 and 15 < abs(latitude := xy[:, 1].mean()) < 80:
        stretch = float(np.cos(np.radians(latitude)))  # they look like degrees
    return dict(zip(nodes, xy * [stretch, 1], strict=True)), stretch


def metres_per_unit(network: Network) -> tuple[float, float]:
    """The ground that one unit of x, and of y, covers amid the nodes. An error says why not.

    It is measured, since a projection's metre need not be one: Web Mercator's is 0.6 m in Berlin.
    """
    if network.crs is None:
        raise InputError("the unit of the coordinates is not known. Set network.crs to get one.")
    points = np.array(list(network.coordinates.values()))
    step = 1e-3 * np.ptp(points, axis=0).max()
    corner = np.median(points, axis=0) + step * np.array([[0, 0], [1, 0], [0, 1]])
    try:
        degrees = converted(corner, network.crs, WGS84)
    except InputError as error:
        raise InputError(f"the coordinates could not be measured, as {error}") from None
    if not could_be_degrees(degrees):
        raise InputError(f"the coordinates do not fit {network.crs}. Correct network.crs.")
    angles = np.radians(degrees)
    latitude = angles[0, 1]
    bulge = 1 - (ECCENTRICITY * np.sin(latitude)) ** 2
    radii = EQUATOR * np.array([np.cos(latitude), (1 - ECCENTRICITY**2) / bulge]) / np.sqrt(bulge)
    east, north = np.linalg.norm((angles[1:] - angles[0]) * radii, axis=1) / step
    return float(east), float(north)


def window(lines: Floats, room: float) -> tuple[Floats, Floats]:
    """The centre and half the size of a view that is not too far from square."""
    low, high = lines.min(axis=(0, 1)), lines.max(axis=(0, 1))
    half = room * (high - low) / 2
    return (low + high) / 2, np.maximum(half, 0.75 * (half.max() or 1.0))


def keep_right(lines: Floats, distance: float) -> Floats:
    """Move each link to its right, so that both directions, and parallel links, show."""
    along = lines[:, 1] - lines[:, 0]
    length = np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
    seen: Counter[bytes] = Counter()
    lanes = np.empty(len(lines))
    for index, line in enumerate(lines):
        seen[line.tobytes()] += 1
        lanes[index] = seen[line.tobytes()]
    shift = distance * (5 * lanes[:, None] - 4) * along[:, ::-1] * [1, -1] / length
    return np.asarray(lines + shift[:, None])


def _arranged(problem: Problem, seeds: list[Id]) -> dict[Id, Floats]:
    """Distances on the page follow the number of links between nodes."""
    import networkx as nx

    graph = nx.Graph(zip(problem.network.tails, problem.network.heads, strict=True))
    layers = chain.from_iterable(nx.bfs_layers(graph, list(dict.fromkeys(seeds))))
    nodes = list(dict.fromkeys([*seeds, *islice(layers, MOST_PLACED)]))
    hops = nx.floyd_warshall_numpy(graph.subgraph(nodes), nodes)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # or pieces would fly apart
    apart = {a: dict(zip(nodes, hops[i], strict=True)) for i, a in enumerate(nodes)}
    return dict(nx.kamada_kawai_layout(nx.empty_graph(nodes), apart))
