import re

import pytest
from cases import collection
from files import CLEAN, LINKS, NET_TNTP, NODES_CSV, TRIPS_CSV, TRIPS_TNTP, contents, lines, write

import cordon
from cordon.readers.networks.tntp import read_tntp_nodes


def tntp(folder, net=NET_TNTP, trips=TRIPS_TNTP, **keys):
    scenario = write(folder, {"n.tntp": net, "t.tntp": trips}, "n.tntp", "t.tntp")
    return cordon.load(scenario, {f"network.{key}": value for key, value in keys.items()})


@pytest.mark.parametrize(
    "net",
    [
        NET_TNTP,
        NET_TNTP.replace("\t", "  ").replace(";", ""),
        NET_TNTP.replace("\t;", ";").replace("\n", "\r\n").rstrip(),
        NET_TNTP.replace(
            "<END OF METADATA>", "<ORIGINAL HEADER>~ a b\n<LOCATION> x\n<END OF METADATA> text"
        ),
        NET_TNTP.replace("NODES> 5", "NODES> 77").replace("1500", "1.50000e+003"),
        NET_TNTP.replace("1200\t2\t", "1200\t\t"),
        NET_TNTP.replace("\tspeed\ttoll\tlink_type", ""),
        NET_TNTP.replace("init_node\tterm_node", "Init node \tTerm node").replace(
            "_flow_", " Flow "
        ),
    ],
)
def test_a_tntp_network_reads_as_the_clean_one(tmp_path, net):
    assert contents(tntp(tmp_path, net)) == contents(CLEAN)


@pytest.mark.parametrize(
    "trips",
    [
        TRIPS_TNTP.replace(";", "").replace("1467.5", "1470"),
        TRIPS_TNTP.replace("Origin 5", "Origin 3\nOrigin\t4\n1:0.0;\n~ note\nOrigin 5").replace(
            " : ", ":"
        ),
    ],
)
def test_tntp_trips_read_as_the_clean_ones(tmp_path, trips):
    assert contents(tntp(tmp_path, trips=trips)) == contents(CLEAN)


def test_units_tolls_centroids_and_large_ids(tmp_path):
    net = "<FIRST THRU NODE> 3\n" + re.sub(r"\t4\t(?=[35]\t|900|1500)", "\t3000000000\t", NET_TNTP)
    network = tntp(
        tmp_path, net, "Origin 1\n5 : 9", time_unit=0.6, toll_factor=0.1, distance_factor=2
    ).network
    assert (network.centroids, network.heads[1]) == ({1, 2}, 3_000_000_000)
    assert (network.free_flow_time[0], network.fixed_time[0]) == pytest.approx((2.7, 7))
    with pytest.raises(cordon.InputError, match="no toll column"):
        tntp(tmp_path, NET_TNTP.replace("toll", "lanes"), toll_factor=1)


def test_an_unusable_link_keeps_the_row_numbers_of_the_others(tmp_path):
    with pytest.warns(cordon.InputWarning, match="1 links have no capacity.*line 7"):
        assert tntp(tmp_path, NET_TNTP.replace("1200", "0")).network.link_ids[0] == 2


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"net": NET_TNTP[: NET_TNTP.rindex("\t5\t2")]},
            "n.tntp, line 3: the header counts 8 links, but 7",
        ),
        ({"net": NET_TNTP[:-10]}, "n.tntp, line 14: the last row is cut short"),
        ({"net": NET_TNTP.replace("6.25", "nan")}, "n.tntp, line 8: freeflowtime 'nan'"),
        ({"net": NET_TNTP.replace("\t6.25", "\t")}, "n.tntp, line 8: freeflowtime is missing"),
        ({"net": TRIPS_TNTP}, "not a network file"),
        ({"trips": TRIPS_TNTP[:-4]}, "t.tntp, line 2: the header counts 1,467.5 trips"),
        ({"trips": TRIPS_TNTP[:-6]}, "t.tntp, line 10: expected"),
        ({"trips": TRIPS_TNTP.replace("ZONES> 5", f"ZONES> {10**12}")}, "zones exceed the limit"),
    ],
)
def test_a_bad_tntp_file_names_its_line(tmp_path, files, message):
    with pytest.raises(cordon.InputError, match=re.escape(message)):
        tntp(tmp_path, **files)


HEADER = ("link_id", "from_node_id", "to_node_id", "length", "free_speed", "lanes", "capacity")
GMNS = {
    "g/link.csv": lines(
        [HEADER, *((n, a, b, 500 * t, 30, 2, c / 2) for n, (a, b, t, c) in enumerate(LINKS, 1))]
    ),
    "g/node.csv": NODES_CSV.replace("node,x,y", "\ufeffnode_id,x_coord,y_coord"),
}
METRES = {"g/config.csv": "dataset_name,long_length,speed\ntest,meter,kph\n"}


def test_gmns_takes_its_units_from_config_or_the_scenario_and_never_guesses_wildly(tmp_path):
    scenario = write(tmp_path, GMNS, "g")
    with pytest.raises(cordon.InputError, match=r"Set network\.length_unit"):
        cordon.load(scenario)
    assert contents(cordon.load(scenario, {"network.length_unit": "m"})) == contents(CLEAN)
    assert contents(cordon.load(write(tmp_path, METRES | GMNS, "g"))) == contents(CLEAN)


def test_gmns_vdf_columns_undirected_links_footpaths_and_repeated_ids(tmp_path):
    links = (
        "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,VDF_fftt1,VDF_cap1,VDF_beta\n"
        "a,1,5,FALSE,9,9,9,2.5,700,2\na,2,5,,1,60,500,,,4\nb,2,1,1,1,5,,,,4\n"
    )
    files = GMNS | {"g/link.csv": links, "trips.csv": "o,d,volume\n5,1,10"}
    with pytest.warns(cordon.InputWarning) as said:
        read = contents(cordon.load(write(tmp_path, files, "g")))[0]
    assert read == [(1, 5, 2.5, 700, 0.15, 2), (5, 1, 2.5, 700, 0.15, 2), (2, 5, 1, 500, 0.15, 4)]
    words = ("is repeated", "no units", "1 links have no capacity")
    assert all(word in str(each.message) for word, each in zip(words, said, strict=True))


def test_gmns_zones_in_any_order_and_of_many_nodes(tmp_path):
    nodes = "node_id,zone_id\n5,10\n1,9000\n2,205\n3,0\n4,205\n"
    trips = "o_zone_id,d_zone_id,volume\n205,10,300\n9000,205,40\n"
    files = METRES | GMNS | {"g/node.csv": nodes, "trips.csv": trips}
    problem = cordon.load(write(tmp_path, files, "g"), {"cordon.inside": [4, 5]})
    assert problem.demand.pairs() == [("zone 205", 5), (1, "zone 205")]
    assert problem.cordon.links == (2, 3, 4)
    assert cordon.assign(problem).flow[[1, 2, 4]].tolist() == [40, 0, 300]
    write(tmp_path, files | {"trips.csv": TRIPS_CSV}, "g")
    with pytest.raises(cordon.InputError, match="zone 1 is not in the network"):
        cordon.load(tmp_path)


@pytest.mark.parametrize(
    "name",
    [
        "Anaheim", "Barcelona", "Berlin-Center", "Berlin-Friedrichshain", "Braess-Example",
        "Chicago-Sketch", "SiouxFalls", "Winnipeg", "gmns/Sioux_Falls", "gmns/Two_Corridor",
    ],
)  # fmt: skip
def test_public_networks_load_unedited_and_solve(run, name):
    folder = collection() / name
    if not folder.is_dir():
        pytest.skip(f"CORDON_NETWORKS has no {name}")
    files = [*folder.glob("*_net.tntp"), *folder.glob("*_trips.tntp")] or [folder]
    assert run("init", *files, *(f"--nodes={path}" for path in folder.glob("*_node*"))).status == 0
    result = run("assign", "scenario.toml", "--gap=1e-9", "--json").json
    assert result["equilibrium_gap"] <= 1e-9
    if "Falls" in name:
        assert result["objective"] == pytest.approx(4_231_335.287107, rel=1e-9)


@pytest.mark.parametrize(("name", "metres"), [("anaheim-11", 1609.344), ("chicago-22", 1388.333)])
def test_the_bundled_cities_state_their_unit_of_length(name, metres):
    collection()
    assert cordon.load(name).network.lengths[1] == pytest.approx(metres)


@pytest.mark.parametrize("header", ["node Y X ;", "~ node lat lon ;"])
def test_a_node_files_header_gives_the_order_even_as_a_comment(tmp_path, header):
    (path := tmp_path / "nodes.tntp").write_text(f"{header}\n1 52.5 13.4 ;\n")
    assert read_tntp_nodes(path, None).coordinates == {1: (13.4, 52.5)}
