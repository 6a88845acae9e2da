import dataclasses
import math
import pickle

import networkx as nx
import pytest
from cases import paper, random_problem

import cordon
from cordon import Cordon, Demand, EntryLink, InputError, Network, Problem, SideConstraint

ROADS = Network("aab", "bbc", [1, 2, 3], 100)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Network("a", "b", -1, 1), r"free_flow_time of link 1 \(a→b\)"),
        (lambda: Network("a", "b", 1, math.nan), "capacity of link 1"),
        (lambda: Network("a", "b", 1, 0), "capacity 0"),
        (lambda: Network("ab", "ba", [1, 2, 3], 1), "3 values where 2"),
        (lambda: Network("ab", "ba", 1, 1, link_ids=[7, 7]), "7 is used more than once"),
        (lambda: Demand.fixed({("a", "a"): 1}), "to itself"),
        (lambda: Demand.fixed({("a", "b"): 0}), "no trips"),
        (lambda: Demand.logit({"a": 1}, "bc", 0.1), "must be negative"),
        (lambda: Problem(ROADS, Demand.fixed({("a", "z"): 1})), "'z'"),
        (lambda: Cordon.around(ROADS, ["a"]), "no entry link"),
        (lambda: Cordon.on_links([1], max_wiat=1), "Did you mean 'max_wait'"),
        (lambda: EntryLink(1, min_checkpoints=3, max_checkpoints=2), "above its max"),
        (lambda: EntryLink(1, max_checkpoints=10**9), "limit of 100,000"),
        (lambda: Cordon([EntryLink(1, cost=1e17), EntryLink(2)]), "range from 1 to 1e"),
        (lambda: paper().with_constraints(SideConstraint({3: 1}, 4)), "not an entry link"),
        (lambda: SideConstraint({3: 1}), "at_most or at_least"),
    ],
)
def test_bad_values_are_named(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_nothing_can_be_changed_in_place():
    problem = paper()
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.network.tails = ()
    for array in (problem.network.capacity, problem.demand.trips):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_costs_that_tie_on_paper_tie_here():
    links = Cordon([EntryLink(1, cost=0.1), EntryLink(2, cost=0.2), EntryLink(3, cost=0.3)])
    assert links.cost((1, 1, 0)) == links.cost((0, 0, 1)) == links.cost((3, 0, 0)) == 0.3


def test_entry_links_take_the_networks_order():
    problem = paper().with_cordon(Cordon.on_links([19, 11, 16]))
    assert problem.cordon.links == (11, 16, 19)


@pytest.mark.parametrize("seed", range(8))
def test_networkx_and_pickle_keep_everything_and_parallel_links(seed):
    problem = random_problem(seed)
    back = Network.from_networkx(problem.network.to_networkx())
    assert dataclasses.replace(problem, network=back).fingerprint == problem.fingerprint
    assert pickle.loads(pickle.dumps(problem)).fingerprint == problem.fingerprint


def test_an_osmnx_graph_gets_the_stated_defaults():
    graph = nx.MultiDiGraph()
    graph.add_edge(1, 2, length=1000, highway="motorway_link", oneway=True)
    graph.add_edge(
        2, 3, length=500, highway=["primary"], maxspeed="30 mph", lanes="4", oneway=False
    )
    graph.add_edge(3, 4, length=9, travel_time=90, highway="residential", lanes=math.nan)
    with pytest.warns(cordon.InputWarning) as said:
        network = Network.from_networkx(graph)
    assert [str(each.message)[:24] for each in said] == [
        "oneway is unclear, or at",  # the edge back is missing
        "1 links have no speed; t",
        "3 links have no capacity",
    ]
    assert network.free_flow_time == pytest.approx([0.6, 0.5 / 48.28032 * 60, 1.5])
    assert network.capacity.tolist() == [4000, 2400, 600]


def test_an_undirected_edge_is_two_links_and_a_bare_edge_is_refused():
    graph = nx.Graph([(1, 2, {"free_flow_time": 3, "capacity": 9})])
    assert Network.from_networkx(graph).tails == (1, 2)
    with pytest.raises(InputError, match="1→2 needs free_flow_time"):
        Network.from_networkx(nx.DiGraph([(1, 2)]))
