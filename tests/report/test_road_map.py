"""The report's map: its scale, and the roads over capacity."""

import html
import json
import math
import re
import sys

import pyproj
import pytest
from browser import title_after
from detours import detour

import cordon
from cordon.report.page import report_page

DEGREES = {1: (13.40, 52.50), 0: (13.43, 52.50), 2: (13.40, 52.51)}  # link 1 runs east, 3 north
METRES = {
    link: pyproj.Geod(ellps="WGS84").inv(*DEGREES[1], *DEGREES[head])[2]
    for link, head in ((1, 0), (3, 2))
}


def placed(crs, stated):
    convert = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    points = {node: convert(*point) for node, point in DEGREES.items()}
    return cordon.evaluate(detour([500], coordinates=points, crs=stated), (0, 1))


def in_metres(label):
    number, unit = label.split()
    return float(number) * {"m": 1, "km": 1000}[unit]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4258", "EPSG:32633", "EPSG:3857", "EPSG:2263"])
def test_the_scale_measures_the_ground_in_any_coordinates(crs):
    """Two kinds of degrees, true metres, stretched metres, and feet."""
    page = report_page(placed(crs, crs))
    bar, label = re.search(r'class="scale".*?H([\d.]+).*?<text[^>]*>(.*?)<', page).groups()
    for link, metres in METRES.items():
        ends = re.search(rf'd="M([^"]+)"[^>]*data-text="link {link} ', page)[1]
        x1, y1, x2, y2 = map(float, ends.split())
        drawn = math.hypot(x2 - x1, y2 - y1) / float(bar) * in_metres(label)
        assert drawn == pytest.approx(metres, rel=2e-3)


@pytest.mark.parametrize(
    ("stated", "says"),
    [
        (None, "no scale: the unit of the coordinates is not known."),
        ("EPSG:4326", "no scale: the coordinates do not fit EPSG:4326."),
        ("<b>", "no scale: the coordinates could not be measured, as the CRS '<b>' is not known."),
    ],
)
def test_a_map_says_why_it_has_no_scale(stated, says):
    page = report_page(placed("EPSG:32633", stated))
    assert ('class="scale"' in page, "<b>" in page) == (False, False)
    assert says in html.unescape(page)


def test_only_projected_coordinates_need_pyproj_for_a_scale(monkeypatch):
    degrees, projected = (placed(crs, crs) for crs in ("EPSG:4326", "EPSG:32633"))
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert 'class="scale"' in report_page(degrees)
    assert "needs pyproj" in report_page(projected)


def test_a_schematic_has_no_scale():
    page = report_page(cordon.evaluate(detour([500], crs="EPSG:4326"), (0, 1)))
    assert ("a schematic, with no scale" in page, 'class="scale"' in page) == (True, False)


def test_in_a_browser_the_scale_follows_the_zoom(tmp_path):
    cordon.save(placed("EPSG:4326", "EPSG:4326"), tmp_path)
    probe = """<script>onload = () => {
        const box = what => document.querySelector(what).getBoundingClientRect(), seen = [];
        const [closer, further] = document.querySelectorAll("button");
        for (const button of [closer, closer, closer, closer, ...Array(8).fill(further)]) {
            button.click();
            const bar = box(".scale path"), map = box(".map svg");
            seen.push([
                document.querySelector(".scale text").textContent,
                box(".roads [data-text^='link 1 ']").width / bar.width,
                map.left < bar.left && bar.right < map.right && bar.bottom < map.bottom]);
        }
        document.title = JSON.stringify(seen)}</script>"""
    seen = json.loads(title_after(probe, tmp_path))
    assert {"50 m", "500 m", "2 km"} <= {label for label, *_ in seen}
    for label, bars, in_view in seen:
        assert (bars * in_metres(label), in_view) == (pytest.approx(METRES[1], rel=2e-3), True)


def long_way_round(places):
    """A network large enough for its map to open on the cordon. One lane is narrow."""
    lanes = 320
    points = {node: (math.cos(node / 51), math.sin(node / 51)) for node in range(1, lanes + 2)}
    points |= {0: (0.9, 0), 150: places[0], 151: places[1]}
    capacities = [500 if lane == 150 else 2000 for lane in range(1, lanes + 1)]
    return report_page(cordon.evaluate(detour(capacities, coordinates=points), (0, 1)))


def test_an_overload_of_another_period_is_in_the_table_and_on_the_map():
    periods = {"am": {(1, 0): 480}, "pm": {(1, 0): 100, (1, 2): 450}}
    problem = detour([500]).with_periods({k: cordon.Demand.fixed(v) for k, v in periods.items()})
    page = report_page(cordon.evaluate(problem, (0, 1)))
    cells = ["3", "Lane 1", "1", "2", "pm", "500", "450", "550", "90.0%", "110.0%"]
    assert "".join(f"<td>{cell}</td>" for cell in cells) in page
    (marked,) = re.findall(r'<path class="overloaded" d="([^"]+)"', page)
    assert re.search(rf'<path d="{marked}".*data-text="(.*)"', page)[1] == (
        "link 3 (Lane 1), 1→2: 480 veh/h (+480). It goes from 90% to 110% of its capacity in "
        "period pm"
    )


def test_the_first_view_of_a_city_takes_in_a_near_overload():
    page = long_way_round([(1.15, 0.1), (1.15, 0.12)])
    view = [float(n) for n in re.search(r'data-first="(.*?)"', page)[1].split()]
    x, y = map(float, re.search(r'class="overloaded" d="M(\S+) (\S+)', page).groups())
    assert (abs(x) < view[2] / 2, abs(y) < view[3] / 2, "leaves out" in page) == (True, True, False)


def test_a_far_overload_is_drawn_and_counted_though_other_far_links_are_not(monkeypatch):
    monkeypatch.setattr("cordon.report.road_map.MOST_DRAWN", 20)
    page = long_way_round([(-1, 0.1), (-1, 0.12)])
    assert page.count('<path class="overloaded"') == 1
    assert "The first view leaves out 1 of these 1." in page


def test_in_a_browser_a_tables_link_leads_to_its_place_on_the_map(tmp_path):
    (tmp_path / "report.html").write_text(long_way_round([(-1, 0.1), (-1, 0.12)]), "utf-8")
    probe = """<script>onload = () => {
        const box = what => document.querySelector(what).getBoundingClientRect();
        const seen = () => box(".map svg").left < box("path.overloaded").left, before = seen();
        [...document.querySelectorAll("td a")].find(a => a.textContent === "152").click();
        const told = document.querySelector(".readout").innerText;
        document.title = [before, seen(), told.split(",")[0]].join("|")}</script>"""
    assert title_after(probe, tmp_path) == "false|true|link 152 (Lane 150)"
