"""The limits behind the kkt model's constants, against true equilibria."""

import itertools

import numpy as np
import pytest
from families import family_problem

import cordon
from cordon.models.kkt.limits import Limits
from cordon.models.kkt.routes import route_sets
from cordon.solvers.milp import largest_coefficient


@pytest.mark.parametrize("seed", [9, 37, 65, 81, 84, 92, 121, 150, 210])
def test_no_feasible_design_has_a_flow_above_its_limit(seed):
    problem = family_problem(seed)
    limits = Limits(problem, problem.demand, *route_sets(problem))
    designs = list(itertools.product(*(entry.counts for entry in problem.cordon)))
    feasible = [each.design for each in map(cordon.Evaluator(problem), designs) if each.feasible]
    assert feasible
    for index in np.random.default_rng(seed).permutation(len(feasible))[:8]:
        flow = cordon.evaluate(problem, feasible[index]).flow
        assert (flow <= limits.flow * (1 + 1e-6) + 1e-6).all()


@pytest.mark.parametrize("seed", [49, 65, 121])
def test_a_lane_beside_a_main_road_is_well_scaled(seed):
    size, _ = largest_coefficient(cordon.formulate(family_problem(seed), "kkt"))
    assert size < 1e6
