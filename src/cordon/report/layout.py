"""Where to draw the nodes."""

from itertools import chain, islice

import numpy as np

from cordon.models.data.problem import Problem
from cordon.support.values import Floats, Id

MOST_PLACED = 250  # nodes that are laid out when there are no coordinates
SWEEPS = 100


def positions(problem: Problem) -> tuple[dict[Id, Floats], bool]:
    """The nodes' places, and whether they are real. Made-up ones are round the cordon."""
    network = problem.network
    entries = problem.entry_positions if problem.cordon else np.empty(0, int)
    ends = [side[i] for i in entries for side in (network.tails, network.heads)]
    given = network.coordinates
    if sum(node in given for node in network.nodes) < 0.8 * len(network.nodes) or any(
        node not in given for node in ends
    ):
        return _arranged(problem, ends or [network.nodes[0]]), False
    nodes = [node for node in network.nodes if node in given]
    xy = np.array([given[node] for node in nodes])
    if not np.ptp(xy, axis=0).any():
        return _arranged(problem, ends or nodes[:1]), False
    if np.ptp(xy, axis=0).max() < 3 and 15 < abs(latitude := xy[:, 1].mean()) < 80:
        xy[:, 0] *= np.cos(np.radians(latitude))  # they look like degrees
    return dict(zip(nodes, xy, strict=True)), True


def _arranged(problem: Problem, seeds: list[Id]) -> dict[Id, Floats]:
    """Distances on the page follow the number of links between nodes (stress majorisation).

    NetworkX's layout of this kind would need SciPy.
    """
    import networkx as nx

    graph = nx.Graph(zip(problem.network.tails, problem.network.heads, strict=True))
    layers = chain.from_iterable(nx.bfs_layers(graph, list(dict.fromkeys(seeds))))
    nodes = list(dict.fromkeys([*seeds, *islice(layers, MOST_PLACED)]))
    hops = nx.floyd_warshall_numpy(graph.subgraph(nodes), nodes)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(len(nodes)) - 1 / len(nodes)
    values, vectors = np.linalg.eigh(-0.5 * centring @ hops**2 @ centring)
    xy = np.random.default_rng(0).normal(0, 0.05, (len(nodes), 2))
    xy += (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    for _ in range(SWEEPS):
        pull = weight * hops / np.maximum(np.linalg.norm(xy[:, None] - xy, axis=2), 1e-9)
        xy = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ xy
    return dict(zip(nodes, xy, strict=True))
