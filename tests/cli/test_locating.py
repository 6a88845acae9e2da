import base64
import re

import pytest
from files import write

import cordon

HUB = "<b>$x$"  # a name that HTML and Matplotlib would both read as markup
LINKS = f"from,to,free_flow_time,capacity\n1,{HUB},5,900\n{HUB},5,4,900\n{HUB},6,3,900\n6,5,2,900\n"
TRIPS = f"origin,destination,trips\n1,5,300\n1,6,50\n{HUB},5,400\n{HUB},6,200\n"
OPTIONAL = f'location.optional=[["{HUB}", 6]]'


@pytest.fixture
def scenario(tmp_path):
    return write(tmp_path, {"links.csv": LINKS, "trips.csv": TRIPS})


def test_the_files_hold_both_cordons_and_a_scenario_that_other_commands_take(run, scenario):
    choice = ("demand.choice.time_coefficient=-0.1", "demand.choice.preference=observed")
    settings = [part for key in (OPTIONAL, *choice) for part in ("--set", key)]
    data = run("locate", scenario, *settings, "--json", "--out", "out").json
    assert (data["kind"], data["status"], data["cost"]) == ("locate", "optimal", 4)
    assert data["inside"] == [5, HUB, 6]
    assert [each["checked_trips"] for each in data["candidates"]] == pytest.approx([700, 350])
    again = run("solve", "out/winner.toml", "--json").json
    assert (again["design"], again["max_wait"]) == (data["design"], pytest.approx(data["max_wait"]))
    assert data["alerts"][0].startswith("400 veh/h start in what the cordon takes in")
    assert data["scenario"]["objective"]["budget"] is None
    page = (scenario.parent / "out" / "report.html").read_text("utf-8")
    assert HUB not in page
    drawing = base64.b64decode(re.search(r'base64,([^"]*)', page)[1]).decode()
    assert "First cordon" in drawing
    assert "Chosen cordon: best cost found 4" in drawing
    assert "could replace the input" in run("solve", "out/winner.toml", "--out", "out").err


def test_without_a_design_the_exit_status_is_1_and_there_is_no_winner(run, scenario):
    tight = "cordon.max_checkpoints=1"
    ran = run("locate", scenario, "--set", OPTIONAL, "--set", tight, "--out", "out")
    assert ran.status == 1
    assert "infeasible. It is proved" in ran.out
    assert not (scenario.parent / "out" / "winner.toml").exists()


def test_a_winner_that_no_scenario_can_hold_still_gets_its_other_files(scenario):
    problem = cordon.load(scenario, {"location.optional": [], "network.time_unit": "min"})
    problem = problem.with_delay(lambda load: 1 + load)
    with pytest.warns(cordon.InputWarning, match="winner.toml is not written"):
        paths = cordon.save(cordon.locate(problem), scenario.parent / "out")
    assert "candidates.csv" in [path.name for path in paths]
