"""Other assignment solvers, each set up to solve a problem on one thread."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from cordon.models.data.problem import Problem
from cordon.support.values import Floats

MOST_ITERATIONS = 1500


def _bpr(problem: Problem) -> dict[str, Any]:
    """Both refuse a power of 0, so a constant link gets B = 0 and a power of 1."""
    network = problem.network
    constant = (network.alpha == 0) | (network.beta == 0)
    return {
        "free_flow_time": network.free_flow_time * np.where(constant, 1 + network.alpha, 1),
        "capacity": np.where(constant, 1.0, network.capacity),
        "b": np.where(constant, 0.0, network.alpha),
        "power": np.where(constant, 1.0, network.beta),
    }


def pytraf(problem: Problem, gap: float) -> Callable[[], Floats]:
    import pytraf

    network, demand = problem.network, problem.demand
    index = {node: i for i, node in enumerate(network.nodes)}
    tails, heads, origins, destinations = (
        np.array([index[node] for node in nodes])
        for nodes in (network.tails, network.heads, demand.origins, demand.destinations)
    )
    roads = pytraf.Network(
        num_nodes=len(index),
        from_node=tails,
        to_node=heads,
        is_centroid=np.array([node in network.centroids for node in index]),
        allow_u_turns=True,
        **_bpr(problem),
    )
    table = pytraf.Demand(len(index), origins, destinations, demand.trips.copy())
    cars = pytraf.TrafficClass(table, extra_link_cost=network.fixed_time.copy())
    return lambda: np.array(roads.assign(cars, gap=gap, max_iter=10**5, threads=1).links.flow)


def aequilibrae(problem: Problem, gap: float) -> Callable[[], Floats]:
    os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    network, demand = problem.network, problem.demand
    zones = np.unique(np.array([*network.centroids, *demand.origins, *demand.destinations]))
    ids = np.arange(1, len(network.tails) + 1)
    links = {"link_id": ids, "a_node": network.tails, "b_node": network.heads, "direction": 1}
    graph, matrix, assignment = Graph(), AequilibraeMatrix(), TrafficAssignment()
    graph.network = pd.DataFrame(links | _bpr(problem) | {"fixed": network.fixed_time})
    graph.network["free_flow_time"] = graph.network["free_flow_time"].clip(1e-9)  # 0 is refused
    with warnings.catch_warnings(action="ignore"):
        graph.prepare_graph(zones)
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(bool(network.centroids))
    matrix.create_empty(zones=len(zones), matrix_names=["cars"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = zones, 0
    rows, columns = (
        np.searchsorted(zones, np.array(z)) for z in (demand.origins, demand.destinations)
    )
    matrix.matrices[rows, columns, 0] = demand.trips
    matrix.computational_view(["cars"])
    cars = TrafficClass("cars", graph, matrix)
    cars.set_fixed_cost("fixed")
    assignment.set_classes([cars])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_cores(1)
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = MOST_ITERATIONS, gap

    def work() -> Floats:
        assignment.execute(log_specification=False)
        return np.array(assignment.results()["cars_tot"].reindex(ids).fillna(0))

    return work
