"""Every sentence that is printed is true."""

import dataclasses

import numpy as np
import pytest
from cases import fault, paper

import cordon
from cordon.models.queueing import greatest_inflow
from cordon.solvers.equilibrium.costs import with_queues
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
