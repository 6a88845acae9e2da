import contextlib
import dataclasses
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from cases import collection, fault, paper, random_problem
from families import family_problem

import cordon
from cordon.models.costs import with_queues, with_tolls
from cordon.models.queueing import mean_wait
from cordon.solvers.equilibrium import precise
from cordon.solvers.equilibrium.newton.quadratic import minimise_model
from cordon.solvers.equilibrium.newton.swaps import Swaps
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.equilibrium.shared.graph import INDEX

pytestmark = pytest.mark.filterwarnings("ignore::cordon.InputWarning")


def assert_equilibrium(solver, state, extra=None, tolerance=1e-8):
    """Wardrop's conditions, the logit shares and conservation, from the flows, with NetworkX."""
    network, demand = solver.problem.network, solver.problem.demand
    times = network.free_flow_time * (
        1 + network.alpha * (state.flow / network.capacity) ** network.beta
    )
    times = times + network.fixed_time + (0 if extra is None else extra)
    graph, balance = nx.MultiDiGraph(), Counter()
    for tail, head, time, flow in zip(network.tails, network.heads, times, state.flow, strict=True):
        graph.add_edge(tail, head, weight=time)
        balance.update({tail: -flow, head: flow} if tail != head else {})
    pairs = [demand.pairs()[position] for position in solver.pairs.position]
    origins = {
        origin: nx.shortest_path_length(graph, origin, weight="weight")
        for origin in set(demand.origins)
    }
    least = np.array([origins[origin][destination] for origin, destination in pairs])
    for (origin, destination), trips in zip(pairs, state.trips, strict=True):
        balance.update({origin: trips, destination: -trips})
    assert state.flow.min() >= 0
    assert max(map(abs, balance.values())) < 1e-8
    assert state.flow @ times == pytest.approx(state.trips @ least, rel=tolerance)
    wanted = demand.trips[solver.pairs.position]
    if demand.time_coefficient:
        weight = np.exp(demand.preference[solver.pairs.position] + demand.time_coefficient * least)
        same = np.array([[a == b for a, _ in pairs] for b, _ in pairs])
        wanted = weight * (same @ wanted) / (same @ weight)
    assert state.trips == pytest.approx(wanted, abs=tolerance * wanted.sum() * 10)


def waits_by_link(problem, design, state):
    extra = np.zeros(len(state.flow))
    for entry, link, count in zip(problem.cordon, problem.entry_positions, design, strict=True):
        extra[link] = mean_wait(state.flow[link], count, entry.service_rate)
    return extra


@pytest.mark.parametrize("seed", range(40))
def test_random_networks_cold_then_warm_with_tolls(seed):
    problem = random_problem(seed)
    solver = PreciseSolver(problem)
    assert_equilibrium(solver, solver.solve(solver.roads))
    tolls = np.random.default_rng(seed).uniform(0, 9, len(solver.all_links))
    assert_equilibrium(
        solver, solver.solve(with_tolls(solver.roads, solver.all_links, tolls)), tolls
    )


def test_both_solvers_meet_the_conditions_with_queues_and_agree():
    problem, design = paper(), (9, 1, 4, 4)
    tight = cordon.MsaSettings(1e-7, 60, frank_wolfe_gap=1e-6, frank_wolfe_iterations=20_000)
    states = []
    for name, tolerance in (("precise", 1e-9), ("msa", 1e-4)):
        solver = cordon.Evaluator(problem, name, msa=tight).solver
        states.append(state := solver.solve(with_queues(solver.roads, problem, design)))
        assert_equilibrium(solver, state, waits_by_link(problem, design, state), tolerance)
    inflows = [state.flow[problem.entry_positions] for state in states]
    assert inflows[1] == pytest.approx(inflows[0], abs=0.5)


def test_msa_reports_its_true_gap_and_not_its_stopping_rule():
    result = cordon.evaluate(paper(), (9, 3, 1, 5), equilibrium="msa")
    assert result.converged
    assert 1e-3 < result.equilibrium_gap < 0.1


@pytest.mark.parametrize("max_wait", [5, 60, 1000])
def test_saturated_queues_converge_with_destination_choice(max_wait):
    problem, rng = paper(max_wait=max_wait), np.random.default_rng(0)
    solver = PreciseSolver(problem)
    for design in [(5, 2, 3, 6), (2, 7, 3, 4), *rng.integers(1, 10, (60, 4))]:
        assert solver.solve(with_queues(solver.roads, problem, design)).gap <= 1e-10


def test_links_of_no_time_and_their_cycles():
    city, rng = cordon.grid_city(12), np.random.default_rng(0)
    times = city.network.free_flow_time * np.repeat(rng.random(264) < 0.5, 2)
    network = dataclasses.replace(city.network, free_flow_time=times)
    solver = PreciseSolver(dataclasses.replace(city, network=network))
    assert_equilibrium(solver, solver.solve(solver.roads))


def test_no_route_passes_through_a_centroid():
    network = cordon.Network("aba", "bcc", [1, 1, 9], 100, alpha=0, centroids="b")
    demand = cordon.Demand.fixed({("a", "c"): 5, ("a", "b"): 2})
    assert cordon.assign(cordon.Problem(network, demand)).flow.tolist() == [2, 0, 5]


def test_threads_and_the_memory_allowance_change_nothing(monkeypatch):
    city = cordon.grid_city(14)
    first = cordon.assign(city)
    assert np.array_equal(cordon.assign(city, threads=3).flow, first.flow)
    monkeypatch.setattr(precise, "TREE_BYTES", 5000)
    assert cordon.assign(city).objective == pytest.approx(first.objective, rel=1e-10)


def test_a_closed_link_empties_and_opens_again():
    problem = paper(min_checkpoints=0)
    solver = PreciseSolver(problem)
    flows = [
        solver.solve(with_queues(solver.roads, problem, design)).flow
        for design in [(9, 1, 4, 4), (0, 9, 8, 0), (9, 1, 4, 4)]
    ]
    assert flows[1][[10, 18]].tolist() == [0, 0]
    assert flows[2] == pytest.approx(flows[0], abs=1e-5)


def test_a_gap_that_cannot_be_reached_is_reported():
    result = cordon.assign(cordon.grid_city(14), gap=1e-30)
    assert not result.converged
    assert "did NOT converge" in str(result)


def test_observed_preferences_reproduce_the_trip_table():
    city = cordon.grid_city(6)
    choice = cordon.observed_choice(city.network, city.demand, -0.2)
    solver = PreciseSolver(dataclasses.replace(city, demand=choice))
    trips = solver.solve(solver.roads).trips
    assert trips == pytest.approx(city.demand.trips[solver.pairs.position], rel=1e-6)


def test_the_excess_bounds_the_objective_when_shares_underflow():
    network = cordon.Network("aa", "bc", [1, 2], 100, alpha=0)
    solver = PreciseSolver(cordon.Problem(network, cordon.Demand.logit({"a": 10}, "bc", -3)))
    trips, times = np.array([9.999, 0.001]), np.array([1.0, 1e5])
    excess = solver.measure(trips, times, trips, times, 0.0)[1]
    assert excess >= 0.001 * (1e5 - 1) + 0.001 * (math.log(1e-4) - 1) / 3 - 1e-6


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("sioux-falls", 4_231_335.287107),
        ("anaheim", 1_286_032.171096),
        ("barcelona", 1_265_654.922032),
        ("winnipeg", 827_911.494630),
        ("chicago-sketch", 17_313_018.738748),
    ],
)
def test_published_objectives(name, objective):
    collection()
    result = cordon.assign(name)
    assert result.converged
    assert result.objective == pytest.approx(objective, rel=1e-9)


def test_every_equilibrium_of_a_search_on_anaheim_converges():
    collection()
    result = cordon.solve("anaheim-11", "local-search")
    assert (result.cost, result.notes) == (31, ())


def test_a_destination_that_everyone_had_left_is_found_again():
    result = cordon.solve(fault("no-convergence-sharp-logit"))
    assert (result.status, result.cost, round(result.max_wait, 3)) == ("optimal", 0.2, 2.355)


@pytest.mark.parametrize("seed", [1412, 2116, 2156, 2788, 5396, 6467])
def test_sharp_logit_and_trips_of_no_time_do_not_stall(seed):
    problem, rng = family_problem(seed), np.random.default_rng(seed)
    for turn in range(8):
        design = [int(rng.choice(entry.counts)) for entry in problem.cordon]
        if turn % 4 == 0:
            solver = PreciseSolver(problem)
        with contextlib.suppress(cordon.InputError):  # closures may leave no route
            assert solver.solve(with_queues(solver.roads, problem, design)).converged


def test_a_route_that_is_about_to_empty_does_not_stall_the_choice():
    solver = PreciseSolver(problem := family_problem(2772))
    assert solver.solve(with_queues(solver.roads, problem, (0, 2, 1))).converged


def test_small_swaps_do_not_hide_the_gain_of_large_ones_behind_a_queue():
    """Roads 1 and 2 lie behind the queue on link 0, and link 3 avoids it. Road 2 is quicker."""
    links = np.array([0, 1, 3, 0, 1, 3, 0, 2, 3, 0, 2, 3], INDEX)
    start, room = np.arange(0, 13, 3, INDEX), np.array([0.01, 30, 0.01, 30])
    swaps = Swaps(start, start[1:] - 1, links, -room, room, np.arange(4, dtype=INDEX))
    time, slope = np.array([1, 1e-4, 0, 1]), np.array([1, 1e-8, 1e-8, 1e-8])
    step = minimise_model(swaps, np.array([0]), -room, room, time, slope, 1e-4, True)
    assert step == pytest.approx([0, -30, 0, 30], abs=0.03)
