"""The guide runs as it is written, and the reference has an entry for every name."""

import csv
import json
import re
import shlex
import shutil

import networkx as nx
import pytest
import released
from cases import ROOT, paper

import cordon

GUIDE = (ROOT / "docs" / "guide.md").read_text("utf-8")


def as_osmnx_saves_it(gmns, path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for row in csv.DictReader((gmns / "node.csv").read_text().splitlines()):
        graph.add_node(row["node_id"], x=row["x_coord"], y=row["y_coord"])
    for row in csv.DictReader((gmns / "link.csv").read_text().splitlines()):
        tags = {"name": row["name"], "length": row["length"], "maxspeed": row["free_speed"]}
        graph.add_edge(row["from_node_id"], row["to_node_id"], highway="tertiary", **tags)
    nx.write_graphml(graph, path)


@pytest.fixture
def town(run, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(ROOT / "examples" / "town", tmp_path / "town"))
    return folder


def test_the_guide_prints_what_it_shows(run, town):
    steps = re.findall(r"^\$ cordon (.*)\n((?:[^$`].*\n|\n)*)", GUIDE, re.M)
    assert len(steps) >= 5
    for command, shown in steps:
        ran = run(*shlex.split(command))
        assert (ran.status, ran.err.count("Warning")) == (0, 0), ran.err
        printed = " ".join(ran.out.split())
        for passage in shown.split("…"):
            assert " ".join(passage.split()) in printed, command
    assert "Caution" not in (town / "result" / "report.html").read_text("utf-8")


def test_the_guides_town_as_an_osmnx_graph_gets_the_same_cordon(run, town):
    as_osmnx_saves_it(town / "gmns", town / "roads.graphml")
    assert run(*shlex.split(re.search(r"`cordon (init roads.*?)`", GUIDE)[1])).status == 0
    data = run("solve", "scenario.toml", "--json").json
    streets = {row["name"]: row["length"] for row in data["entries"]}
    assert streets == {"North Gate": 440, "Mill Bridge": 180, "Station Road": 540, "West Gate": 600}
    assert (data["status"], data["cost"]) == ("optimal", 16)


def entries(*pages):
    """The names in the first column of the pages' tables."""
    text = "".join(page.read_text("utf-8") for page in pages)
    return set(re.findall(r"`(\w+)", "".join(re.findall(r"^\| ([^|]*)", text, re.M))))


def test_every_public_function_has_an_entry():
    functions = {name for name in cordon.__all__ if name.islower()}
    own = set(re.findall(r"`(\w+)\(", (ROOT / "docs" / "reference.md").read_text("utf-8")))
    elsewhere = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    first = {name.removeprefix("cordon.") for name in released_names()}
    assert (functions & first) - own == set()
    assert [f for f in functions - own if not re.search(rf"\b{f}\(", elsewhere)] == []


def released_names():
    return json.loads((ROOT / "tests/saved/interface-0.1.0.json").read_text())["python"]


def test_every_field_of_a_result_has_an_entry():
    results = [
        cordon.solve(paper()),
        cordon.solve(paper(max_wait=1)),
        cordon.evaluate(paper(), (9, 1, 4, 4)),
    ]
    names = set()
    for result in (each.explained() for each in results):
        names |= {*released.attributes(type(result)), *result.to_dict()}
        names |= {key for rows in result.datasets().values() for row in rows for key in row}
    pages = (ROOT / "docs" / name for name in ("reference.md", "results.md"))
    assert names - entries(*pages) == set()
