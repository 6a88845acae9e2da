import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import cordon
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.equilibrium.shared import trees
from cordon.solvers.equilibrium.shared.graph import INDEX


@pytest.mark.parametrize("times", [(0, 1, np.inf), (1e-20, 1, 1e20), range(1, 1000)])
def test_a_repaired_tree_has_scipys_distances_and_its_parents_first(times):
    graph, rng = PreciseSolver(cordon.load("grid-16")).graph, np.random.default_rng(0)
    work = trees.new_workspace(graph)
    into, order = np.empty((2, nodes := len(work.distance)), INDEX)
    trees.clear_tree(into, order)
    time = np.ones(len(graph.tail))
    for share in np.tile([1.0, 0.1, 0.01], 30):
        time = np.where(rng.random(len(time)) < share, rng.choice(times, len(time)), time)
        trees.repair_tree(graph, time, 0, into, order, work)
        dense = np.full((nodes, nodes), np.inf)
        np.minimum.at(dense, (graph.tail, graph.head), time)
        assert (work.distance == dijkstra(csgraph_from_dense(dense, np.inf), indices=0)).all()
        place, reached = np.argsort(order), into != trees.NO_LINK
        assert sorted(order) == list(range(nodes))
        assert (place[graph.tail[into[reached]]] < place[reached]).all()
