import base64
import dataclasses
import html
import itertools
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from browser import title_after
from cases import paper
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import cordon
from cordon import report
from cordon.report.area import protected_area
from cordon.report.layout import positions
from cordon.report.page import report_page

HERE = cordon.Workers(1)
HOSTILE = """<b>$x$"'</script><script>a()</script>&amp;"""


def named(name):
    problem = paper()
    names = dict.fromkeys(problem.network.link_ids, name)
    return dataclasses.replace(problem, network=dataclasses.replace(problem.network, names=names))


def new_axes():
    return Figure((9, 5.8), layout="constrained").subplots()


@pytest.mark.parametrize("coordinates", [True, False])
def test_the_labels_of_a_large_cordon_do_not_overlap(coordinates):
    city = cordon.grid_city(24, inside=7)
    if not coordinates:
        city = dataclasses.replace(city, network=dataclasses.replace(city.network, coordinates={}))
    ax = report.plot_network(cordon.evaluate(city, [9] * 28), new_axes())
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 28
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_figures_show_the_results_numbers_and_save_for_a_paper(tmp_path):
    result = cordon.solve(paper())
    bars = report.plot_waits(result, new_axes()).patches
    assert [bar.get_width() for bar in bars] == [entry.wait for entry in result.entries]
    ax = report.plot_search(result)
    assert [line.get_ydata()[-1] for line in ax.lines] == [18] * 4
    ax.figure.savefig(tmp_path / "search.pdf")
    assert (tmp_path / "search.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("make", "figures"),
    [
        (lambda: cordon.solve(paper(min_checkpoints=0)), 2),
        (lambda: cordon.solve(paper(), cordon.GaSettings(5, 3)), 2),
        (lambda: cordon.solve(paper(max_wait=1)), 0),
        (lambda: cordon.evaluate(paper(), (1, 1, 1, 1)), 0),
        (lambda: cordon.assign(paper()), 0),
        (lambda: cordon.verify(paper(), (9, 3, 1, 5)), 1),
        (lambda: cordon.frontier(paper(), budget=18), 1),
        (lambda: cordon.compare(paper(), ["fixed-point"], workers=HERE), 1),
        (lambda: cordon.compare(paper(max_wait=1), ["local-search"], workers=HERE), 1),
        (lambda: cordon.sweep("nguyen-dupuis", {"demand.scale": [0.6, 3]}, workers=HERE), 1),
        (lambda: cordon.sweep("nguyen-dupuis", {"demand.scale": [3]}, workers=HERE), 1),
    ],
)
def test_every_result_has_a_self_contained_report_and_a_notebook_view(make, figures):
    result = make()
    page = report_page(result)
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data"] * figures
    assert ('<figure class="map">' in page) == (
        result.kind in ("solve", "evaluate", "assign", "verify")
    )
    assert not re.search(r"https?:|url\(|@import", page)
    assert f"<h1>{result.headline()}</h1>" in page
    assert result.headline() in result._repr_html_()


def test_a_name_stays_text_in_the_page_and_in_its_images():
    page = report_page(cordon.solve(named(HOSTILE)))
    assert ("<b>" in page, page.count("<script"), HOSTILE in html.unescape(page)) == (
        False,
        1,
        True,
    )
    image = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]+)', page)[1]))
    assert f"link 11 ({HOSTILE[:23]}…), c = 9" in "".join(image.itertext())


def test_links_are_named_by_their_streets():
    problem, names = paper(), {11: "High Street", 15: "Ring Road", 16: "Ring Road"}
    problem = dataclasses.replace(
        problem,
        network=dataclasses.replace(problem.network, names=names),
        cordon=problem.cordon.with_values(11, cost=2),
    )
    page = report_page(cordon.solve(problem, "fixed-point"))
    labels = re.findall(r'class="fixed tag".*?<text>(.*?): \d<', page)
    assert labels == ["High Street", "Ring Road (15)", "Ring Road (16)", "19"]
    assert "on link 11 (High Street), each clears" in page
    assert "<tr><td>1</td><td>11</td><td>High Street</td>" in page  # the loop's first round


def test_the_report_runs_from_the_answer_to_the_search():
    page = report_page(cordon.solve(cordon.load("ring-city", {"cordon.service_rate": 6})))
    order = ["optimal at", "Headroom", "each clears 6 veh/min", "<td>4.0</td><td>6</td><td>× 1.5"]
    order += ["<h2>The design", "gain most", "Method exact", "The search:"]
    places = [page.index(words) for words in order]
    assert places == sorted(places)


def test_an_infeasible_problem_has_its_entry_links_marked_and_their_needs_listed():
    page = report_page(cordon.solve(paper(max_wait=1)))
    tags = re.findall(r'class="fixed tag( failing)?".*?<text>(\d+)<', page)
    assert tags == [(" failing", "11"), ("", "15"), ("", "16"), ("", "19")]
    assert page.count("<th>needs</th><th>may have</th>") == 1


@pytest.mark.parametrize("listed", [True, False])
def test_the_shading_covers_the_protected_nodes_and_no_others(listed):
    problem = cordon.load("ring-city")
    problem = problem if listed else dataclasses.replace(problem, scenario={})
    place, stretch = positions(problem)
    (ring,) = protected_area(problem, place, stretch)
    shaded = {node for node, xy in place.items() if shapely.contains_xy(shapely.Polygon(ring), *xy)}
    assert shaded == set(range(1, 10))


def test_a_short_entry_link_shows_between_its_nodes():
    places = {1: (0, 0), 2: (100, 50), 3: (101, 50)}
    network = cordon.Network([1, 2], [2, 3], 1, 900, coordinates=places)
    problem = cordon.Problem(
        network, cordon.Demand.fixed({(1, 3): 50}), cordon.Cordon.on_links([2])
    )
    ax = report.plot_network(cordon.evaluate(problem, [1]), new_axes())
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    x, y = ax.transData.transform(ax.collections[-1].get_offsets()[0])
    assert np.asarray(canvas.buffer_rgba())[-int(y), int(x), :3].tolist() == [0x00, 0x72, 0xB2]


def test_the_report_opens_in_a_browser(tmp_path):
    cordon.save(cordon.solve(named(HOSTILE)), tmp_path)
    probe = """<script>onload = () => {
        const svg = document.querySelector("svg"), width = () => svg.viewBox.baseVal.width;
        const box = svg.querySelector(".entry .casing").getBoundingClientRect();
        const middle = {clientX: box.x + box.width / 2, clientY: box.y + box.height / 2};
        svg.dispatchEvent(new PointerEvent("pointermove", middle));
        const first = width();
        document.querySelector("button").click();
        document.title = [
            [...document.images].filter(image => image.naturalWidth > 300).length,
            document.documentElement.scrollWidth <= innerWidth,
            width() < first,
            document.scripts.length,
            document.body.innerText.split(".")[0],
            document.querySelector(".readout").innerText].join("|")}</script>"""
    assert title_after(probe, tmp_path) == (
        f"2|true|true|2|nguyen-dupuis: optimal at cost 18|link 11 ({HOSTILE}), 8→2: 1,060 veh/h "
        "(-120). An entry link with 9 checkpoints and a mean wait of 2.8 min."
    )
