import itertools
import math
from dataclasses import replace

import pytest
from cases import paper

import cordon
from cordon import Cordon, Demand, Evaluator, Network, Problem, SideConstraint
from cordon.solvers.equilibrium.precise import PreciseSolver

# Each of two origins has one road in. A checkpoint serves 120 veh/h.
TWO_ROADS = Problem(
    Network("ab", "cc", 5, 1000),
    Demand.fixed({("a", "c"): 300, ("b", "c"): 100}),
    Cordon.on_links([1, 2], min_checkpoints=0, max_checkpoints=5),
)


def test_an_overload_is_the_inflow_beyond_what_the_queue_serves_in_time():
    # One server makes drivers wait λ / (μ (μ − λ)), which is 5 min at λ = 20 / 11 veh/min.
    assert Evaluator(TWO_ROADS)((1, 1)).violation == pytest.approx(300 - 60 * 20 / 11)


def test_overloads_rank_before_trips_cut_off_and_those_before_broken_rules():
    evaluator = Evaluator(TWO_ROADS.with_constraints(SideConstraint({1: 1, 2: 1}, at_most=7)))
    designs = [(3, 1), (2, 1), (1, 1), (3, 0), (0, 3), (0, 0), (4, 4), (5, 4), (6, 3), (60, 3)]
    violations = [evaluator(design).violation for design in designs]
    assert violations == sorted(set(violations))
    assert (violations[0], math.isfinite(violations[-1])) == (0, True)
    assert violations[4] - violations[3] == pytest.approx(300 - 100)


@pytest.mark.parametrize(
    ("name", "end"), [("ring-5-wait", "max_checkpoints"), ("grid-4-closures", "min_checkpoints")]
)
def test_the_violation_alone_leads_from_a_corner_to_a_design_with_an_equilibrium(name, end):
    evaluator = Evaluator(cordon.load(name))
    verdict = evaluator([getattr(entry, end) for entry in evaluator.cordon])
    assert not verdict.overloads
    while not verdict.overloads:
        moves = itertools.product(range(len(verdict.design)), (-1, 1))
        near = [[n + step * (i == k) for i, n in enumerate(verdict.design)] for k, step in moves]
        best = min((evaluator(each) for each in near if min(each) >= 0), key=lambda v: v.violation)
        assert best.violation < verdict.violation < math.inf
        verdict = best


def test_a_rejection_without_proof_is_nearer_to_feasible_than_a_clear_overload(monkeypatch):
    solve, evaluator = PreciseSolver.solve, Evaluator(paper())
    monkeypatch.setattr(PreciseSolver, "solve", lambda *a: replace(solve(*a), converged=False))
    assert 0 < evaluator((9, 9, 9, 9)).violation < evaluator((9, 3, 1, 5)).violation
