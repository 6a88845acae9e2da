"""What the report's map draws. map.html turns it into SVG, and zooms it."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from cordon.models.data.network import Network
from cordon.report.area import protected_area
from cordon.report.layout import ZOOM_FROM, keep_right, metres_per_unit, positions, window
from cordon.report.style import BLUE, GREY, INK, NAMED_NODES, RED, short
from cordon.results.entries import TabledTraffic
from cordon.results.explained import ExplainedTraffic
from cordon.results.overloads import overload_in_words
from cordon.results.words import link_in_words
from cordon.support.errors import InputError, printable
from cordon.support.values import Floats, Id

SIZE = 1000.0  # the width of the first view, in the drawing's units
MOST_DRAWN = 8000  # links; of more, those nearest to the cordon
NARROWEST = 340.0  # pixels: on a map this wide, labels still keep clear of one another
WIDER = (1.0, 1.4, 2.0, 2.6)  # and on one so many times as wide
LABEL_WEIGHT = 20  # how much worse it is to cover a label than a piece of a link
WIDEST = 7.0  # pixels, for the greatest change
SLIGHT = 0.02  # of the greatest change, below which a link is drawn as unchanged
FARTHEST = 3.0  # times the reach of the cordon's own view, to which overloads may widen it
FAILING, OVERLOADED = "#B2182B", "#C9A0F0"


def road_map(result: TabledTraffic) -> dict[str, Any]:
    problem, network = result.problem, result.problem.network
    place, stretch = positions(problem)
    ends = enumerate(zip(network.tails, network.heads, strict=True))
    drawn = np.array([i for i, (tail, head) in ends if tail in place and head in place])
    lines = np.array([(place[network.tails[i]], place[network.heads[i]]) for i in drawn])
    marked = problem.cordon is not None and (result.design is not None or result.flow is None)
    entering = np.isin(drawn, problem.entry_positions if marked else [])
    rings = protected_area(problem, place, stretch) if marked else []
    zoom = bool(stretch and marked and len(drawn) > ZOOM_FROM)
    overloads = _overloads(result)
    overloaded = np.isin(drawn, [network.position(link) for link in overloads])
    framed = np.concatenate([*(lines[entering] if zoom else lines), *rings])
    centre, half = window(framed[None], 1.45 if zoom else 1.12)
    if zoom:
        centre, half = _taking_in(lines[overloaded], centre, half)
    half[0] = max(half[0], half[1])
    in_view = (np.abs(lines[overloaded].mean(axis=1) - centre) <= half).all(axis=1)

    def on_page(points: Floats) -> Floats:
        return np.asarray((points - centre) * [1, -1] * SIZE / (2 * half[0]))

    distance = np.linalg.norm(lines.mean(axis=1) - centre, axis=1)
    kept = np.sort(np.lexsort((distance, ~overloaded, ~entering))[:MOST_DRAWN])
    seen = int((np.abs(lines - centre) <= half).all(axis=2).any(axis=1).sum())
    apart = 0.012 * half[0] * min(1.0, (60 / max(seen, 1)) ** 0.3)
    lines, drawn = on_page(keep_right(lines[kept], apart)), drawn[kept]
    roads, widths = _roads(result, drawn.tolist(), lines, min(1.0, (200 / max(seen, 1)) ** 0.2))
    for road in roads:
        road["overloaded"] = road["link"] in overloads
        road["text"] += printable(overloads.get(road["link"], ""))
    height = SIZE * half[1] / half[0]
    low, high = lines.min(axis=(0, 1)), lines.max(axis=(0, 1))
    few = len(place) <= NAMED_NODES
    return widths | {
        "view": _numbers([-SIZE / 2, -height / 2, SIZE, height]),
        "whole": _numbers([*low, *(high - low)]),
        "zoomed": zoom,
        "area": "".join(f"M{_numbers(on_page(ring))}Z" for ring in rings),
        "roads": sorted(roads, key=lambda road: road["width"]),
        "entries": _entries(result, [roads[i] for i in np.flatnonzero(entering[kept])], height),
        "nodes": [(short(n), _numbers(on_page(xy))) for n, xy in place.items()] if few else [],
        "overloads": {"all": len(overloads), "beyond": len(overloads) - int(in_view.sum())},
        "schematic": stretch is None,
        "scale": _scale(network, 2 * half[0], height) if stretch else {},
        "shown": (len(drawn), len(network.link_ids)),
        "period": list(result.periods)[result.shown_period] if result.periods else None,
        "colours": {"more": RED, "less": BLUE, "same": GREY, "entry": INK}
        | {"failing": FAILING, "overloaded": OVERLOADED},
    }


def _numbers(values: Any) -> str:
    return " ".join(f"{value:.1f}" for value in np.ravel(values))


def _overloads(result: TabledTraffic) -> dict[Id, str]:
    """What to add to the text of each road that the design overloads, in any period."""
    told = defaultdict(list)
    for row in result.overload_rows() if isinstance(result, ExplainedTraffic) else ():
        told[row["link"]].append(overload_in_words(row))
    return {link: f". It goes {', and '.join(periods)}" for link, periods in told.items()}


def _taking_in(lines: Floats, centre: Floats, half: Floats) -> tuple[Floats, Floats]:
    """A view that also holds those of the lines that are near enough to leave the cordon clear."""
    near = lines[(np.abs(lines - centre) <= FARTHEST * half.max()).all(axis=(1, 2))]
    if not len(near):
        return centre, half
    return window(np.concatenate([near, [[centre - half, centre + half]]]), 1.06)


def _scale(network: Network, width: float, height: float) -> dict[str, Any]:
    """The bar of the first view, which is `width` units of y wide. The script redraws it."""
    try:
        metres = metres_per_unit(network)[1] * width / SIZE
    except InputError as error:
        return {"lacking": printable(error)}
    most = metres * SIZE / 4
    power = 10 ** math.floor(math.log10(most))
    length = max(n * power for n in (1, 2, 5) if n * power <= most)
    return {
        "metres": metres,  # in one unit of the drawing
        "length": length / metres,
        "label": f"{length:g} m" if length < 1000 else f"{length / 1000:g} km",
        "at": _numbers([-0.47 * SIZE, height / 2 - 0.03 * SIZE]),
    }


def _roads(
    result: TabledTraffic, drawn: list[int], lines: Floats, thinning: float
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """A road's width shows its change in flow or, if that is not known, its flow."""
    network, rows = result.problem.network, result.link_rows()
    change = bool(rows) and "flow_without" in rows[0]
    values = [rows[i]["flow"] - rows[i].get("flow_without", 0) if rows else 0.0 for i in drawn]
    most, roads = max(map(abs, values)), []
    for i, line, value in zip(drawn, lines, values, strict=True):
        link, share = network.link_ids[i], abs(value) / most if most >= 1 else 0.0
        text = f"{link_in_words(network, link)}, {network.tails[i]}→{network.heads[i]}"
        text += f": {rows[i]['flow']:,.0f} veh/h" if rows else ""
        text += f" ({round(value):+,})" if change else ""
        kind = "same" if not change or share < SLIGHT else "more" if value > 0 else "less"
        width = round((1.2 + WIDEST * share) * thinning, 1)
        road = {"link": link, "line": line, "path": _numbers(line), "kind": kind, "width": width}
        connector = not network.centroids.isdisjoint((network.tails[i], network.heads[i]))
        roads.append(
            road | {"id": printable(link), "text": printable(text), "connector": connector}
        )
    return roads, {"shows": "change" if change else "flow" if rows else None, "most": most}


def _labels(network: Network, links: list[Id]) -> dict[Id, str]:
    """A link's street, with its id if the street does not tell it from the others."""
    streets = {link: short(network.names[link]) for link in links if link in network.names}
    uses, labels = Counter(streets.values()), {link: short(link) for link in links}
    for link, street in streets.items():
        labels[link] = street if uses[street] == 1 else f"{street} ({labels[link]})"
    return labels


def _entries(
    result: TabledTraffic, roads: list[dict[str, Any]], height: float
) -> list[dict[str, Any]]:
    states = {state.link: state for state in result.entries}
    needs = {row["link"]: row for row in getattr(result, "need_rows", list)()}
    labels = _labels(result.problem.network, [entry.link for entry in result.entry_links])
    entries: list[dict[str, Any]] = []
    for road, entry in zip(roads, result.entry_links, strict=False):
        label, told, failing = labels[entry.link], "", False
        if state := states.get(entry.link):
            count = state.checkpoints
            label += f": {count or 'closed'}"
            told = f" with {count} checkpoint{'s' * (count > 1)}" if count else ", closed"
            if count and state.inflow is not None:
                told += f" and a mean wait of {state.wait:,.1f} min"
                failing = bool(entry.failed(state.inflow, count))
        elif need := needs.get(entry.link):
            told = f" that is given {need['needs']} in the table, and may have {need['may_have']}"
            failing = need["short_by"] > 0
        road["text"] += f". An entry link{told}."
        middle = road["line"].mean(axis=0)
        entries.append(road | {"label": label, "failing": failing, "at": _numbers(middle)})
    lines = np.array([road["line"] for road in roads]) * NARROWEST / SIZE
    widths = [10 + 6.5 * len(entry["label"]) for entry in entries]
    offsets = _clear_of_others(lines, widths, np.array([SIZE, height]) * NARROWEST / SIZE / 2)
    placed = zip(entries, widths, offsets, strict=True)
    return [entry | {"box": width, "offset": offset} for entry, width, offset in placed]


def _clear_of_others(lines: Floats, widths: list[float], frame: Floats) -> list[list[int]]:
    """For each label, the nearest place, outwards if it can be, that covers no label or link."""
    points = np.array([line.mean(axis=0) for line in lines])
    anchors = [dot for line in lines for dot in np.linspace(line[0], line[1], 5)]
    shifts, halves = [np.zeros(2)] * len(anchors), [np.full(2, 3.0)] * len(anchors)
    weights, offsets = [1] * len(anchors), []
    turns = np.array([0, *(sign * n for n in range(1, 9) for sign in (1, -1))]) * math.pi / 8
    for point, width in zip(points, widths, strict=True):
        outwards, half = point - points.mean(axis=0), np.array([width / 2 + 1, 9.0])
        angles = math.atan2(outwards[1], outwards[0]) + turns
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        tried = np.concatenate([ring * (half + gap) for gap in range(10, 170, 10)]).round()
        covered = np.zeros(len(tried))
        for scale in WIDER:  # links move apart on a wider screen, and labels keep their offsets
            others = scale * (np.array(anchors) - point) + np.array(shifts)
            between = np.abs(tried[:, None] - others)
            covered += (between < half + np.array(halves)).all(axis=2) @ np.array(weights)
        beyond = (np.abs(point + tried) + half > frame).any(axis=1)
        offsets.append(tried[(covered + LABEL_WEIGHT * beyond).argmin()])
        anchors.append(point)
        shifts.append(offsets[-1])
        weights.append(LABEL_WEIGHT)
        halves.append(half)
    return [offset.astype(int).tolist() for offset in offsets]
