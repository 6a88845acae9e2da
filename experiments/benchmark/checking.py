"""One gap computation for every solver's answer. It shares no code with any of them."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cordon.models.data.problem import Problem
from cordon.support.values import Floats


def checked_gap(
    problem: Problem, flow: Floats, design: Sequence[int] = (), trips: Floats | None = None
) -> float:
    """The worst of the relative gap, the imbalance at the nodes and the error in logit shares."""
    network, demand = problem.network, problem.demand
    trips = demand.trips if trips is None else trips
    # BPR, written out again so that this shares nothing with the solver.
    load = flow / np.where(network.capacity > 0, network.capacity, 1.0)
    time = network.fixed_time + network.free_flow_time * (1 + network.alpha * load**network.beta)
    for entry, count in zip(problem.cordon or (), design, strict=False):
        link = network.position(entry.link)
        time[link] += entry.queue(flow[link], count).wait

    size = len(network.nodes)
    leave = {node: index for index, node in enumerate(network.nodes)}
    arrive = {node: index + size * (node in network.centroids) for node, index in leave.items()}
    tails, origins = ([leave[n] for n in side] for side in (network.tails, demand.origins))
    heads, ends = ([arrive[n] for n in side] for side in (network.heads, demand.destinations))
    quickest = {(tails[k], heads[k]): time[k] for k in np.argsort(-time)}
    places = tuple(np.array(list(quickest), np.int32).T)  # SciPy 1.13 takes no wider indices
    matrix = csr_array((list(quickest.values()), places), (2 * size,) * 2)
    sources, row = np.unique(origins, return_inverse=True)
    least = dijkstra(matrix, indices=sources)[row, ends]

    errors = [abs(1 - np.sum(trips * least) / np.sum(flow * time))]
    balance = np.bincount(heads, flow, 2 * size) - np.bincount(tails, flow, 2 * size)
    balance += np.bincount(origins, trips, 2 * size) - np.bincount(ends, trips, 2 * size)
    errors.append(np.abs(balance).sum() / trips.sum())
    if demand.time_coefficient is not None:
        weight = np.exp(demand.preference + demand.time_coefficient * least)
        wanted = weight * (np.bincount(row, demand.trips) / np.bincount(row, weight))[row]
        errors.append(np.abs(trips - wanted).sum() / -demand.time_coefficient / np.sum(flow * time))
    return float(max(errors))
