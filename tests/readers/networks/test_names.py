"""Street names and link lengths, from each kind of file to each kind of output."""

import csv
import json
import pickle

import networkx as nx
import pytest
from files import NET_TNTP, NODES_CSV, loaded

import cordon

HEADER = "from,to,minutes,capacity"


@pytest.mark.parametrize(
    ("text", "keys", "names", "lengths"),
    [
        (f"{HEADER},Street,Length (km)\n1,2,1,900,Elm Row,0.25\n", {}, {}, {"Elm Row": 250}),
        (f"{HEADER},link,street,length\n1,2,1,900,7,Elm Row,3\n", {}, {7: "Elm Row"}, {}),
        (f"{HEADER},length\n1,2,1,900,1000\n", {"network.length_unit": "ft"}, {}, {1: 304.8}),
        (f"{HEADER},length (rods)\n1,2,1,900,40\n", {}, {}, {}),
        (f"{HEADER},length (m)\n1,2,1,900,short\n", {}, {}, {}),
        (
            'u,v,osmid,highway,length,name\n1,2,9,primary,80,"[\'A, B\', ""King\'s Way""]"\n',
            {},
            {1: "A, B / King's Way"},
            {1: 80},
        ),
    ],
)
def test_a_table_gives_names_and_lengths_whose_unit_is_stated(tmp_path, text, keys, names, lengths):
    problem, said = loaded(tmp_path, {"links.csv": text}, keys=keys)
    assert problem.network.names == names
    assert dict(problem.network.lengths) == pytest.approx(lengths)
    assert ("no effect" in said, "no length" in said) == (False, "short" in text)


def test_tntp_has_lengths_once_their_unit_is_set(tmp_path):
    files = {"n.tntp": NET_TNTP}
    assert not loaded(tmp_path, files, "n.tntp")[0].network.lengths
    network = loaded(tmp_path, files, "n.tntp", {"network.length_unit": "km"})[0].network
    assert list(network.lengths.values()) == [2000] * 8


def test_names_and_lengths_change_no_fingerprint_and_survive_every_copy(tmp_path):
    plain = loaded(tmp_path, {"links.csv": f"{HEADER}\n1,2,1,900\n"})[0]
    text = f"{HEADER},name,length_m\n1,2,1,900,Rue de l’Été,120\n"
    problem = loaded(tmp_path, {"links.csv": text})[0]
    assert problem.fingerprint == plain.fingerprint
    nx.write_graphml(problem.network.to_networkx(), tmp_path / "g.graphml")
    for network in (
        pickle.loads(pickle.dumps(problem)).network,
        cordon.load(cordon.save_scenario(problem, tmp_path / "copy")).network,
        loaded(tmp_path, {}, "g.graphml")[0].network,
    ):
        assert (network.names, network.lengths) == ({1: "Rue de l’Été"}, {1: 120})


def test_a_name_reaches_every_table(tmp_path):
    files = {"links.csv": f"{HEADER},name\n1,2,1,900,Elm Row\n2,1,1,900,\n", "n.csv": NODES_CSV}
    problem = loaded(tmp_path, files, keys={"network.nodes": "n.csv"})[0]
    result = cordon.solve(problem)
    assert all("Elm Row" in str(each) for each in (result, cordon.check(problem)))
    assert "Elm Row" in str(cordon.assign(problem))
    cordon.save(result, out := tmp_path / "out")
    for name, last in (("entries.csv", "wait"), ("links.csv", "time")):
        row = next(csv.DictReader((out / name).read_text().splitlines()))
        assert row["name"] == "Elm Row"
        assert list(row).index("name") > list(row).index(last)
    assert json.loads((out / "links.geojson").read_text())["features"][0]["properties"]["name"]
