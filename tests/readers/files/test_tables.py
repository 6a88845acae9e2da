import io
import json
import re

import numpy as np
import openmatrix
import openpyxl
import pytest
from files import (
    CLEAN,
    LINKS,
    LINKS_CSV,
    NODES_CSV,
    SQUARE_CSV,
    TRIPS,
    TRIPS_CSV,
    contents,
    lines,
    write,
)

import cordon

pytestmark = pytest.mark.filterwarnings("error::cordon.InputWarning")
GERMAN = LINKS_CSV.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def with_header(header):
    return header + LINKS_CSV[LINKS_CSV.index("\n") :]


@pytest.mark.parametrize(
    "text",
    [
        LINKS_CSV.encode("utf-8-sig"),
        LINKS_CSV.replace(",", "\t").encode("utf-16"),
        LINKS_CSV.encode("utf-16-be"),
        LINKS_CSV.replace("\n", "\r\n").rstrip(),
        LINKS_CSV.replace("\n", "\r"),
        LINKS_CSV.replace(",", " , "),
        LINKS_CSV.replace(",", "   "),
        GERMAN,
        GERMAN.replace("1200", "1.200").replace("1500", "1 500,0"),
        LINKS_CSV.replace("1200", '"1,200"'),
        LINKS_CSV.replace("4.5", '"4,5"').replace("6.25", '"6,25"'),
        "sep=;\nRoads, as of May\n\n" + GERMAN.replace("\n", ";;\n;;;\n"),
        LINKS_CSV + "# checked twice\n",
        re.sub(r"(?m)^(\d),", r"\1.0,", LINKS_CSV),
        with_header("From Node,TO_NODE,Free-flow time (min),Capacity [veh/h]"),
        with_header("A,B,FFT,Cap"),
        lines([("u", "v", "time (s)", "cap"), *((a, b, 60 * t, c) for a, b, t, c in LINKS)]),
        lines(
            [
                ("cap", "to", "from", "length_m", "speed_kph"),
                *((c, b, a, 500 * t, 30) for a, b, t, c in LINKS),
            ]
        ),
    ],
)
def test_a_link_table_reads_as_the_clean_one(tmp_path, text):
    assert contents(cordon.load(write(tmp_path, {"links.csv": text}))) == contents(CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        SQUARE_CSV,
        "Trips in the morning\n\nfrom/to" + SQUARE_CSV,
        SQUARE_CSV.replace(",", ";").replace(".", ","),
        lines([("o_zone_id", "d_zone_id", "volume"), *TRIPS, (2, 1, 0)]),
        lines([("Demand", "Destination", "Origin"), *(row[::-1] for row in TRIPS)]),
        "1,2,5\n1,0,7,410.5\n2,0,0,1030\n5,20,0,0\n",
    ],
)
def test_a_trip_table_reads_as_the_clean_one(tmp_path, text):
    assert contents(cordon.load(write(tmp_path, {"trips.csv": text}))) == contents(CLEAN)


def test_one_workbook_holds_both_tables(tmp_path):
    links = [["Roads"], [], ["from", "to", "time", "capacity"], *LINKS]
    book = workbook(
        notes=[["hello"]], roads=links, trips=[["origin", "destination", "trips"], *TRIPS]
    )
    scenario = write(tmp_path, {"city.xlsx": book}, "city.xlsx", "city.xlsx")
    assert contents(cordon.load(scenario)) == contents(CLEAN)


def test_a_square_sheet_is_found_beside_a_sheet_of_links(tmp_path):
    square = [line.split(",") for line in SQUARE_CSV.split()]
    book = workbook(roads=[["from", "to", "time", "capacity"], *LINKS], od=square)
    scenario = write(tmp_path, {"city.xlsx": book}, "city.xlsx", "city.xlsx")
    assert contents(cordon.load(scenario, {"demand.decimal": "."})) == contents(CLEAN)


def test_a_column_about_direction_is_not_ignored_in_silence(tmp_path):
    links = with_header("from,to,time,capacity,Direction")
    with pytest.warns(cordon.InputWarning, match="'Direction' is not read"):
        problem = cordon.load(write(tmp_path, {"links.csv": links}))
    assert "not read: Direction" in str(cordon.check(problem))
    with pytest.warns(cordon.InputWarning, match="taken as minutes"):
        cordon.save(cordon.solve(problem), tmp_path / "out")
    assert "is not read" in (tmp_path / "out" / "report.html").read_text()


def test_a_workbook_in_doubt_is_refused(tmp_path):
    table = [["origin", "destination", "trips"], *TRIPS]
    scenario = write(tmp_path, {"t.xlsx": workbook(am=table, pm=table[:2])}, trips="t.xlsx")
    with pytest.raises(cordon.InputError, match="'am', 'pm'"):
        cordon.load(scenario)
    assert len(cordon.load(scenario, {"demand.sheet": "pm"}).demand.trips) == 1
    write(tmp_path, {"t.xlsx": workbook(od=[[None, 2, 5], [1, 7, "=2*3"]])}, trips="t.xlsx")
    with pytest.raises(cordon.InputError, match=r"line 2.*'=2\*3' is not a number"):
        cordon.load(scenario)


@pytest.mark.parametrize(("name", "encoding"), [("Köln", "cp1252"), ("Центральный", "cp1251")])
def test_names_in_a_legacy_code_page(tmp_path, name, encoding):
    files = {
        file: re.sub(r"(?<![\d.])5(?=,)", name, text).encode(encoding)
        for file, text in (
            ("links.csv", LINKS_CSV.replace("4.5", "4.50").replace("2.5", "2.50")),
            ("trips.csv", TRIPS_CSV),
        )
    }
    keys = {"cordon.inside": [name]}
    told = keys | {"network.encoding": encoding, "demand.encoding": encoding}
    assert cordon.load(write(tmp_path, files), told).cordon.links == (4, 5)
    if encoding == "cp1252":
        with pytest.warns(cordon.InputWarning, match="not UTF-8"):
            assert cordon.load(tmp_path, keys).cordon.links == (4, 5)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("links.csv", LINKS_CSV.replace("900", "-900"), "line 3: capacity is -900"),
        ("links.csv", LINKS_CSV.replace("900", "NaN"), "line 3: capacity 'NaN' is not a number"),
        ("links.csv", LINKS_CSV[:-6], "line 9: capacity is missing"),
        ("links.csv", LINKS_CSV.replace("4.5", "4,5"), "line 2: the row has more cells"),
        ("links.csv", LINKS_CSV.replace("2,4,3", '"2,4,3'), "line 4: a quoted cell runs on"),
        ("links.csv", with_header("from,to,time,colour"), "no column capacity"),
        ("links.csv", with_header("here,to,time,capacity"), "found no column 'from'"),
        ("links.csv", with_header("from,to,time (weeks),capacity"), "unit 'weeks'"),
        ("links.csv", with_header("from,to,time,capacity (veh/day)"), "not veh/h"),
        ("links.csv", "from,to,time,fft,capacity\n1,5,1,2,3", "could each be the column"),
        ("links.csv", "from;to;time;capacity\n1;5;1;1.200", "line 2: capacity '1.200' could have"),
        ("links.csv", LINKS_CSV.replace("\n1,3", "\n1.23457E+11,3"), "rounded by a spreadsheet"),
        ("links.csv", b"\x00\x01\xff" * 99, "links.csv is not"),
        ("links.csv", "", "is empty"),
        (
            "links.csv",
            "from,to,time,cap,One way\n1,5,1,9,Y\n2,5,1,9,",
            "line 3: the one-way column",
        ),
        ("trips.csv", TRIPS_CSV + "1,9,4\n", "line 6: zone 9 is not in the network"),
        ("trips.csv", TRIPS_CSV + "1,5,4\n", "line 6: 1→5 is already on line 2"),
        ("trips.csv", TRIPS_CSV + "2,,1467.5\n", "line 6: destination is missing"),
        ("trips.csv", lines(TRIPS), "line 1: this is not a header"),
        ("trips.csv", SQUARE_CSV[:-3], "line 4: the row has 3 cells"),
        ("trips.csv", "to/from" + SQUARE_CSV, "demand.transpose"),
    ],
)
def test_a_bad_table_names_its_file_line_and_cause(tmp_path, name, text, message):
    with pytest.raises(cordon.InputError, match=re.escape(message)) as error:
        cordon.load(write(tmp_path, {name: text}))
    assert name in str(error.value)


def test_a_transposed_matrix_is_refused_where_it_shows_and_can_be_turned(tmp_path):
    one_way = lines([("from", "to", "time", "capacity"), *LINKS[:6]])
    scenario = write(tmp_path, {"links.csv": one_way, "trips.csv": ",1,2\n5,410,1030\n"})
    with pytest.raises(
        cordon.InputError, match=r"no route for 5→1, 5→2 \(1,440 veh/h\).*transposed"
    ):
        cordon.load(scenario)
    assert cordon.load(scenario, {"demand.transpose": True}).demand.pairs() == [(1, 5), (2, 5)]


def test_nothing_is_dropped_silently(tmp_path):
    files = {"links.csv": LINKS_CSV + "3,4,1,0\n3,1,inf,9\n", "trips.csv": TRIPS_CSV + "5,5,33\n"}
    with pytest.warns(cordon.InputWarning) as said:
        assert contents(cordon.load(write(tmp_path, files))) == contents(CLEAN)
    assert "2 links have no capacity or an infinite time" in str(said[0].message)
    assert "33 trips within a zone" in str(said[1].message)


def test_coordinates_from_a_table_tntp_and_geojson(tmp_path):
    rows = [line.split(",") for line in NODES_CSV.split()[1:]]
    features = [
        {"properties": {"ID": float(n)}, "geometry": {"type": "Point", "coordinates": [x, y]}}
        for n, x, y in rows
    ]
    files = {
        "n.csv": NODES_CSV,
        "n.tntp": "Node X Y ;\n" + lines([[*row, ";"] for row in rows], "\t \t"),
        "bare.tntp": lines(rows, " "),
        "n.geojson": json.dumps({"features": features}),
    }
    for name in files:
        network = cordon.load(write(tmp_path, files), {"network.nodes": name}).network
        assert network.coordinates == {int(n): (float(x), float(y)) for n, x, y in rows}


def test_omx_follows_its_mapping_and_asks_which_matrix(tmp_path):
    with openmatrix.open_file(str(tmp_path / "od.omx"), "w") as file:
        file["cars"] = np.array([[0, 20, 0], [410.5, 0, 7], [1030, 0, 0]])
        file["vans"] = np.full((3, 3), np.nan)
        file.create_mapping("taz", [5, 1, 2])
    scenario = write(tmp_path, {}, trips="od.omx")
    assert contents(cordon.load(scenario, {"demand.matrix": "cars"})) == contents(CLEAN)
    for keys, message in (({}, "one of: cars, vans"), ({"demand.matrix": "vans"}, "5→5 has nan")):
        with pytest.raises(cordon.InputError, match=message):
            cordon.load(scenario, keys)
