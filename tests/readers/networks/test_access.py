"""Who may drive where: one rule, whichever tool wrote the file."""

import networkx as nx
import pytest
from files import CLEAN, contents, loaded

import cordon

TWO_NODES = {"g/node.csv": "node_id,x_coord,y_coord\n1,0,0\n2,1,0\n"}
GROUPS = 'use_group,uses\npublic,"bus, tram"\nmotor,"public, private"\nprivate,"sov, hov2"\n'
TAGS = [
    ({"allowed_uses": "bus"}, False),
    ({"allowed_uses": "WALK, BIKE"}, False),
    ({"allowed_uses": "hov2;truck"}, False),
    ({"allowed_uses": "bike;auto"}, True),
    ({"allowed_uses": "ALL"}, True),
    ({"modes": "wb"}, False),
    ({"modes": "bicycle"}, False),
    ({"modes": "tcM"}, True),
    ({"highway": "steps"}, False),
    ({"highway": "['residential', 'footway']"}, False),
    ({"highway": "track", "motor_vehicle": "yes"}, True),
    ({"highway": "footway", "access": "yes"}, False),
    ({"highway": "primary", "access": "no"}, False),
    ({"access": "no", "motorcar": "yes"}, True),
    ({"access": "yes", "motor_vehicle": "private"}, False),
    ({"access": "destination"}, True),
    ({"facility_type": "SIDEWALK"}, False),
    ({"link_type": "proposed"}, True),
]


@pytest.mark.parametrize("kind", ["links.csv", "g", "n.graphml"])
@pytest.mark.parametrize(("tags", "for_cars"), TAGS, ids=str)
def test_every_reader_leaves_out_and_counts_what_is_not_for_cars(tmp_path, kind, tags, for_cars):
    cells = ",".join(f'"{value}"' for value in tags.values())
    table = f"from,to,time,capacity,{','.join(tags)}\n1,2,2,900,{cells}\n1,2,10,900\n"
    graph, values = nx.MultiDiGraph(), {"free_flow_time": 2, "capacity": 900}
    graph.add_edges_from([(1, 2, values | tags), (1, 2, values)])
    files = {"links.csv": table, "g/link.csv": table, **TWO_NODES}
    files["n.graphml"] = "\n".join(nx.generate_graphml(graph))
    problem, said = loaded(tmp_path, files, kind)
    assert problem.network.link_ids == ((1, 2) if for_cars else (2,))
    assert said == "" if for_cars else "1 links are not for cars" in said


@pytest.mark.parametrize(
    ("uses", "keys", "links", "warning"),
    [
        ("public", {}, (1,), "1 with allowed_uses = public"),
        ("motor", {}, (1, 2), ""),
        ("pkw", {}, (1, 2), "network.car_uses"),
        ("pkw", {"network.car_uses": ["auto"]}, (1,), "not for cars"),
        ("hov2", {"network.car_uses": ["auto", "hov2"]}, (1, 2), ""),
    ],
)
def test_use_groups_and_unknown_uses(tmp_path, uses, keys, links, warning):
    table = f"from,to,time,capacity,allowed_uses\n1,2,10,1000,auto\n1,2,2,1000,{uses}\n"
    files = TWO_NODES | {"g/link.csv": table, "g/use_group.csv": GROUPS}
    problem, said = loaded(tmp_path, files, "g", keys)
    assert problem.network.link_ids == links
    assert warning in said if warning else said == ""


def test_aequilibrae_has_a_value_for_each_direction(tmp_path):
    links = (
        "link_id,a_node,b_node,direction,distance,modes,link_type,speed_ab,speed_ba,"
        "travel_time_ab,travel_time_ba,capacity_ab,capacity_ba,lanes_ab,lanes_ba\n"
        "1,2,1,0,9,c,default,,,10,11,800,1000,,\n"
        "2,1,2,1,9,wb,path,,,,,,,,\n"
        "3,2,1,-1,2000,tc,primary,9,40,,,9,,1,2\n"
    )
    problem, said = loaded(tmp_path, {"links.csv": links})
    assert problem.network.link_ids == (1, "1-back", 3)
    read = [link[:4] for link in contents(problem)[0]]
    assert read == [(2, 1, 10, 800), (1, 2, 11, 1000), (1, 2, 3, 2400)]
    for words in ("read as AequilibraE", "1 links have no capacity", "network.speed_unit"):
        assert words in said


def test_aequilibrae_nodes_give_centroids_and_points(tmp_path):
    files = {
        "links.csv": "a_node,b_node,direction,modes,link_type,time,capacity_ab\n"
        "1,2,1,c,centroid_connector,1,\n",
        "n.csv": "node_id,is_centroid,geometry\n1,1,POINT (-71.2 -29.9)\n2,0,POINT (-71 -30)\n",
    }
    assert "no node is marked as a centroid" in loaded(tmp_path, files)[1]
    network = loaded(tmp_path, files, keys={"network.nodes": "n.csv"})[0].network
    assert (network.centroids, network.coordinates[1]) == ({1}, (-71.2, -29.9))


@pytest.mark.parametrize(
    "table",
    [
        "u,v,key,osmid,oneway,reversed,length,speed_kph,travel_time,capacity\n"
        "1,2,0,11,False,False,500,60,30,2400\n2,1,0,11,False,True,500,60,30,2400\n",
        "u,v,osmid,oneway,highway,lanes,length\n"
        "1,2,11,False,primary,\"['4', '6']\",500\n2,1,11,False,primary,4,500\n",
        "u,v,key,osmid,oneway,reversed,length,maxspeed,capacity,from,to\n"
        "2,1,0,11,False,True,500,60,2400,1,2\n",
    ],
    ids=["directed", "without reversed", "undirected"],
)
def test_an_osmnx_table_has_each_direction_once_and_its_own_units(tmp_path, table):
    problem, said = loaded(tmp_path, {"links.csv": table})
    assert [link[:4] for link in contents(problem)[0]] == [(1, 2, 0.5, 2400), (2, 1, 0.5, 2400)]
    assert "read as OSMnx" in said
    assert (
        "read as" not in loaded(tmp_path, {"links.csv": table}, keys={"network.format": "osmnx"})[1]
    )


def test_two_way_rows_that_are_listed_both_ways_are_pointed_out(tmp_path):
    table = "from,to,time,capacity,oneway\n1,2,1,900,no\n2,1,1,900,no\n"
    assert "two links in each direction" in loaded(tmp_path, {"links.csv": table})[1]


def test_a_graph_is_the_same_network_when_every_value_has_become_text(tmp_path):
    links, size = contents(CLEAN)[0] * 2, len(CLEAN.network.tails) * 2
    points = {node: (node / 2, -1e-5) for node in range(1, 6)}
    network = cordon.Network(*zip(*links, strict=True), 0.5, range(size, 0, -1), [2], points, 32633)
    graph = network.to_networkx()
    for data in (*graph.nodes.values(), *graph.edges.values()):
        data.update({name: str(value) for name, value in data.items()})
    files = {"n.graphml": "\n".join(nx.generate_graphml(graph)), "trips.csv": "o,d,trips\n1,5,9"}
    read = loaded(tmp_path, files, "n.graphml", {"cordon.cut_zones": "outside"})[0]
    for back in (read.network, cordon.Network.from_networkx(graph)):
        pair = (cordon.Problem(each, CLEAN.demand).fingerprint for each in (back, network))
        assert len(set(pair)) == 1
        assert (back.coordinates, back.crs) == (points, "EPSG:32633")


def test_a_one_way_edge_of_an_undirected_graph_stays_one_way():
    graph = nx.MultiGraph()
    graph.add_edge(1, 2, oneway=True, free_flow_time=1, capacity=9)
    with pytest.raises(cordon.InputError, match="lost its direction"):
        cordon.Network.from_networkx(graph)
    graph.edges[1, 2, 0].update({"from": 2, "to": 1})
    network = cordon.Network.from_networkx(graph)
    assert (network.tails, network.heads) == ((2,), (1,))


def test_a_node_of_a_footway_may_be_listed_as_inside(tmp_path):
    table = "from,to,time,capacity,highway\n1,2,1,900,primary\n2,3,1,900,footway\n"
    problem, _ = loaded(tmp_path, {"links.csv": table}, keys={"cordon.inside": [2, 3]})
    assert problem.cordon.links == (1,)
