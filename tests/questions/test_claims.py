"""Every sentence that is printed is true."""

import dataclasses
import re
import tomllib

import numpy as np
import pytest
from cases import fault, paper

import cordon
from cordon.models import curves
from cordon.models.costs import with_queues
from cordon.models.queueing import greatest_inflow
from cordon.solvers.judging import record
from cordon.solvers.judging.certainty import certainty


@pytest.mark.parametrize(("design", "bound"), [((9, 3, 4, 4), 20), (None, float("inf"))])
def test_a_heuristic_cannot_claim_a_proof(design, bound):
    def boastful(evaluator, rng):
        evaluator.record.raise_bound(bound)
        return design

    result = cordon.solve(paper(), boastful)
    assert result.status == ("feasible" if design else "unknown")
    assert {step.lower_bound for step in result.history} == {None}
    assert "claimed a lower bound" in result.notes[0]


def test_a_closure_may_not_cut_off_a_destination():
    problem = fault("closure-cuts-destination")
    assert cordon.solve(problem).cost == 6
    assert "without a route" in cordon.evaluate(problem, (4, 0)).headline()


@pytest.mark.parametrize(
    ("problem", "design", "msa"),
    [
        (paper(), (8, 1, 4, 5), cordon.MsaSettings()),
        (paper(0.8, service_rate=5), (3, 1, 1, 1), cordon.MsaSettings(frank_wolfe_gap=1e-2)),
    ],
)
def test_a_loose_equilibrium_that_errs_either_way_claims_nothing(problem, design, msa):
    precise, loose = (cordon.evaluate(problem, design, equilibrium=e) for e in ("precise", msa))
    assert (precise.proved, loose.proved, loose.feasible) == (True, False, not precise.feasible)
    assert loose.headline().startswith("Not shown to be feasible")


def test_a_wait_too_near_its_limit_is_not_called_infeasible():
    wait = cordon.evaluate(paper(), (9, 1, 4, 4)).max_wait
    result = cordon.verify(paper(max_wait=wait - 2e-6), (9, 1, 4, 4))
    assert result.headline().startswith("Not shown to be feasible")
    assert result.optimal is None


def test_a_close_acceptance_is_shown_for_the_true_wait_and_not_for_its_tangent():
    problem, design = paper(max_wait=0.001, max_checkpoints=30), (30, 30, 30, 30)
    problem = dataclasses.replace(problem, network=dataclasses.replace(problem.network, alpha=0))
    solver = cordon.Evaluator(problem).precise
    costs = with_queues(solver.roads, problem, design)
    state = solver.solve(costs)
    flow = np.zeros_like(state.flow)
    flow[costs.queue_link] = costs.knee
    # The true wait may then lie up to this far above the limit, and no further.
    margin = 0.002 * 0.001 + 0.001
    enough = margin * (greatest_inflow(30, 2, 0.001 + 1e-6 + margin) - costs.knee[0])
    for excess, sure in ((0.99 * enough, "close"), (1.01 * enough, "open")):
        at_limit = dataclasses.replace(state, flow=flow, excess=excess)
        assert certainty(problem.cordon, design, costs, at_limit) == sure


def test_a_remedy_works_exactly_as_it_is_printed():
    problem = fault("remedy-rounded")
    assert cordon.solve(problem).notes[-1] == "With budget at 1066394, 7 is feasible."
    loosened = [dataclasses.replace(problem.constraints[0], at_most=1066394)]
    assert cordon.solve(dataclasses.replace(problem, constraints=loosened)).design == (7,)


@pytest.mark.parametrize("method", ["exact", "fixed-point"])
def test_no_design_or_remedy_breaks_a_side_constraint_by_a_solvers_tolerance(method):
    result = cordon.solve(fault("remedy-breaks-constraint"), method)
    assert not any("max_wait of" in note for note in result.notes)
    assert (3, 3) not in [turn.design for turn in result.trace]


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"max_load": 0.9}, "max_load"),
        ({"max_queue": 10}, "max_queue"),
        ({"service_level": {"wait": 2, "share": 0.95}}, "service_level"),
    ],
)
def test_the_standard_at_fault_is_named_with_a_value_that_works(values, key):
    result = cordon.solve(paper(**values))
    assert (result.status, key in result.notes[0]) == ("infeasible", True)
    printed = re.search(f"A {key} of (.*) would make", " ".join(result.notes))[1]
    assert cordon.evaluate(paper(**tomllib.loads(f"{key} = {printed}")), (9, 9, 9, 9)).feasible


@pytest.mark.parametrize("method", ["exact", "outer-approximation"])
def test_the_clock_is_heeded_while_curves_are_built(method, monkeypatch):
    """Time is counted in curves here, of which there would be over 1,000."""
    built, corners = [], curves._corners
    monkeypatch.setattr(curves, "_corners", lambda *each: built.append(1) or corners(*each))
    monkeypatch.setattr(record, "clock", lambda: len(built))
    result = cordon.solve(paper(service_rate=0.1, max_checkpoints=400), method, time_limit=50)
    assert (result.status, result.stopped, len(built)) == ("feasible", "time limit", 51)


def test_a_frontier_states_its_tolerance():
    result = cordon.frontier(paper(), budget=18)
    assert "to within 0.2% plus 0.001 min" in str(result)
    assert result.to_dict()["tolerance"] == {"share": 0.002, "minutes": 0.001}


def test_a_function_is_proved_at_the_precise_equilibrium_even_under_msa():
    problem = paper(0.6, service_rate=4, max_checkpoints=4).with_objective(lambda t: t.max_wait, 8)
    for equilibrium in ("precise", "msa"):
        result = cordon.solve(problem, "enumerate", equilibrium=equilibrium)
        assert (result.status, round(result.lower_bound, 4)) == ("optimal", 1.0788)


@pytest.mark.parametrize("method", ["exact", "outer-approximation", "enumerate"])
def test_a_prohibitive_cost_does_not_loosen_a_budget_or_a_constraint(method):
    costs = {1: 1, 2: 1.05, 3: 1e8}
    entries = cordon.Cordon(
        cordon.EntryLink(link, min_checkpoints=int(link < 3), max_checkpoints=1, cost=cost)
        for link, cost in costs.items()
    )
    roads = cordon.Network([1] * 3, [2] * 3, 5, 1000)
    problem = cordon.Problem(roads, cordon.Demand.fixed({(1, 2): 200}), entries)
    rule = cordon.SideConstraint(costs, at_most=2)
    for limited in (problem.with_objective("cost", 2), problem.with_constraints(rule)):
        assert cordon.solve(limited, method).design is None


def test_a_complete_frontier_skips_no_cheap_checkpoint_beside_a_dear_one():
    entries = [
        cordon.EntryLink(1, max_checkpoints=7),
        cordon.EntryLink(2, cost=1e7, max_checkpoints=30),
    ]
    trips = cordon.Demand.fixed({(1, 2): 300, (3, 4): 10})
    problem = cordon.Problem(cordon.Network([1, 3], [2, 4], 5, 1000), trips, cordon.Cordon(entries))
    points = cordon.frontier(problem.with_objective("total_wait", budget=2e7 + 7)).points
    assert [point.design for point in points[:5]] == [(count, 1) for count in range(3, 8)]


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_a_total_wait_that_rounding_hides_is_bracketed_and_not_called_optimal(method):
    """All trips take the one link, so the exact total wait is that of its queue."""
    entry = cordon.EntryLink(1, service_rate=2, max_checkpoints=7)
    roads, trips = cordon.Network([1], [2], 5000, 1e6, alpha=0), cordon.Demand.fixed({(1, 2): 200})
    problem = cordon.Problem(roads, trips, cordon.Cordon([entry])).with_objective("total_wait")
    result, exact = cordon.solve(problem, method), 200 * entry.queue(200, 7).wait / 60
    assert (result.status, result.design) == ("feasible", (7,))
    low, high = map(float, re.search(r"between (\S+) and (\S+)\.$", result.notes[-1]).groups())
    assert low < exact < high < 1.01 * low


@pytest.mark.parametrize("method", ["exact", "outer-approximation", "enumerate"])
@pytest.mark.parametrize("good", [(67, 100), (41, 99), (100,), (55, 56, 57)])
def test_a_standard_that_more_checkpoints_can_fail_gives_no_false_optimum(method, good):
    def measure(queue):
        return queue.load * (1 if queue.checkpoints < 40 or queue.checkpoints in good else 100)

    base = fault("own-standard-false-optimal")
    standards = [cordon.Standard("own", measure, 0.25)]
    result = cordon.solve(base.with_cordon(base.cordon.with_values(standards=standards)), method)
    assert (result.status, result.design) == ("optimal", good[:1])


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (paper(max_load=0.3), "above its max_load of 0.3"),
        (paper(max_queue=0.01), "above its max_queue of 0.01"),
        (paper(max_checkpoints=3), "there is no steady state"),
        (
            paper().with_constraints(cordon.SideConstraint({11: 1}, at_least=10, name="police")),
            "side constraints (police)",
        ),
        (paper(max_load=0.3).with_objective("total_wait"), "above its max_load of 0.3"),
    ],
)
def test_a_frontier_without_a_point_names_what_cannot_be_met(problem, cause):
    assert cause in cordon.frontier(problem).headline()


@pytest.mark.parametrize("objective", ["cost", lambda traffic: traffic.max_wait])
def test_the_method_that_a_refusal_advises_takes_the_problem(objective):
    problem = paper(max_checkpoints=40).with_objective(objective)
    with pytest.raises(cordon.InputError) as refusal:
        cordon.solve(problem, "enumerate")
    advised = re.search(r"Use the method (\S+),", str(refusal.value))[1]
    assert cordon.solve(problem, advised, time_limit=1).design
