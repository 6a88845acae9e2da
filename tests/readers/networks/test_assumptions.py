"""What is assumed or left unread is said, and what is usual in real files is read."""

import re

import numpy as np
import openmatrix
import pytest
from files import CLEAN, NET_TNTP, TRIPS_TNTP, contents, loaded, write

import cordon

ONE_LINK = "from,to,free_flow_time,capacity\n1,2,10,600\n"
GMNS = {
    "g/link.csv": "from_node_id,to_node_id,length,free_speed,capacity,lanes\n1,2,5,50,1000,1\n",
    "g/node.csv": "node_id,x_coord,y_coord\n1,0,0\n2,1,0\n",
    "g/config.csv": "long_length,speed\nkm,kph\n",
}


def with_column(name, value):
    return {"links.csv": f"from,to,minutes,capacity,{name}\n1,2,10,600,{value}\n"}


@pytest.mark.parametrize(
    ("files", "network", "words"),
    [
        ({"links.csv": ONE_LINK}, "links.csv", "taken as minutes. Set network.time_unit"),
        (
            {"links.csv": "from,to,length_m,freespeed,capacity\n1,2,5000,20,1000\n"},
            "links.csv",
            "assumed. Set network.speed_unit.",
        ),
        (with_column("toll", 2.5), "links.csv", "network.toll_factor"),
        (with_column("Closed", "yes"), "links.csv", "'Closed' is not read"),
        (with_column("turn_penalty", 3), "links.csv", "'turn_penalty' is not read"),
        (with_column("dir_flag", 0), "links.csv", "'dir_flag' is not read"),
        (
            with_column("name", "") | {"trips.csv": "o,d,trips,mode\n1,2,9,bus\n1,1,0,car\n"},
            "links.csv",
            "'mode' is not read",
        ),
        (GMNS | {"g/movement.csv": "mvmt_id,penalty\n1,900\n"}, "g", "movement.csv is not read"),
        (GMNS | {"g/link_tod.csv": "link_id,lanes\n1,0\n"}, "g", "link_tod.csv is not read"),
        (GMNS, "g/link.csv", "is read as GMNS"),
    ],
)
def test_check_and_solve_both_say_what_was_assumed(run, tmp_path, files, network, words):
    scenario = write(tmp_path, {"trips.csv": "o,d,trips\n1,2,500"} | files, network)
    checked, solved = (
        run(name, scenario, "--set=cordon.inside=[2]") for name in ("check", "solve")
    )
    assert words in " ".join(checked.out.split())
    assert "nothing looks wrong" not in checked.out
    assert (solved.status, words in solved.err) == (0, True)
    with pytest.warns(cordon.InputWarning) as caught:
        cordon.solve(cordon.load(scenario, {"cordon.inside": [2]}))
    assert any(words in str(warning.message) for warning in caught)


def test_nothing_looks_wrong_where_nothing_was_assumed(tmp_path):
    files = GMNS | {"g/movement.csv": "mvmt_id,node_id\n"} | with_column("toll", 0)
    for network in ("g", "links.csv"):
        assert "nothing looks wrong" in str(cordon.check(loaded(tmp_path, files, network)[0]))


def test_advice_on_units_names_the_keys_that_have_an_effect(tmp_path):
    files = GMNS | {"g/link.csv": GMNS["g/link.csv"].replace(",5,", ",2640,")}
    [advice] = cordon.check(loaded(tmp_path, files, "g")[0]).warnings
    assert ("network.length_unit" in advice, "time_unit" in advice) == (True, False)
    assert "time_unit has no effect" in loaded(tmp_path, GMNS, "g", {"network.time_unit": "s"})[1]


def test_a_table_called_link_csv_is_not_gmns_for_its_name_alone(tmp_path):
    files = {
        "link.csv": "from,to,free_flow_time,capacity,lanes\n1,2,10,600,3\n1,2,12,600,1\n",
        "node.csv": "node,x,y\n1,0,0\n2,1,0\n",
        "trips.csv": "o,d,trips\n1,2,1000\n",
    }
    assert cordon.solve(loaded(tmp_path, files, "link.csv")[0]).design == (6, 3)


@pytest.mark.parametrize(
    ("row", "read", "words"),
    [
        ("5,50,,1,secondary", (6, 1000), "1 links have no capacity; the default"),
        ("5,NaN,NaN,NaN,freeway", (3, 4000), "1 links have no speed; the default"),
        ("5,50,900,NaN,NaN", (6, 900), "1 links have no lanes, and take 1"),
    ],
)
def test_what_gmns_leaves_blank_comes_from_the_road_class(tmp_path, row, read, words):
    header = "from_node_id,to_node_id,length,free_speed,capacity,lanes,facility_type"
    files = {
        "g/link.csv": f"{header}\n1,2,{row}\n",
        "g/node.csv": "node_id,x_coord,y_coord,zone_id\n1,NaN,NaN,NaN\n2,1,0,NaN\n",
    }
    problem, said = loaded(tmp_path, GMNS | files, "g")
    assert (contents(problem)[0][0][2:4], words in said) == (read, True)


@pytest.mark.parametrize(
    "files",
    [
        {"trips.csv": "orig_taz,dest_taz,total\n1,2,500\n"},
        {"trips.csv": "o_zone_id,d_zone_id,volume\n1,1,\n2,2,NaN\n1,2,500\n"},
        {"trips.csv": ",1,2\n1,NA,500\n2,0,NA\n"},
        {"links.csv": "origin,dest,fft,capacity\n1,2,10,600\n"},
    ],
)
def test_other_usual_headers_and_blanks_within_a_zone(tmp_path, files):
    problem, said = loaded(tmp_path, {"links.csv": ONE_LINK} | files)
    assert (cordon.solve(problem).cost, said) == (5, "")


def test_letters_in_a_header_are_not_taken_for_other_columns(tmp_path):
    files = {
        "links.csv": "A,B,time,capacity,D,kind\nC,D,10,600,7,BAB\n",
        "trips.csv": "From,C,D,Total\nC,0,500,500\n",
    }
    problem, said = loaded(tmp_path, files, keys={"cordon.inside": ["D"]})
    assert contents(problem)[:2] == ([("C", "D", 10, 600, 0.15, 4)], {("C", "D"): 500})
    unread, totals = said.splitlines()
    assert unread.startswith("links.csv: the columns 'D', 'kind' are not read.")
    assert totals == "trips.csv: a row or column of totals is left out."


def test_an_unknown_header_of_trips_is_named_as_the_cause(tmp_path):
    with pytest.raises(cordon.InputError, match="line 1: the header 'von', 'nach', 'kfz' names"):
        loaded(tmp_path, {"links.csv": ONE_LINK, "trips.csv": "von,nach,kfz\n1,2,500\n"})


def test_tntp_trips_with_commas_and_tolls_without_a_factor(tmp_path):
    files = {"n.tntp": NET_TNTP, "t.tntp": TRIPS_TNTP.replace(":", ",")}
    with pytest.warns(cordon.InputWarning, match="8 links have a toll"):
        assert contents(cordon.load(write(tmp_path, files, "n.tntp", "t.tntp"))) == contents(CLEAN)


@pytest.mark.parametrize("mark", [999, -1, np.nan, -9999.9])
def test_omx_cells_marked_as_missing_are_no_trips(tmp_path, mark):
    with openmatrix.open_file(str(tmp_path / "od.omx"), "w") as file:
        file["cars"] = np.array([[0, 20, mark], [410.5, 0, 7], [1030, mark, 0]], dtype=np.float32)
        file["cars"].attrs["NA"] = mark
        file.create_mapping("taz", [5, 1, 2])
    with pytest.warns(cordon.InputWarning, match="2 cells are marked as missing"):
        assert contents(cordon.load(write(tmp_path, {}, trips="od.omx"))) == contents(CLEAN)


def test_too_many_links_are_refused_before_the_file_is_stored(tmp_path, monkeypatch):
    monkeypatch.setattr("cordon.readers.networks.formats.MAX_LINKS", 7)
    monkeypatch.setattr("cordon.readers.files.sheets.read_text", None)
    with pytest.raises(cordon.InputError, match=re.escape("links.csv: 8 rows exceed the limit")):
        cordon.load(write(tmp_path, {}))
