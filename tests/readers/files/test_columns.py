"""No column that changes the meaning of a file is passed over in silence."""

import shutil
from pathlib import Path

import networkx as nx
import pytest
from files import NET_TNTP, contents, loaded

import cordon

FAULTS = Path(__file__).parents[2] / "faults"
LINK = "from,to,minutes,capacity\n1,2,10,600\n"
GMNS_NODES = {"g/node.csv": "node_id\n1\n2\n"}

pytestmark = pytest.mark.filterwarnings("ignore::cordon.InputWarning")


def links(tmp_path, text, name="links.csv", **files):
    problem, said = loaded(tmp_path, {name: text} | files, name.removesuffix("/link.csv"))
    return [link[:4] for link in contents(problem)[0]], said


def graphml(*edges):
    return "\n".join(nx.generate_graphml(nx.MultiDiGraph(edges)))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("oneway-b-f-t", ""),
        ("visum-bus-only-link", "2 with TSYSSET = BUS"),
        ("zero-lanes-open", "2 with 0 lanes"),
        ("gmns-external-station", "no node has the zone_id 2"),
        ("matrix-unlabelled-totals", "totals is left out"),
    ],
)
def test_what_is_beyond_doubt_is_honoured(run, name, words):
    ran = run("solve", FAULTS / name, "--json")
    assert ran.json["cost"] == 9
    assert words in ran.err if words else ran.err == ""


def test_a_span_of_time_is_named_and_the_advice_works(run):
    scenario = FAULTS / "trips-over-two-hours"
    assert "'start_t', 'end_t' are not read" in run("solve", scenario).err
    assert "nothing looks wrong" not in run("check", scenario).out
    assert cordon.solve(cordon.load(scenario, {"demand.scale": 0.5})).cost == 9


def test_a_zone_that_routes_may_cross_is_named_and_the_advice_works(run, tmp_path):
    folder = shutil.copytree(FAULTS / "gmns-route-through-zone", tmp_path / "city")
    assert "through the nodes 3, which" in run("solve", folder).err
    rows = "".join(f"{n},{n if n < 5 else ''},{int(n < 4)}\n" for n in range(1, 8))
    (folder / "gmns" / "node.csv").write_text("node_id,zone_id,is_centroid\n" + rows)
    ran = run("solve", folder, "--json")
    assert (ran.json["cost"], "pass through" in ran.err) == (9, False)


@pytest.mark.parametrize(
    ("files", "network", "name"),
    [
        ({"links.csv": "from,to,minutes,capacity,Einbahn\n1,2,1,9,0"}, "links.csv", "'Einbahn'"),
        ({"links.csv": "from,to,minutes,capacity,oneway_x\n1,2,1,9,"}, "links.csv", "'oneway_x'"),
        ({"links.csv": "from,to,,minutes,capacity\n1,2,bus,1,9"}, "links.csv", "'column 3'"),
        ({"links.csv": "from,to,minutes,capacity (veh/2h)\n1,2,1,9"}, "links.csv", "(veh/2h)"),
        ({"links.csv": "from,to,minutes,capacity,alpha\n1,2,1,0,0"}, "links.csv", "0 capacity"),
        ({"trips.csv": "o,d,trips,period_name\n1,2,9,AM"}, "links.csv", "'period_name'"),
        ({"trips.csv": "o,d,volume,total\n1,2,9,77"}, "links.csv", "'total'"),
        ({"trips.csv": "o,d,trips (7-9)\n1,2,9"}, "links.csv", "'trips (7-9)'"),
        ({"g/link.csv": LINK, "g/node.csv": "node_id,thru\n1,0\n2,1"}, "g", "'thru'"),
        ({"n.tntp": NET_TNTP.replace("link_type", "lanes")}, "n.tntp", "'lanes'"),
        (
            {"n.graphml": graphml((1, 2, {"free_flow_time": 1, "capacity": 9, "shut": 1}))},
            "n.graphml",
            "'shut'",
        ),
        (
            {"n.graphml": graphml((1, 2, {"free_flow_time": 1, "capacity": 9, "oneway": "B"}))},
            "n.graphml",
            "oneway",
        ),
    ],
)
def test_every_reader_names_what_it_does_not_know(tmp_path, files, network, name):
    keys = {"cordon.inside": [5]} if network == "n.tntp" else {}
    assert name in loaded(tmp_path, {"links.csv": LINK} | files, network, keys)[1]


def test_harmless_columns_are_listed_without_a_warning(tmp_path):
    table = "from,to,minutes,capacity,speed,OBJECTID,closed,blank,note_shut\n1,2,9,600,5,7,0,,yes"
    checked = cordon.check(loaded(tmp_path, {"links.csv": table})[0])
    assert checked.warnings == []
    assert checked.to_dict()["columns"] == [
        {
            "file": "links.csv",
            "used": ["from", "to", "minutes", "capacity"],
            "unused": ["speed", "OBJECTID", "closed", "blank", "note_shut"],
        },
        {"file": "trips.csv", "used": ["o", "d", "trips"], "unused": []},
    ]
    assert "Columns of trips.csv: used o, d, trips." in str(checked)


@pytest.mark.parametrize(
    ("text", "used", "unused"),
    [
        ("Node\tX\tY\t;\n1 0 0 ;\n2 1 0 ;", ["Node", "X", "Y"], []),
        ("Node ID\tX\tY\tthru\n1 0 0 0\n2 1 0 1", ["Node ID", "X", "Y"], ["thru"]),
        ("1 0 0 0\n2 1 0 1", ["column 1", "column 2", "column 3"], ["column 4"]),
    ],
)
def test_the_columns_of_a_tntp_node_file_are_listed(tmp_path, text, used, unused):
    files = {"links.csv": LINK, "n.tntp": text}
    problem, said = loaded(tmp_path, files, keys={"network.nodes": "n.tntp"})
    listed = cordon.check(problem).to_dict()["columns"]
    assert {"file": "n.tntp", "used": used, "unused": unused} in listed
    assert f"{unused[0]!r} is not read" in said if unused else said == ""


@pytest.mark.parametrize(
    ("column", "keys", "reason"),
    [
        ("note", {}, "there is no length for link 1"),
        ("length", {}, "the lengths have no stated unit (set network.length_unit)"),
        ("length", {"network.length_unit": "m"}, None),
    ],
)
def test_check_names_the_checks_that_it_skips(tmp_path, column, keys, reason):
    table = f"from,to,minutes,capacity,{column}\n1,2,9,600,5"
    checked = cordon.check(loaded(tmp_path, {"links.csv": table}, keys=keys)[0])
    reasons = [*filter(None, [reason]), "the nodes have no coordinates"]
    assert [each["reason"] for each in checked.to_dict()["skipped"]] == reasons
    assert str(checked).count("Not checked: ") == len(reasons)


@pytest.mark.parametrize(
    ("codes", "pairs", "warned"),
    [
        (("B", "F", "T"), "12 21 13 41", False),
        (("", "FT", "TF"), "12 21 13 41", False),
        (("both", "forward", "backward"), "12 21 13 41", False),
        (("F", "T", "T"), "12 21 13 14", True),
    ],
)
def test_codings_of_one_way_streets(tmp_path, codes, pairs, warned):
    rows = "".join(f"1,{head},1,900,{code}\n" for head, code in enumerate(codes, start=2))
    read, said = links(tmp_path, "from,to,minutes,capacity,ONEWAY\n" + rows)
    assert ([f"{a}{b}" for a, b, *_ in read], "'ONEWAY'" in said) == (pairs.split(), warned)


def test_a_code_that_may_mean_closed_is_refused(tmp_path):
    with pytest.raises(cordon.InputError, match="N in 'oneway' could mean closed"):
        links(tmp_path, "from,to,minutes,capacity,oneway\n1,2,1,9,FT\n1,2,1,9,N")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("links.csv", "from,to,minutes,capacity,TSYSSET\n1,2,1,900,C\n1,2,2,900,"),
        ("links.csv", "from,to,minutes,capacity,lanes,alpha\n1,2,1,900,1,0\n1,2,2,900,0,0"),
        ("links.csv", "from,to,minutes,capacity,lanes\n1,2,1,900,0"),
        (
            "links.csv",
            "a_node,b_node,direction,time,capacity,lanes_ab,lanes_ba\n1,2,0,1,900,1,0",
        ),
        ("g/link.csv", "from,to,vdf_fftt,vdf_cap,lanes\n1,2,1,900,1\n1,2,2,900,0"),
        (
            "n.graphml",
            graphml(*((1, 2, {"free_flow_time": 1, "capacity": 900, "lanes": n}) for n in (1, 0))),
        ),
    ],
)
def test_a_link_without_modes_or_lanes_is_closed(tmp_path, name, text):
    assert links(tmp_path, text, name, **GMNS_NODES)[0] == [(1, 2, 1, 900)]


def test_a_list_of_modes_that_is_blank_throughout_closes_no_link(tmp_path):
    read, said = links(tmp_path, "from,to,minutes,capacity,TSYSSET\n1,2,1,900,\n1,2,2,900,")
    assert (read, said) == ([(1, 2, 1, 900), (1, 2, 2, 900)], "")


@pytest.mark.parametrize(
    "sides",
    [{"lanes:forward": 2}, {"lanes:backward": 1}, {"lanes:forward": 2, "lanes:backward": 1}],
)
def test_lanes_of_one_direction_and_a_speed_in_knots(tmp_path, sides):
    tags = {"highway": "primary", "oneway": False, "length": 1852, "maxspeed": "10 knots"}
    tags |= {"lanes": 3} | sides
    titles, cells = ",".join(tags), ",".join(map(str, tags.values()))
    for name, text in (
        (
            "n.graphml",
            graphml((1, 2, tags | {"reversed": False}), (2, 1, tags | {"reversed": True})),
        ),
        ("links.csv", f"u,v,reversed,{titles}\n1,2,False,{cells}\n2,1,True,{cells}"),
        ("links.csv", f"from,to,{titles.replace('length', 'length_m')}\n1,2,{cells}"),
    ):
        assert links(tmp_path, text, name)[0] == [(1, 2, 6, 2400), (2, 1, 6, 1200)]


def test_a_graph_has_the_units_that_are_written(tmp_path):
    tags = {"capacity": 9, "length": "1.2 km", "maxspeed": "10 m/s"}
    assert links(tmp_path, graphml((1, 2, tags)), "n.graphml")[0] == [(1, 2, 2, 9)]
    with pytest.raises(cordon.InputError, match="unit of '9 furlongs' is not known"):
        links(tmp_path, graphml((1, 2, tags | {"length": "9 furlongs"})), "n.graphml")


@pytest.mark.parametrize(
    "trips",
    [
        ",1,2\n1,0,500\n,0,500",
        "zone,1,2\n1,0,500,500\n2,0,0,0",
        "o,1,2,All\n1,0,500,500\nAll,0,500,500",
        "von;1;2;Summe\n1;0;500;500\nΣ;0;500;500",
        "o,d,trips\n1,2,500\nTotal,,500",
        "o,d,trips\n1,2,500\n1,Total,500\nTotal,Total,500",
    ],
)
def test_totals_are_no_trips(tmp_path, trips):
    problem, said = loaded(tmp_path, {"links.csv": LINK, "trips.csv": trips})
    assert (contents(problem)[1], "totals is left out" in said) == ({(1, 2): 500}, True)


def test_check_gives_the_true_reason_and_the_warnings_before_a_refusal(run, tmp_path):
    table = "from,to,minutes,capacity,lanes\n1,2,1,900,1\n3,2,1,900,0"
    loaded(tmp_path, {"links.csv": table})
    for origin, reason in ((3, "all that touch it were left out"), (4, "is not in the network.")):
        (tmp_path / "trips.csv").write_text(f"o,d,trips\n{origin},2,9")
        ran = run("check", tmp_path, "--set=cordon.inside=[2]")
        assert (ran.status, reason in ran.err, "1 with 0 lanes" in ran.err) == (2, True, True)
