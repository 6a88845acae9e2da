"""`meter` as a user meets it. tests/solvers/metering tries its bound on random problems."""

import csv
import math
import re
from dataclasses import replace

import pytest
from cases import paper

import cordon
from cordon import Cordon, Demand, InputError, Network, Problem
from cordon.solvers.judging import record
from cordon.solvers.metering import search

METER = ("meter", "nguyen-dupuis", "--design")
ONE_CHECKPOINT = 1200 / 11  # veh/h at which an M/M/1 queue that serves 120 has a wait of 5 min


def two_gates(far=300.0, name="far"):
    """Each origin has a gate of its own, and no other way in."""
    roads = Network(["near", name], ["town", "town"], free_flow_time=10, capacity=400)
    trips = Demand.fixed({("near", "town"): 200, (name, "town"): far})
    return Problem(roads, trips, Cordon.around(roads, ["town"], min_checkpoints=0))


def paper_with(productions):
    return replace(paper(), demand=Demand.logit(productions, [2, 3], -0.1, {2: 0.5}))


@pytest.mark.parametrize(
    ("design", "found", "at_most", "binds"),
    [("9,3,1,5", 1872.3, 1878.8, 16), ("6,2,3,3", 1596.6, 1599.8, 11)],
)
def test_the_reference_values_are_feasible_as_printed(run, design, found, at_most, binds):
    data = run(*METER, design, "--gap", 0.002, "--json").json
    assert (data["status"], data["binding_links"]) == ("optimal", [binds])
    assert found <= data["admitted"] <= data["upper_bound"] <= at_most * 1.001
    assert data["gap"] <= 0.002
    assert sum(row["admitted"] for row in data["origins"]) == pytest.approx(data["admitted"])
    printed = re.findall(r"^ +([14]) +1,000 +([\d,.]+)$", run(*METER, design).out, re.M)
    admitted = {int(origin): float(trips.replace(",", "")) for origin, trips in printed}
    judged = cordon.evaluate(paper_with(admitted), data["design"])
    assert (len(admitted), judged.feasible, judged.proved) == (2, True, True)


def test_separate_gates_admit_what_each_queue_serves():
    result = cordon.meter(two_gates(), [1, 1])
    assert [row["admitted"] for row in result.origins] == pytest.approx([ONE_CHECKPOINT] * 2, 1e-4)
    assert 2 * ONE_CHECKPOINT <= result.upper_bound <= 2 * ONE_CHECKPOINT * (1 + 1e-6)
    assert result.binding_links == (1, 2)


def test_a_design_that_is_enough_needs_no_metering(run):
    ran = run(*METER, "9,1,4,4")
    assert ran.status == 0
    assert "the design needs no metering. It admits all 2,000 veh/h." in ran.out


def test_only_the_named_origins_are_metered(run):
    data = run(*METER, "6,2,3,3", "--origins", "4", "--json").json
    assert [(row["origin"], row["metered"]) for row in data["origins"]] == [(1, False), (4, True)]
    assert (data["status"], data["origins"][0]["admitted"]) == ("optimal", 1000)
    beyond = paper_with({1: 1000, 4: data["upper_bound"] - 1000})
    assert not cordon.evaluate(beyond, data["design"]).feasible


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["1,1,1,1", "--origins", "4"], "The origins that are not metered break a standard"),
        (["1,5,1,9", "--origins", "4"], "The origins that are not metered break a standard"),
        (["10,1,4,4"], "entry link 11 must have 1 to 9 checkpoints, not 10"),
        (["0,0,0,0", "--set", "cordon.min_checkpoints=0"], "Some trips from 1, 4 have no route"),
    ],
)
def test_no_metering_can_save_some_designs(run, arguments, why, tmp_path):
    ran = run(*METER, *arguments, "--out", tmp_path)
    assert ran.status == 1
    assert "It is proved that no metering can save this design." in ran.out
    assert why in ran.out
    saved = cordon.read_result(tmp_path)
    assert (saved["status"], saved["admitted"], saved["entries"]) == ("infeasible", None, [])


def test_an_origin_behind_a_closed_link_admits_nothing():
    result = cordon.meter(two_gates(), [2, 0])
    assert (result.status, [row["admitted"] for row in result.origins]) == ("optimal", [200, 0])
    assert result.notes == ("Some trips from far have no route that this design can serve.",)
    assert cordon.meter(two_gates(), [2, 0], origins=["near"]).status == "infeasible"
    assert cordon.meter(two_gates(), [1, 0], origins=["far"]).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--origins", "1,7"], "No trips start at '7'; the origins are 1, 4."),
        (["--origins", ","], "Name at least one origin"),
        (["--gap", "-1"], "The gap target must be 0 or more"),
        (["--period", "noon"], "There is no period 'noon'"),
    ],
)
def test_bad_input_gets_a_sentence(run, arguments, message):
    ran = run(*METER, "9,3,1,5", *arguments)
    assert ran.status == 2
    assert message in ran.err


def test_a_period_is_named_and_has_its_own_peak():
    problem = two_gates()
    problem = problem.with_periods({"day": problem.demand, "rush": problem.demand}, {"rush": 20})
    with pytest.raises(InputError, match="Choose the period to meter, with --period: day, rush"):
        cordon.meter(problem, [1, 1])
    served = problem.at(1).cordon.entries[0].greatest_inflow(1)
    assert served > 1.1 * ONE_CHECKPOINT
    for period, each in ("day", ONE_CHECKPOINT), ("rush", served):
        assert cordon.meter(problem, [1, 1], period=period).admitted == pytest.approx(
            2 * each, 1e-4
        )


def test_the_files_hold_the_answer_and_names_stay_text(tmp_path):
    result = cordon.meter(two_gates(name="=<b>\x1b"), [1, 1])
    cordon.save(result, tmp_path)
    rows = list(csv.DictReader((tmp_path / "origins.csv").read_text().splitlines()))
    assert [row["origin"] for row in rows] == ["near", "'=<b>\x1b"]
    assert [float(row["admitted"]) for row in rows] == [row["admitted"] for row in result.origins]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "What each origin admits" in page
    assert "The standards bind on links 1, 2." in page
    assert "=<b>" not in page
    assert "\x1b" not in result.to_text()


def test_ctrl_c_keeps_the_answer_and_every_bound_on_the_way_holds(monkeypatch):
    monkeypatch.setattr(record, "REPORT_INTERVAL", 0.0)
    heard = []

    def listen(now):
        heard.append(now)
        if now.evaluations >= 80:
            raise KeyboardInterrupt

    result = cordon.meter(paper(), [6, 2, 3, 3], gap=0, on_progress=listen)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert (result.admitted, result.upper_bound) == heard[-1][2:]
    assert min(now.upper_bound for now in heard) >= 1596.6
    assert "no answer yet" in heard[0].in_words()
    assert cordon.evaluate(result.evaluation.problem, result.design).feasible


def test_a_search_ends_at_its_time_limit_or_by_itself(monkeypatch):
    result = cordon.meter(paper(), [6, 2, 3, 3], time_limit=1e-9)
    assert (result.status, result.stopped, result.upper_bound) == ("unknown", "time limit", 2000)
    monkeypatch.setattr(search, "MOST_WORK", 3e5)
    result = cordon.meter(paper(), [6, 2, 3, 3], gap=0)
    assert (result.status, result.stopped) == ("feasible", "work limit")
    assert result.notes == ("To search for longer, give a time limit.",)


def test_many_origins_do_better_than_all_holding_back_alike():
    problem, design = cordon.load("grid-8", {"demand.scale": 1.4}), [3, 5, 2, 8, 3, 2, 3, 1]
    result = cordon.meter(problem, design)
    assert (result.status, len(result.origins)) == ("feasible", 8)
    assert result.admitted > 1.02 * result.demand * cordon.evaluate(problem, design).headroom
    assert result.admitted < result.upper_bound < result.demand
    assert "With more than 6 metered origins" in result.notes[0]


@pytest.mark.long
@pytest.mark.parametrize("design", [(9, 3, 1, 5), (6, 2, 3, 3)])
def test_three_origins_close_the_gap(design):
    result = cordon.meter(paper_with({1: 800, 4: 800, 5: 600}), design)
    assert result.status == "optimal"
    assert result.evaluations < 2000
    assert result.admitted >= cordon.meter(paper_with({1: 800, 4: 800}), design).admitted


def test_an_equilibrium_that_breaks_down_rules_nothing_out(monkeypatch):
    solve = search.Trials._solve

    def broken(self, admitted, costs):
        trial = solve(self, admitted, costs)
        lost = trial._replace(time=trial.time * math.nan, safe_excess=math.nan, holds=False)
        return trial if admitted.sum() < 1200 else lost

    monkeypatch.setattr(search.Trials, "_solve", broken)
    monkeypatch.setattr(search, "MOST_WORK", 3e5)
    assert cordon.meter(paper(), [6, 2, 3, 3]).upper_bound >= 1596.6
