"""Zones that the cordon cuts."""

import pytest
from files import loaded, write

import cordon

# Zone 2 has the node 9 outside the cordon, and the node 2 inside.
GMNS = {
    "g/link.csv": "from_node_id,to_node_id,time,capacity\n1,9,10,1000\n9,2,2,1000\n2,9,2,1000\n",
    "g/node.csv": "node_id,zone_id\n1,1\n2,2\n9,2\n",
}
# The centroid 7 has connectors to both of those nodes.
CONNECTED = {
    "links.csv": "from,to,time,capacity\n1,9,10,1000\n9,2,2,1000\n2,9,2,1000\n"
    "9,7,1,inf\n7,9,1,inf\n2,7,1,inf\n7,2,1,inf\n",
    "n.csv": "node,centroid\n7,1\n",
    "trips.csv": "o,d,trips\n1,7,500\n",
}
CORDONS = pytest.mark.parametrize("keys", [{"cordon.inside": [2]}, {"cordon.links": [2]}], ids=str)


def checked(problem):
    return cordon.assign(problem).flow[problem.entry_positions].sum()


@CORDONS
def test_a_cut_zone_counts_as_inside_unless_the_scenario_says_otherwise(tmp_path, keys):
    problem, said = loaded(tmp_path, GMNS, "g", keys)
    assert cordon.solve(problem).cost == 5
    assert "cuts 1 zones (2), where 500 veh/h end and 0 start. They count as inside" in said
    problem, said = loaded(tmp_path, GMNS, "g", keys | {"cordon.cut_zones": "outside"})
    assert (cordon.solve(problem).cost, "count as outside" in said) == (1, True)


@CORDONS
@pytest.mark.parametrize(("side", "crossing"), [("inside", 0), ("outside", 500)])
def test_trips_from_a_cut_zone_start_on_its_one_side(tmp_path, keys, side, crossing):
    files = {
        "g/link.csv": GMNS["g/link.csv"] + "2,3,1,1000\n",
        "g/node.csv": GMNS["g/node.csv"] + "3,3\n",
        "trips.csv": "o,d,trips\n2,3,500\n",
    }
    keys = keys if "cordon.links" in keys else {"cordon.inside": [2, 3]}
    problem, _ = loaded(tmp_path, files, "g", keys | {"cordon.cut_zones": side})
    assert checked(problem) == crossing
    report = str(cordon.check(problem))
    assert ("500 veh/h start inside" in report, "gap" in report) == (side == "inside", False)


@CORDONS
def test_a_centroid_with_connectors_on_both_sides(tmp_path, keys):
    keys = keys | {"network.nodes": "n.csv"}
    problem, said = loaded(tmp_path, CONNECTED, keys=keys | {"cordon.cut_zones": "inside"})
    assert (checked(problem), "cuts 1 zones (7)" in said) == (500, True)
    problem, said = loaded(tmp_path, CONNECTED, keys=keys)
    unlisted = "cordon.inside" in keys  # the list has placed it, and the warning says so
    assert (checked(problem), "does not list" in said) == (0 if unlisted else 500, unlisted)
    assert checked(loaded(tmp_path, CONNECTED, keys=keys | {"cordon.cut_zones": "outside"})[0]) == 0


@pytest.mark.parametrize("keys", [{"cordon.inside": [2, 7]}, {"cordon.links": [2, 4]}], ids=str)
def test_a_zone_that_was_put_inside_is_left_as_it_is(tmp_path, keys):
    problem, said = loaded(tmp_path, CONNECTED, keys=keys | {"network.nodes": "n.csv"})
    assert (problem.cordon.links, len(problem.network.tails), said) == ((2, 4), 7, "")


def test_a_cordon_from_python_is_warned_of_and_saved_as_it_is(tmp_path):
    problem, _ = loaded(tmp_path, GMNS, "g", {"cordon.cut_zones": "both"})
    made = cordon.Problem(problem.network, problem.demand, problem.cordon)
    assert "cuts the zones zone 2" in str(cordon.check(made))
    with pytest.warns(cordon.InputWarning, match="side without a checkpoint"):
        back = cordon.load(cordon.save_scenario(made, tmp_path / "saved"))
    assert back.fingerprint == made.fingerprint


def test_a_zone_with_two_centroids_is_named_as_the_cause(tmp_path):
    nodes = "node_id,zone_id,node_type\n1,1,\n2,2,centroid\n9,2,centroid\n"
    scenario = write(tmp_path, GMNS | {"g/node.csv": nodes, "trips.csv": "o,d,trips\n1,2,5\n"}, "g")
    with (
        pytest.warns(cordon.InputWarning, match=r"zone 2 has several centroids \(2, 9\)"),
        pytest.raises(cordon.InputError, match="no route"),
    ):
        cordon.load(scenario, {"cordon.inside": [2]})
