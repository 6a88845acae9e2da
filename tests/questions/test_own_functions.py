"""A user's delay or wait at the edge of what a table can hold."""

import math

import numpy as np
import pytest
from families import lanes

import cordon
from cordon import Cordon, Demand, Evaluator, Network, Problem
from cordon.solvers.judging.objectives import objective_range


def two_roads(times, trips, **values):
    network = Network([1, 1], [2, 2], times, 300)
    return Problem(network, Demand.fixed({(1, 2): trips}), Cordon.on_links([1, 2], **values))


def up_to_capacity(load):
    return 1 / (1 - load) if load < 1 else math.inf


@pytest.mark.parametrize("method", ["exact", "outer-approximation", "enumerate"])
def test_no_design_is_accepted_beyond_the_pole_of_a_delay(method):
    """One road cannot carry 400 veh/h in any finite time, so both must be open."""
    problem = two_roads(10, 400, min_checkpoints=0, max_checkpoints=2, service_rate=10)
    result = cordon.solve(problem.with_delay(up_to_capacity), method)
    assert (result.status, result.design, result.lower_bound) == ("feasible", (1, 1), 1)
    assert "beyond the end of its delay's table" in " ".join(result.notes)
    judged = cordon.evaluate(result.problem, [0, 1])
    assert (judged.feasible, judged.proved) == (False, False)


def test_short_of_its_pole_a_delay_is_proved_like_any_other():
    problem = two_roads(10, 290, min_checkpoints=0, max_checkpoints=2, service_rate=10)
    result = cordon.solve(problem.with_delay(up_to_capacity))
    assert (result.status, result.cost) == ("optimal", 1)
    assert max(link["time"] for link in result.links) == pytest.approx(300)


def test_a_link_that_nobody_takes_has_no_part_in_the_longest_wait():
    def wait(inflow, checkpoints, service_rate):
        return 3 * (service_rate == 1) + lanes(inflow, checkpoints, service_rate)

    problem = two_roads([10, 60], 200, max_checkpoints=3)
    slow = problem.cordon.with_values(2, service_rate=1, max_checkpoints=1)
    problem = problem.with_cordon(slow).with_wait(wait)
    assert cordon.solve(problem).max_wait == pytest.approx(2.5)  # (5/6) / (2 × 1/6)
    found = cordon.frontier(problem, time_limit=60)
    assert (found.stopped, found.points[0][:3]) == (None, (3, pytest.approx(2.5), (2, 1)))


def test_the_bracket_of_a_total_wait_allows_for_the_error_of_its_table():
    """So many kinks leave the table inexact, while the road's steeper time fixes the inflow."""
    loads = np.linspace(0, 2, 801)

    def measured(inflow, checkpoints, service_rate):
        return float(np.interp(inflow / 120, loads, 1e-4 * loads**2))

    entry = Cordon.on_links([1], max_checkpoints=1, max_wait=3e-4, max_load=0.9)
    problem = Problem(Network([1], [2], 10, 100, beta=1), Demand.fixed({(1, 2): 3}), entry)
    judge = Evaluator(problem.with_wait(measured).with_objective("total_wait", 1))
    low, high = objective_range(judge.problem, judge([1]), judge.best_states, [judge.precise])
    assert low <= 3 / 60 * 1e-4 * (3 / 120) ** 2 <= high
