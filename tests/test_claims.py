"""Every sentence that is printed is true."""

import pytest
from cases import fault, paper

import cordon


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
