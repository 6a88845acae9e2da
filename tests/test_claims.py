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
