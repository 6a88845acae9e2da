"""A GeoJSON boundary, on a grid of 5 × 5 junctions whose ids are 10 x + y."""

import json
import warnings
from pathlib import Path

import pyproj
import pytest
from files import lines

import cordon

GRID = [(x, y) for x in range(1, 6) for y in range(1, 6)]
ROADS = [(a, b) for a in GRID for b in GRID if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
CENTRE = {22, 23, 24, 32, 33, 34, 42, 43, 44}
TO_UTM = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
UTM = {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}}


def degrees(x, y):
    return [10 + x / 100, 50 + y / 100]


def metres(x, y):
    return list(TO_UTM(*degrees(x, y)))


def box(left, bottom, right, top, place=degrees):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    return [place(*corner) for corner in corners]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def features(*geometries):
    members = [{"type": "Feature", "properties": {}, "geometry": each} for each in geometries]
    return {"type": "FeatureCollection", "features": members}


FAULTS = Path(__file__).parents[2] / "faults"
SQUARE = box(1.5, 1.5, 4.5, 4.5)
PROJECTED = polygon(box(1.5, 1.5, 4.5, 4.5, metres))


@pytest.fixture
def load(tmp_path):
    def problem(area, place=degrees, crs="EPSG:4326", unplaced=(), **keys):
        roads = [(10 * a[0] + a[1], 10 * b[0] + b[1], 1, 900) for a, b in ROADS]
        nodes = [(10 * x + y, *place(x, y)) for x, y in GRID if 10 * x + y not in unplaced]
        files = {
            "links.csv": lines([("from", "to", "minutes", "capacity"), *roads]),
            "nodes.csv": lines([("node", "x", "y"), *nodes]),
            "trips.csv": "o,d,trips\n11,22,100\n",
            "area.geojson": json.dumps(area),
            "scenario.toml": '[network]\nfile = "links.csv"\nnodes = "nodes.csv"\n'
            + (f'crs = "{crs}"\n' if crs else "")
            + '[demand]\nfile = "trips.csv"\n[cordon]\nboundary = "area.geojson"\n',
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        with warnings.catch_warnings(action="ignore", category=cordon.InputWarning):
            return cordon.load(tmp_path, {f"cordon.{key}": value for key, value in keys.items()})

    return problem


def said(problem):
    return "\n".join(problem.scenario["warnings"])


@pytest.mark.parametrize(
    ("area", "inside"),
    [
        (polygon(SQUARE), CENTRE),
        (features(polygon(SQUARE[::-1])), CENTRE),
        (features(polygon([[*point, 312.5] for point in SQUARE[:-1]])), CENTRE),
        (features(polygon(SQUARE, box(2.5, 2.5, 3.5, 3.5))), CENTRE - {33}),
        (features(polygon(box(1.5, 1.5, 3.5, 4.5)), polygon(box(2.5, 1.5, 4.5, 4.5))), CENTRE),
        (
            {
                "type": "MultiPolygon",
                "coordinates": [[box(1.5, 1.5, 2.5, 2.5)], [box(3.5, 3.5, 4.5, 4.5)]],
            },
            {22, 44},
        ),
    ],
)
def test_a_boundary_is_the_same_problem_as_its_list_of_nodes(load, area, inside):
    drawn = load(area)
    assert said(drawn) == ""
    assert drawn.fingerprint == load(area, inside=sorted(inside)).fingerprint


@pytest.mark.parametrize(
    ("area", "place", "crs", "warning"),
    [
        (polygon(SQUARE), metres, "EPSG:32632", ""),
        (features(PROJECTED) | UTM, degrees, "EPSG:4326", ""),
        (PROJECTED, metres, None, ""),
        (PROJECTED, metres, "EPSG:32632", "is taken to be in EPSG:32632"),
        (features(PROJECTED) | UTM, metres, None, "the nodes are taken to be in that too"),
    ],
)
def test_coordinates_are_converted_or_what_is_assumed_is_said(load, area, place, crs, warning):
    problem = load(area, place, crs)
    assert set(problem.scenario["nodes_inside"]) == CENTRE
    assert warning in said(problem) if warning else said(problem) == ""


@pytest.mark.parametrize(
    ("area", "options", "message"),
    [
        (polygon(SQUARE), {"place": metres, "crs": None}, "different coordinate systems. Set net"),
        (polygon(SQUARE), {"place": metres}, "said to be in longitude and latitude"),
        (PROJECTED, {}, "which is not longitude and latitude"),
        (polygon([point[::-1] for point in SQUARE]), {}, "x and y swapped"),
        (polygon(box(1.2, 1.2, 1.8, 1.8)), {}, "round at least one junction"),
        (polygon(box(0, 0, 6, 6)), {}, "holds every node"),
        (polygon([SQUARE[i] for i in (0, 2, 1, 3, 0)]), {}, "Self-intersection"),
        (polygon(SQUARE[:2]), {}, "three or more points"),
        (polygon([["a", 1]] * 4), {}, "three or more points"),
        (features({"type": "LineString", "coordinates": SQUARE}), {}, "only 1 LineString"),
        ([1, 2], {}, "is not GeoJSON"),
        (polygon(SQUARE), {"unplaced": [33]}, "nodes 33 have no coordinates"),
        (polygon(SQUARE), {"inside": [22], "links": [1]}, "and only one"),
    ],
)
def test_a_boundary_that_leaves_a_doubt_is_refused(load, area, options, message):
    with pytest.raises(cordon.InputError, match=message):
        load(area, **options)


def test_check_names_the_ways_in_that_no_entry_link_guards(load):
    spur, island = box(2, 2.3, 3.2, 2.7), box(4.2, 4.2, 4.8, 4.8)
    stray = {"type": "Point", "coordinates": degrees(1, 1)}
    area = features(*map(polygon, (box(1, 1.5, 2.5, 2.5), spur, island)), stray)
    problem = load(area, unplaced=[55])
    shown = str(cordon.check(problem))
    for tail, head in ((32, 33), (33, 32)):
        assert f"({tail}→{head})" in shown
    for words in ("through the nodes 12,", "no node lies in", "1 Point", "55 have no coordinates"):
        assert words in shown
    assert len(problem.cordon) == 5


def test_a_tiny_loop_is_repaired():
    with pytest.warns(cordon.InputWarning, match="slight flaw"):
        assert cordon.solve(FAULTS / "boundary-tiny-loop").cost == 9


def test_an_empty_feature_is_left_out():
    with pytest.warns(cordon.InputWarning, match="Left out: 1 empty polygon"):
        assert cordon.load(FAULTS / "empty-polygon").scenario["nodes_inside"] == [2]


@pytest.mark.parametrize(
    ("area", "words"),
    [
        (features(polygon(SQUARE), polygon()), "1 empty polygon"),
        (features(polygon(SQUARE), {"type": "MultiPolygon", "coordinates": []}), "1 empty"),
        (features(polygon(SQUARE), polygon([SQUARE[0]] * 4)), "1 empty polygon"),
        (polygon(SQUARE, []), ""),
        (polygon([SQUARE[0], degrees(1.2, 1.5), *SQUARE]), "slight flaw"),
    ],
)
def test_a_flaw_that_leaves_no_doubt_changes_no_node(load, area, words):
    problem = load(area)
    assert (set(problem.scenario["nodes_inside"]), words in said(problem)) == (CENTRE, True)
