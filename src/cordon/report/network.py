"""The map: flows, the cordon, and each entry link's checkpoints and wait."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from cordon.report.area import protected_nodes
from cordon.report.layout import ZOOM_FROM, keep_right, positions, window
from cordon.report.style import (
    BLUE,
    GREY,
    INK,
    NAMED_NODES,
    RED,
    axes,
    label,
    legend_above,
    link_label,
)
from cordon.solvers.judging.traffic import EntryState, Traffic
from cordon.support.values import Floats, Id

PROTECTED = "#CFE6F5"
MARGIN = 0.42  # of the map's width, on each side, for the labels
WIDEST = 5.0  # points, for the greatest flow


def plot_network(result: Traffic, ax: Axes | None = None) -> Axes:
    """The network of a solved, evaluated or assigned problem. A link's width shows its flow."""
    ax, network, entries = axes(ax, (9.0, 5.5)), result.problem.network, result.entries
    place, real = positions(result.problem)
    pairs = enumerate(zip(network.tails, network.heads, strict=True))
    drawn = [i for i, (tail, head) in pairs if tail in place and head in place]
    lines = np.array([(place[network.tails[i]], place[network.heads[i]]) for i in drawn])
    flow = np.zeros(len(drawn)) if result.flow is None else result.flow[drawn]
    at = np.searchsorted(drawn, result.problem.entry_positions) if entries else np.empty(0, int)
    zoom = bool(real and entries and len(drawn) > ZOOM_FROM)
    centre, half = window(lines[at] if zoom else lines, 1.45 if zoom else 1.08)
    seen = (np.abs(lines - centre) <= half).all(axis=2).any(axis=1)
    most = flow[seen].max(initial=0) or 1.0
    widths = 0.35 + WIDEST * min(1.0, (150 / seen.sum()) ** 0.25) * flow / most
    shifted = keep_right(lines, 0.012 * half.max() * min(1.0, (100 / seen.sum()) ** 0.3))
    roads = LineCollection(list(shifted[seen]), linewidths=widths[seen], colors=GREY)
    roads.set_rasterized(seen.sum() > 5000)
    ax.add_collection(roads)
    frame = ax.fill(*(centre + half * [[-1, -1], [1, -1], [1, 1], [-1, 1]]).T, visible=False)[0]
    roads.set_clip_path(frame)
    inside = protected_nodes(result.problem)
    if len(place) <= NAMED_NODES:
        name_nodes(ax, place, inside)
        _point_the_way(ax, shifted)
    if entries:
        _mark_entries(ax, result, shifted[at], widths[at], centre, half)
    reach = half[0] + (2 * MARGIN * half.max() if entries else 0)
    ax.set(
        xlim=(centre[0] - reach, centre[0] + reach), ylim=centre[1] + half[1] * np.array([-1, 1])
    )
    ax.set_aspect("equal")
    ax.set_axis_off()
    if zoom and seen.mean() < 0.6:
        _overview(ax, lines, centre, half)
    names = [f"flow, up to {most:,.0f} veh/h" if result.flow is not None else "road"]
    keys = [Line2D([], [], color=GREY, linewidth=3)]
    if entries:
        names.append("entry link, with its checkpoints c and mean wait")
        keys.append(Line2D([], [], color=BLUE, linewidth=3, marker="o", markeredgecolor="white"))
    if inside and len(place) <= NAMED_NODES:
        names.append("protected")
        keys.append(Line2D([], [], linestyle="", marker="o", color=PROTECTED, markeredgecolor=GREY))
    if not real:
        note = f"A schematic of {len(place):,} of the {len(network.nodes):,} nodes"
        ax.set_title(note, loc="left", y=-0.06, fontsize=8, color=INK)
    legend_above(ax, handles=keys, labels=names, fontsize=9)
    return ax


def _point_the_way(ax: Axes, lines: Floats) -> None:
    for tail, head in lines:
        tip, back = tail + 0.74 * (head - tail), tail + 0.73 * (head - tail)
        arrow = FancyArrowPatch(back, tip, arrowstyle="-|>", mutation_scale=8, shrinkA=0, shrinkB=0)
        arrow.set(color=INK, alpha=0.6, linewidth=0, zorder=3.5)
        ax.add_patch(arrow)


def name_nodes(ax: Axes, place: dict[Id, Floats], inside: set[Id]) -> None:
    for node, (x, y) in place.items():
        face = PROTECTED if node in inside else "white"
        shape = "circle,pad=0.25" if len(str(node)) < 4 else "round,pad=0.2"
        box = {"boxstyle": shape, "facecolor": face, "edgecolor": GREY}
        ax.text(x, y, label(node), ha="center", va="center", fontsize=7, bbox=box, zorder=5)


def _mark_entries(
    ax: Axes, result: Traffic, lines: Floats, widths: Floats, centre: Floats, half: Floats
) -> None:
    """Labels stand in two columns beside the map, where they cannot hide it or one another."""
    entries, middles = result.entries, lines.mean(axis=1)
    staffed = zip(result.entry_links, entries, strict=True)
    limits = [entry.longest_wait(state.checkpoints) for entry, state in staffed]
    colours = [
        RED if (e.wait or 0) > limit else BLUE for e, limit in zip(entries, limits, strict=True)
    ]
    colours = [c if e.checkpoints else INK for c, e in zip(colours, entries, strict=True)]
    ax.add_collection(
        LineCollection(list(lines), linewidths=widths + 0.8, colors=colours, zorder=3)
    )
    # Above the nodes, between two of which a short link has no room.
    ax.scatter(middles[:, 0], middles[:, 1], s=36, c=colours, edgecolors="white", zorder=6)
    sides = np.array_split(np.argsort(middles[:, 0], kind="stable"), 2)
    if len(entries) <= 8:  # few enough for each to take its nearer side
        sides = [np.flatnonzero((middles[:, 0] > centre[0]) == right) for right in (False, True)]
    for sign, side in zip((-1, 1), sides, strict=True):
        x, waiting = centre[0] + sign * 1.03 * half[0], list(side)
        for y in _spread(np.sort(middles[side, 1]), centre[1], 0.95 * half[1]):
            # The lowest link as seen from each label in turn: then no two leaders cross.
            i = min(waiting, key=lambda k: (middles[k, 1] - y) / abs(middles[k, 0] - x))
            waiting.remove(i)
            ax.plot([middles[i, 0], x], [middles[i, 1], y], color=INK, linewidth=0.6, linestyle=":")
            text = {"ha": "left" if sign > 0 else "right", "va": "center", "color": colours[i]}
            size = min(9.0, 260 / len(side))
            words = _entry_text(entries[i], result.problem.network.names.get(entries[i].link))
            ax.text(x + 0.015 * sign * half[0], y, words, fontsize=size, **text)


def _spread(heights: Floats, middle: float, reach: float) -> Floats:
    """Heights near the given, rising ones that are far enough apart and within reach."""
    below = np.arange(len(heights)) * 2 * reach / max(len(heights), 16)  # room for lower labels
    rising = np.maximum.accumulate(heights - below)
    return np.asarray(below + rising.clip(middle - reach, middle + reach - below.max(initial=0)))


def _entry_text(entry: EntryState, name: str | None) -> str:
    wait = "no steady state" if entry.wait is None else f"{entry.wait:,.1f} min"
    state = f"c = {entry.checkpoints}, {wait}" if entry.checkpoints else "closed"
    return f"{link_label(entry.link, name)}: {state}"


def _overview(ax: Axes, lines: Floats, centre: Floats, half: Floats) -> None:
    """The whole network, small, with a frame round the part that the map shows."""
    inset = ax.inset_axes((1.0, 0.0, 0.15, 0.3))
    whole = LineCollection(list(lines), linewidths=0.2, colors=GREY)
    whole.set_rasterized(len(lines) > 5000)
    inset.add_collection(whole)
    corners = centre + half * [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
    inset.plot(*corners.T, color=BLUE, linewidth=0.8)
    inset.set_aspect("equal")
    inset.set_axis_off()
