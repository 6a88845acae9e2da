import math
from dataclasses import replace

import numpy as np
import pytest
from cases import paper, random_problem
from families import with_models, with_options

import cordon
from cordon.solvers.judging.toll_bound import toll_bound


def bound_of(problem):
    evaluator = cordon.Evaluator(problem)
    return max(toll_bound(evaluator, period)[0] for period in range(len(problem.demands)))


def congested(seed):
    """Two crowded roads in, and a way round. Here the bound comes near to the optimum."""
    rng = np.random.default_rng([seed, 5])
    roads = cordon.Network([1, 1, 1], [2, 2, 2], rng.uniform(4, 12, 3), rng.uniform(80, 250, 3))
    trips = cordon.Demand.fixed({(1, 2): rng.uniform(600, 1500)})
    entries = (
        cordon.EntryLink(link, rng.uniform(1, 3), rng.choice([0.5, 5]), 1, 30, rng.choice([1, 2.5]))
        for link in (1, 2)
    )
    return cordon.Problem(roads, trips, cordon.Cordon(entries))


def drawn(family, seed):
    problem = family(seed)
    problem = (problem, with_options(problem, seed), with_models(problem, seed))[seed % 3]
    # With closures there is no bound.
    entries = (replace(e, min_checkpoints=e.min_checkpoints or 1) for e in problem.cordon)
    return problem.with_cordon(cordon.Cordon(entries)).with_objective("cost")


@pytest.mark.parametrize(
    ("family", "count"),
    [
        (congested, 6),
        pytest.param(congested, 150, marks=pytest.mark.long),
        pytest.param(random_problem, 150, marks=pytest.mark.long),
    ],
)
def test_no_feasible_design_costs_less(family, count):
    tight = 0
    for seed in range(count):
        problem = drawn(family, seed)
        least, bound = cordon.solve(problem, "enumerate").cost, bound_of(problem)
        assert bound <= (math.inf if least is None else least), seed
        tight += bound == least
    assert tight >= count / 6


def test_it_sees_traffic_that_could_go_round_but_will_not():
    """The detour takes an hour, so all 1,100 veh/h cross, and 9 checkpoints serve only 1,080."""
    roads = cordon.Network([1, 1], [2, 2], [10, 60], [800, 800])
    entry = cordon.Cordon.on_links([1], max_checkpoints=100_000)
    problem = cordon.Problem(roads, cordon.Demand.fixed({(1, 2): 1100}), entry)
    assert cordon.Evaluator(problem).must_cross() == 0
    assert bound_of(problem) == 10


def test_a_link_that_may_close_gives_no_bound():
    assert bound_of(paper(min_checkpoints=0)) == 0 < bound_of(paper()) <= 18
