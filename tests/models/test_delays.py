"""The delay functions against their published formulas, and a user's own functions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import paper
from families import lanes
from scipy.integrate import quad

import cordon
from cordon.models.costs import delays, road_costs, road_times
from cordon.models.queueing import mean_wait

ROADS = cordon.Network([1] * 40, [2] * 40, np.linspace(1, 9, 40), np.tile([300, 1800], 20))
CASE = cordon.Problem(ROADS, cordon.Demand.fixed({(1, 2): 1}))
FLOW = ROADS.capacity * np.geomspace(0.01, 30, 40)


def conical(flow, time, capacity, alpha):
    x, b = flow / capacity, (2 * alpha - 1) / (2 * alpha - 2)
    return time * (2 + np.sqrt(alpha**2 * (1 - x) ** 2 + b**2) - alpha * (1 - x) - b)


def akcelik(flow, time, capacity, alpha, beta):
    x = flow / capacity
    return time + 60 * beta / 4 * (x - 1 + np.sqrt((x - 1) ** 2 + 8 * alpha * x / capacity / beta))


@pytest.mark.parametrize(
    ("formula", "keys"),
    [(conical, {"alpha": 4}), (conical, {"alpha": 1.2}), (akcelik, {"alpha": 0.8, "beta": 0.5})],
)
def test_the_value_slope_and_integral_are_the_formulas(formula, keys):
    roads = road_costs(CASE.with_delay(formula.__name__, **keys).network)

    def time(flow, link=slice(None)):
        return formula(flow, ROADS.free_flow_time[link], ROADS.capacity[link], **keys)

    found = delays(roads, FLOW)
    assert road_times(roads, FLOW) == pytest.approx(time(FLOW), rel=1e-11)
    assert found.slope == pytest.approx(time(FLOW + 1e-20j).imag / 1e-20, rel=1e-6)
    areas = [quad(time, 0, flow, (link,), limit=200)[0] for link, flow in enumerate(FLOW)]
    assert found.integral + FLOW * roads.constant == pytest.approx(areas, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "keys", "theirs"),
    [("conical", {"alpha": 4}, (4, 7 / 6)), ("akcelik", {"alpha": 0.8, "beta": 2}, (30, 3.2, 1))],
)
def test_aequilibrae_has_the_same_times(name, keys, theirs):
    kernels = pytest.importorskip("aequilibrae.paths.vdf", reason="it is in the extra benchmark")
    times, columns = np.zeros(40), (np.full(40, float(value)) for value in theirs)
    given = (FLOW.copy(), ROADS.capacity.copy(), ROADS.free_flow_time.copy())
    getattr(kernels, name)(times, *given, *columns, 1)
    ours = road_times(road_costs(CASE.with_delay(name, **keys).network), FLOW)
    assert ours == pytest.approx(times, rel=1e-11)


@pytest.mark.parametrize("delay", ["conical", "akcelik", lambda x: 1 + x])
def test_a_link_of_constant_time_stays_so(delay):
    problem = replace(CASE, network=replace(ROADS, alpha=0)).with_delay(delay)
    assert road_times(road_costs(problem.network), FLOW) == pytest.approx(ROADS.free_flow_time)


def test_the_papers_own_functions_give_the_papers_answer():
    own = paper().with_delay(lambda x: 1 + 0.15 * x**1.5).with_wait(mean_wait)
    ours, theirs = (cordon.solve(problem, all_optimal=True) for problem in (own, paper()))
    assert (ours.status, ours.cost, len(ours.optimal_designs)) == ("optimal", 18, 30)
    assert ours.flow == pytest.approx(theirs.flow, abs=1e-4)


@pytest.mark.parametrize(
    ("delay", "why"),
    [
        (lambda x: 1 + (x - 0.5) ** 2, "At a load of 0, the delay is 1.25, and falls"),
        (lambda x: 2 + x**4 - (0.62 < x < 0.66), r"At a load of 0.6\d*, the delay is .* and falls"),
        (lambda x: math.nan if x > 3 else 1 + x, "At a load of 4, the delay is nan"),
        (lambda x: 1 + math.sqrt(1 - x), "At a load of 2, the delay fails: math domain error"),
        (lambda x: 1 + x + (x > 0.8), "At a load of 0.8, the delay jumps"),
        (lambda x: 1 + x if x <= 1 else math.inf, "At a load of 1, the delay jumps"),
        (lambda x: 1 + x + 1e10 * (x > 0.8), "At a load of 0.8, the delay jumps"),
        (lambda x: "slow", "is 'slow'. It must be a number"),
        (3, "A function is needed"),
        ("conic", "Did you mean 'conical'"),
    ],
)
def test_a_bad_delay_is_refused_with_the_point(delay, why):
    with pytest.raises(cordon.InputError, match=why):
        paper().with_delay(delay)


@pytest.mark.parametrize("method", ["exact", "enumerate", "fixed-point"])
@pytest.mark.parametrize(
    ("wait", "why"),
    [
        (lambda flow, c, rate: 1000 / (flow + 300), "inflow of 0 veh/h, the wait is 3.33.* falls"),
        (lambda flow, c, rate: flow / 10 / c if flow < 400 * c else 0.0, "and falls to 0 at"),
        (lambda flow, c, rate: flow / (60 * c * rate - flow), "is -.* from 0 up, or math.inf"),
        (lambda flow, c, rate: math.nan, "the wait is nan"),
    ],
)
def test_a_bad_wait_is_refused_with_the_point(wait, why, method):
    with pytest.raises(cordon.InputError, match=rf"With \d+ checkpoints and an .*{why}"):
        cordon.solve(paper().with_wait(wait), method)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"peak": 60}, "A peak follows the M/M/c queue"),
        ({"service_cv": 2}, "not given the service_cv"),
        ({"service_level": {"wait": 5, "share": 0.9}}, "needs the distribution of the waits"),
    ],
)
def test_what_a_wait_of_ones_own_cannot_give_is_refused(keys, why):
    with pytest.raises(cordon.InputError, match=why):
        cordon.solve(paper(**keys).with_wait(lanes))


def test_a_proof_under_ones_own_function_is_neither_saved_nor_resumed(tmp_path):
    for factor, cost in ((1, 19), (0.1, 17)):
        problem = paper().with_wait(lambda *queue, factor=factor: factor * lanes(*queue))
        result = cordon.solve(problem, workers=cordon.Workers(folder=tmp_path))
        assert (result.status, result.cost) == ("optimal", cost)
        assert result.cost == cordon.solve(problem, "enumerate").cost
        assert not list(tmp_path.rglob("*.json"))
    with pytest.raises(cordon.InputError, match="cannot hold a Python function"):
        cordon.save_scenario(problem, tmp_path)
