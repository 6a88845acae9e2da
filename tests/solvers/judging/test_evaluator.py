import contextlib
import signal
from dataclasses import replace

import pytest
from cases import fault, paper

import cordon
from cordon import Cordon, Demand, Evaluator, Network, Problem
from cordon.models.costs import with_queues
from cordon.solvers.equilibrium import precise
from cordon.solvers.equilibrium.shared import indexed
from cordon.solvers.judging.certainty import certainty

BYPASS = Problem(
    Network("aa", "bb", [10, 5], [1000, 300]),
    Demand.fixed({("a", "b"): 1000}),
    Cordon.on_links([1]),
)


@pytest.mark.parametrize(
    ("design", "feasible", "inflows", "waits"),
    [
        (
            (9, 3, 1, 5),
            False,
            [1053.3977, 258.4932, 110.8710, 577.2381],
            [2.0674, 0.3068, 6.0725, 2.39],
        ),
        (
            (9, 1, 4, 4),
            True,
            [1059.7401, 83.9503, 403.7277, 452.5820],
            [2.7725, 1.1644, 0.5289, 1.9177],
        ),
    ],
)
def test_reference_designs(design, feasible, inflows, waits):
    result = cordon.evaluate("nguyen-dupuis", design)
    assert result.feasible is feasible
    assert [entry.inflow for entry in result.entries] == pytest.approx(inflows, abs=1e-4)
    assert [entry.wait for entry in result.entries] == pytest.approx(waits, abs=1e-4)


def test_a_design_may_be_given_by_link():
    assert cordon.evaluate(paper(), {19: 4, 11: 9, 16: 4, 15: 1}).design == (9, 1, 4, 4)
    for design in ({11: 9}, {1: 9, 2: 1, 3: 4, 4: 4}, "9144"):
        with pytest.raises(cordon.InputError):
            cordon.evaluate(paper(), design)


def test_one_more_checkpoint_can_make_a_design_infeasible():
    fewer, more = (cordon.evaluate(paper(), design) for design in [(5, 6, 2, 6), (5, 6, 3, 6)])
    assert (fewer.feasible, round(fewer.max_wait, 4)) == (True, 4.9934)
    assert (more.feasible, round(more.max_wait, 4)) == (False, 5.0047)


def test_reported_waits_do_not_depend_on_the_limit():
    strict, lax = (cordon.evaluate(paper(max_wait=limit), (6, 2, 3, 6)) for limit in (0.5, 60))
    assert (strict.feasible, lax.feasible) == (False, True)
    assert strict.max_wait == pytest.approx(lax.max_wait, abs=1e-6)


def test_without_a_steady_state_no_numbers_are_given():
    result = cordon.evaluate(paper(), (4, 4, 4, 4))
    assert "no steady state" in result.headline()
    assert {(entry.inflow, entry.wait) for entry in result.entries} == {(None, None)}


def test_a_closure_that_cuts_a_pair_off_is_infeasible():
    assert "without a route" in cordon.evaluate(paper(min_checkpoints=0), (0, 0, 9, 9)).reasons[0]
    assert "must have 1 to 9" in cordon.evaluate(paper(), (0, 9, 8, 0)).reasons[0]


def test_verdicts_are_remembered_and_equilibria_counted():
    evaluator = Evaluator(paper())
    verdicts = [
        evaluator(design) for design in [(9, 9, 9, 9), [9, 9, 9, 9], (9, 3, 1, 5), (10, 1, 1, 1)]
    ]
    assert evaluator.evaluations == 2
    assert [verdict.violation > 0 for verdict in verdicts] == [False, False, True, True]
    assert (evaluator.best.design, verdicts[2].waits) == ((9, 9, 9, 9), None)


def test_a_wait_at_the_limit_meets_it_and_a_close_rejection_is_no_proof():
    wait = cordon.evaluate(paper(), (9, 1, 4, 4)).max_wait
    assert cordon.solve(paper(max_wait=wait)).design == (9, 1, 4, 4)
    for method in ("exact", "enumerate"):
        close = cordon.solve(paper(max_wait=wait - 2e-6), method)
        assert (close.status, close.cost, close.lower_bound) == ("feasible", 19, 18)
        assert "without proof" in close.notes[0]
        assert cordon.solve(paper(max_wait=wait - 1e-3), method).status == "optimal"


@pytest.mark.parametrize("method", ["exact", "outer-approximation", "enumerate"])
def test_an_equilibrium_that_did_not_converge_proves_nothing(method, monkeypatch):
    monkeypatch.setattr(precise, "STALLED_ROUNDS", 0)
    result = cordon.solve(paper(1.2, max_checkpoints=3, service_rate=5), method)
    assert result.status == "unknown"
    assert "did not converge" in result.notes[0]


def test_a_solve_that_stalls_from_a_warm_start_is_repeated_cold(monkeypatch):
    evaluator = Evaluator(paper())
    solve = evaluator.precise.solve
    monkeypatch.setattr(evaluator.precise, "solve", lambda *a: replace(solve(*a), converged=False))
    assert evaluator((9, 1, 4, 4)).feasible
    assert not evaluator((9, 3, 1, 4)).feasible
    assert evaluator.record.cheapest_doubt == float("inf")


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_a_jam_elsewhere_cannot_pass_a_loose_equilibrium_as_a_proof(method):
    assert cordon.solve(BYPASS, method).cost == 4
    network = Network("aax", "bby", [10, 5, 1], [1000, 300, 10], beta=[4, 4, 10])
    demand = Demand.fixed({("a", "b"): 1000, ("x", "y"): 1000})
    result = cordon.solve(Problem(network, demand, BYPASS.cordon), method)
    assert result.cost in (None, 4)
    assert result.status != "infeasible"


def test_a_time_that_overflows_is_not_a_closed_link():
    network = Network("ab", "bc", 1, [1, 1000], beta=[120, 4])
    problem = Problem(network, Demand.fixed({("a", "c"): 500}), Cordon.on_links([2]))
    assert cordon.solve(problem, "enumerate").status != "infeasible"


def test_a_ctrl_c_that_a_library_swallows_still_stops_the_search():
    def careless(evaluator, rng):
        evaluator((9, 1, 4, 4))
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        evaluator((9, 9, 9, 9))

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cordon.solve(paper(), careless)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.stopped, result.cost, result.evaluations) == ("interrupt", 18, 1)


def test_one_command_indexes_the_network_once(run, monkeypatch):
    calls, index = [], indexed.index_problem
    monkeypatch.setattr(indexed, "index_problem", lambda *both: calls.append(both) or index(*both))
    assert (run("solve", "nguyen-dupuis").status, len(calls)) == (0, 1)


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_a_flat_road_that_all_must_take_is_proved(method):
    """At a load of a half, 150 checkpoints serve 9,000 veh/h of the 9,007."""
    problem = fault("flat-road-max-load")
    result = cordon.solve(problem, method)
    assert (result.status, result.cost) == ("optimal", 151)
    for count in (150, 151, 400):
        judged = cordon.evaluate(problem, [count])
        assert (judged.feasible, judged.proved, judged.converged) == (count > 150, True, True)


def two_flat_roads(times):
    entries = Cordon.on_links([1, 2], max_load=0.5, min_checkpoints=140, max_checkpoints=152)
    roads = Network("aa", "bb", times, 4000, alpha=0)
    return Problem(roads, Demand.fixed({("a", "b"): 9007}), entries)


def test_a_flat_road_beside_a_slower_one_is_proved():
    result = cordon.solve(two_flat_roads([5, 6]))
    assert (result.status, result.design) == ("optimal", (151, 140))


def test_equal_flat_roads_leave_the_verdict_open_for_the_true_reason():
    """Waits of 1e-15 min decide how the traffic divides."""
    judged = cordon.evaluate(two_flat_roads([5, 5]), (140, 140))
    assert (judged.proved, judged.converged) == (False, True)
    assert "changes too little with the inflow" in judged.headline()
    assert "converge" not in str(judged)


def beside_a_slow_check(detour):
    """Link 2 waits 6 min even when empty, so it must stay empty. Link 1 alone takes 11.5 + 1."""
    roads = Network("aa", "bb", [10, 6.5 + detour], 100)
    gates = Cordon([cordon.EntryLink(1, 2.0, 5, 1, 3), cordon.EntryLink(2, 0.25, 5, 1, 1)])
    problem = Problem(roads, Demand.fixed({("a", "b"): 100}), gates)
    return problem.with_wait(lambda inflow, count, rate: (1 + inflow / 300) * 1.5 / rate / count)


def test_an_open_link_that_must_stay_empty_is_accepted_if_nobody_takes_it():
    problem = beside_a_slow_check(0.01)
    judged = cordon.evaluate(problem, (1, 1))
    assert (judged.feasible, judged.proved) == (True, True)
    result = cordon.solve(problem)
    assert (result.status, result.design) == ("optimal", (1, 1))


@pytest.mark.parametrize("detour", [-0.01, -1e-9, 0.0, 1e-9])
def test_a_link_that_must_stay_empty_is_not_accepted_if_it_may_be_as_quick(detour):
    assert not Evaluator(beside_a_slow_check(detour))((1, 1)).feasible


def test_a_rough_equilibrium_that_leaves_a_link_empty_proves_nothing():
    problem = beside_a_slow_check(0.01)
    solver = Evaluator(problem).precise
    state = solver.solve(costs := with_queues(solver.roads, problem, (1, 1)))
    for excess, sure in (0.0, "proved"), (0.1, "open"):
        rough = replace(state, excess=excess)
        assert certainty(problem.cordon, (1, 1), costs, rough, None, solver.least_times) == sure


def test_metering_keeps_such_a_link_empty():
    result = cordon.meter(beside_a_slow_check(-0.5), (1, 1))
    # Link 1 takes 12 min where 1.5 x⁴ + 0.25 x = 1.25, for x hundred veh/h.
    assert result.status == "optimal"
    assert 90.8 < result.admitted <= 90.8714 <= result.upper_bound
