"""Paths and coordinates, from the input to the saved result."""

import json
import os
import pickle
import sys
from pathlib import Path

import pytest
from files import LINKS_CSV, NODES_CSV, TRIPS_CSV, lines, write

import cordon
from cordon.writers.geojson import links_geojson

# On the central meridian of UTM zone 33, which is 15° east, and about 45° north.
UTM = lines([("node", "x", "y"), *((n, 500_000, 4_982_950 + n) for n in range(1, 6))])


def test_a_result_holds_no_folder_of_this_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADS", str(tmp_path))
    files = {"links.csv": LINKS_CSV + "3,4,1,0\n", "trips.csv": TRIPS_CSV + "5,5,33\n"}
    with pytest.warns(cordon.InputWarning):
        result = cordon.assign(write(tmp_path, files, network="$ROADS/links.csv"))
    for path in cordon.save(result, tmp_path / "out"):
        assert str(tmp_path) not in path.read_text(encoding="utf-8")
    keys = cordon.read_result(tmp_path / "out")["scenario"]["keys"]
    assert (keys["file"], keys["inputs"]) == ("scenario.toml", ["$ROADS/links.csv", "trips.csv"])
    assert [message.split(":")[0] for message in keys["warnings"]] == keys["inputs"]
    with pytest.raises(cordon.InputError, match="could replace the input"):
        cordon.save(result, tmp_path)


def test_init_reaches_another_drive(run, tmp_path, monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    write(tmp_path, {})
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        assert run("init", "links.csv", "trips.csv", "--out=study").status == 0
    assert len(cordon.load("study").network.tails) == 8


def test_init_copies_out_a_scenario_of_the_public_networks(run):
    assert run("init", "anaheim-11").status == 0
    assert "$CORDON_NETWORKS/Anaheim" in Path("anaheim-11/scenario.toml").read_text()


def mapped(folder, nodes, **keys):
    keys = {f"network.{key}": value for key, value in keys.items()} | {"network.nodes": "n.csv"}
    problem = cordon.load(write(folder, {"n.csv": nodes}), keys)
    document = json.loads(links_geojson(cordon.assign(problem)))
    return problem, document["features"][0]["geometry"]["coordinates"][0], document.get("crs")


def test_projected_coordinates_are_written_in_degrees(tmp_path):
    problem, point, crs = mapped(tmp_path, UTM, crs=32633)
    assert (point, crs) == (pytest.approx([15, 45], abs=1e-4), None)
    assert pickle.loads(pickle.dumps(problem)).network.crs == "EPSG:32633"
    assert cordon.load(cordon.save_scenario(problem, tmp_path / "s")).network.crs == "EPSG:32633"
    assert problem.fingerprint == mapped(tmp_path, NODES_CSV)[0].fingerprint


def test_coordinates_that_cannot_be_converted_are_kept_with_a_warning(tmp_path, monkeypatch):
    with pytest.warns(cordon.InputWarning, match="CRS is not known. Set network.crs"):
        assert mapped(tmp_path, UTM)[1:] == ([500_000, 4_982_951], None)
    with pytest.warns(cordon.InputWarning, match="'moon base' is not known"):
        mapped(tmp_path, UTM, crs="moon base")
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.warns(cordon.InputWarning, match="pip install pyproj"):
        assert mapped(tmp_path, UTM, crs="epsg:32633")[2]["properties"] == {"name": "EPSG:32633"}
