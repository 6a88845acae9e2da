"""The roads that a design pushes over capacity."""

import csv
import dataclasses
import json

import pytest
from detours import detour

import cordon
from cordon.results.effects import Effects

CLOSED = (0, 1)


def explained(problem):
    return cordon.evaluate(problem, CLOSED).explained()


def test_an_overload_is_flagged_though_ten_roads_gain_as_much(tmp_path):
    result = explained(detour([2000] * 11 + [500]))
    assert 14 not in [row["link"] for row in result.gain_rows()]
    assert result.alerts() == [
        "The design pushes a road over capacity: link 14 (Lane 12) from 0% to 120% of its capacity."
    ]
    cordon.save(result, tmp_path)
    row = {"link": 14, "name": "Lane 12", "from": 12, "to": 13, "period": None, "capacity": 500}
    row |= {"flow_without": 0, "flow": 600, "saturation_without": 0, "saturation": 1.2}
    assert json.loads((tmp_path / "result.json").read_text())["overloads"] == [pytest.approx(row)]
    (saved,) = csv.DictReader((tmp_path / "overloads.csv").read_text().splitlines())
    assert (list(saved), saved["name"]) == (list(row), "Lane 12")


def test_roads_that_were_over_already_have_a_caution_of_their_own():
    result = explained(detour([250, 800, 500, 1000], local=300))
    assert [row["link"] for row in result.overload_rows()] == [3, 5, 4]
    assert result.alerts() == [
        "The design pushes 2 roads over capacity: link 5 (Lane 3) from 60% to 180% of its "
        "capacity, link 4 (Lane 2) from 38% to 112%.",
        "The design pushes a road further over capacity: link 3 (Lane 1) from 120% to 360% of its "
        "capacity.",
    ]


def test_a_road_that_is_over_capacity_and_gains_nothing_is_not_blamed_on_the_design():
    result = cordon.evaluate(detour([250], local=300), (1, 1)).explained()
    assert (result.flow[2], result.overload_rows()) == (pytest.approx(300), [])
    assert "The design pushes no road over capacity, or further over it." in result.remarks()


def test_a_slight_overload_gets_the_digits_that_show_it():
    assert "from 0.0% to 100.2% of" in explained(detour([599])).alerts()[0]


def test_every_period_is_checked():
    problem = detour([500])
    periods = {"am": {(1, 0): 480}, "pm": {(1, 0): 100, (1, 2): 450}}
    result = explained(
        problem.with_periods({k: cordon.Demand.fixed(v) for k, v in periods.items()})
    )
    assert (result.shown_period, [row["period"] for row in result.overload_rows()]) == (0, ["pm"])
    assert result.alerts()[0].endswith("from 90% to 110% of its capacity in period pm.")


@pytest.mark.parametrize("change", [{"centroids": [1]}, {"alpha": [0, 0, 0, 0.15]}])
def test_connectors_and_links_of_constant_time_are_no_roads(change):
    problem = detour([500, 500])
    network = dataclasses.replace(problem.network, **change)
    rows = explained(dataclasses.replace(problem, network=network)).overload_rows()
    assert [row["link"] for row in rows] == [4]


def test_a_result_says_when_its_roads_were_not_checked():
    result = dataclasses.replace(explained(detour([500])), effects=Effects(stopped="time limit"))
    assert "Whether the design pushes a road over capacity was not checked." in result.remarks()
