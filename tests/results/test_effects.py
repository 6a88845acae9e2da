"""What a design means: headroom, the traffic without checkpoints, and the cautions."""

import csv
import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
from cases import paper
from scipy.linalg import expm

import cordon
from cordon.solvers.equilibrium.precise import PreciseSolver

BEST = (9, 1, 4, 4)


def one_road(trips, length=None, **values):
    network = cordon.Network([1], [2], 1, 1000, names={1: "Elm Row"}, lengths={1: length})
    demand = cordon.Demand.fixed({(1, 2): trips})
    return cordon.Problem(network, demand, cordon.Cordon.on_links([1], **values))


def grown(problem, factor):
    periods = {name: demand.scaled(factor) for name, demand in problem.periods.items()}
    return dataclasses.replace(problem, demand=problem.demand.scaled(factor), periods=periods)


@pytest.mark.parametrize("command", [["solve"], ["evaluate", "--design=9,1,4,4"]])
def test_the_papers_case_has_the_values_of_an_independent_solver(run, command):
    data = run(*command, "nguyen-dupuis", "--json", "--out=out").json
    without = pytest.approx([1179.912, 0, 364.932, 455.156], abs=2e-3)
    assert [row["inflow_without"] for row in data["entries"]] == without
    assert (data["headroom"], data["first_to_fail"]) == (pytest.approx(1.0436, abs=6e-5), 11)
    assert (data["entering"], data["entering_without"]) == pytest.approx((2000, 2000))
    rows = list(csv.DictReader(Path("out/entries.csv").read_text().splitlines()))
    assert [float(row["inflow_without"]) for row in rows] == without
    assert "1.043" in Path("out/effects.csv").read_text()


@pytest.mark.parametrize("trips", [10, 100, 119, 500])
def test_one_checkpoint_has_the_headroom_of_its_formula(trips):
    """W = λ / (μ (μ − λ)) is 5 min at λ = 20/11 veh/min."""
    assert cordon.evaluate(one_road(trips), [1]).headroom == pytest.approx(1200 / 11 / trips, 3e-5)


@pytest.mark.parametrize(
    ("make", "design"),
    [
        (lambda: paper(min_checkpoints=0), (9, 0, 4, 4)),
        (lambda: paper(max_load=0.9, max_queue=8, service_cv=0.5), (9, 9, 9, 9)),
        (lambda: paper(0.8, service_level={"wait": 2, "share": 0.9}), (9, 3, 5, 5)),
        (lambda: paper().with_periods({"a": paper(0.7).demand, "b": paper(1.02).demand}), BEST),
        (lambda: cordon.load("ring-city"), (9,) * 8),
    ],
)
def test_the_design_holds_all_the_way_to_its_headroom_and_no_further(make, design):
    problem = make()
    factor = cordon.evaluate(problem, design).headroom
    for below in np.linspace(min(1, factor / 2), factor * (1 - 1e-4), 5):
        assert cordon.evaluate(grown(problem, below), design).feasible
    assert not cordon.evaluate(grown(problem, factor * (1 + 1e-4)), design).feasible


def test_headroom_is_the_first_failure_though_the_design_holds_again_later():
    """Braess's network: the entry link in the middle fills, and then empties, as demand grows."""
    steep = {"alpha": [10, 0, 0, 10, 0], "beta": 1}
    network = cordon.Network("aabcb", "bcddc", [1, 30, 30, 1, 0.1], 1000, **steep)
    entries = cordon.Cordon.on_links([5], service_rate=100, max_load=0.4)
    problem = cordon.Problem(network, cordon.Demand.fixed({("a", "d"): 1000}), entries)
    assert [cordon.evaluate(grown(problem, f), [1]).feasible for f in (2.6, 4)] == [False, True]
    assert cordon.evaluate(problem, [1]).headroom == pytest.approx(2.4, 3e-5)


def test_before_and_after_on_two_roads_that_can_be_worked_by_hand():
    """Closing the 10 min road sends all 600 veh/h along the 15 min one, and one checkpoint."""
    network = cordon.Network([1, 1], [2, 2], [10, 15], 1, alpha=0, names={2: "Long Lane"})
    entries = cordon.Cordon.on_links([1, 2], min_checkpoints=0, service_rate=20)
    problem = cordon.Problem(network, cordon.Demand.fixed({(1, 2): 600}), entries)
    data = cordon.evaluate(problem, [0, 1]).explained().to_dict()
    assert data["total_travel_time_without"] == pytest.approx(100)
    assert data["total_travel_time"] == pytest.approx(150 + 0.5)
    assert [(row["name"], row["gain"]) for row in data["gains"]] == [("Long Lane", 600)]
    assert cordon.evaluate(problem, [0, 0]).explained().to_dict()["headroom"] is None


def test_each_period_is_compared_with_its_own_traffic():
    periods = {name: cordon.Demand.fixed({(1, 2): n}) for name, n in (("am", 50), ("pm", 90))}
    result = cordon.evaluate(one_road(1).with_periods(periods), [1]).explained()
    data = result.to_dict()
    tables = [data["entries"], *(period["entries"] for period in data["periods"])]
    assert [rows[0]["inflow_without"] for rows in tables] == [90, 50, 90]
    assert [row["flow_without"] for row in result.datasets()["links"]] == [50, 90]
    assert (data["entering_without"], data["gains"]) == (70, [])
    assert "on link 1 (Elm Row) in period pm." in str(result)


def test_the_effects_cost_nothing_unasked_and_few_equilibria_when_asked(monkeypatch):
    result, solved, solve = cordon.solve(paper()), [], PreciseSolver.solve
    monkeypatch.setattr(PreciseSolver, "solve", lambda *given: solved.append(1) or solve(*given))
    assert (result.to_dict()["headroom"], bool(str(result)), len(solved)) == (None, True, 0)
    assert result.explained().to_dict()["headroom"] == result.headroom
    assert len(solved) <= 8


def test_a_result_whose_time_is_up_says_that_it_lacks_its_headroom(monkeypatch):
    monkeypatch.setattr("cordon.results.result.LEAST_GRACE", 1e-12)
    late = dataclasses.replace(cordon.solve(paper()), stopped="time limit", seconds=0).explained()
    assert late.to_dict()["headroom"] is None
    assert "The time limit came before the headroom was known" in str(late)
    assert late.headroom == pytest.approx(1.0436, abs=6e-5)


def test_an_infeasible_problem_gets_counts_that_would_do():
    rows = cordon.solve(paper(max_wait=1)).explained().to_dict()["needs"]
    assert [row["link"] for row in rows if row["short_by"]] == [11]
    needs = [row["needs"] for row in rows]
    assert cordon.evaluate(paper(max_wait=1, max_checkpoints=99), needs).feasible


@pytest.mark.parametrize(("count", "load"), [(1, 0.7), (4, 0.9), (9, 0.85)])
def test_in_its_settling_time_an_empty_queue_gets_near_its_mean(count, load):
    """Against the exact transient of the birth-and-death process."""
    queue, states = cordon.EntryLink(1).queue(120 * count * load, count), np.arange(200)
    rates = np.diag([queue.inflow / 60] * 199, 1) + np.diag(2.0 * np.minimum(states[1:], count), -1)
    minutes = queue.model.details(queue)["settling_time"]
    chances = expm((rates - np.diag(rates.sum(axis=1))) * minutes)[0]
    assert 0.85 < chances @ np.maximum(states - count, 0) / queue.length < 0.99


def test_the_cautions_stand_above_the_table_and_their_remedy_works():
    result = cordon.solve(one_road(108, length=50))  # M/M/1 at a load of 0.9 has 8.1 waiting
    spill, slow = str(result.explained()).splitlines()[1:3]
    assert (
        "(Elm Row), 8.1 vehicles take 61 m, and the link is 50 m long. A max_queue of 6 " in spill
    )
    assert "A max_queue of 6 on link 1 (Elm Row) would" in spill
    assert "about 3.2 h" in slow
    assert result.entry_rows()[0]["queue_share"] == pytest.approx(8.1 * 7.5 / 50)
    assert result.entry_rows()[0]["settling_time"] == pytest.approx(0.5 / (1 - math.sqrt(0.9)) ** 2)
    followed = cordon.solve(one_road(108, length=50, max_queue=6))
    assert (followed.status, followed.alerts()) == ("optimal", [])


def test_a_limit_that_cannot_be_met_is_not_advised():
    spill, slow = cordon.solve(one_road(108, length=50, max_checkpoints=1)).explained().alerts()
    assert spill.endswith("the link is 50 m long.")
    assert "max_load" not in slow


def test_a_check_that_lacks_a_length_is_named():
    roads, trips = cordon.Network([1], [2], 5, 1000), cordon.Demand.fixed({(1, 2): 108})
    result = cordon.solve(cordon.Problem(roads, trips, cordon.Cordon.on_links([1])))
    assert "fits on its road was not checked for link 1:" in str(result)
    assert "not checked for link 1 (Elm Row):" in str(cordon.solve(one_road(108)))
    assert "not checked" not in str(cordon.solve(one_road(108, length=500)))
