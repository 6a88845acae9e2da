"""The chosen cordon beside the first."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cordon.display.tables import amount
from cordon.report.area import protected_area, protected_nodes
from cordon.report.layout import ZOOM_FROM, keep_right, positions, window
from cordon.report.network import PROTECTED, name_nodes
from cordon.report.style import BLUE, GREY, NAMED_NODES
from cordon.results.located import Located

CAPTION = "The protected area is shaded. Its entry links are blue, with a dot for the checkpoints."
KEY = (
    "A trip is checked if it starts outside a cordon and ends inside. It is missed if it starts in "
    "what is taken in and ends in the first cordon. None of a candidate's designs costs less"
    " than its lower bound."
)


def plot_cordons(result: Located, ax: Axes) -> Axes:
    network, problems = result.problem.network, (result.first, result.problem)
    place, stretch = positions(result.problem)
    ends = enumerate(zip(network.tails, network.heads, strict=True))
    drawn = np.array([i for i, (tail, head) in ends if tail in place and head in place])
    lines = np.array([(place[network.tails[i]], place[network.heads[i]]) for i in drawn])
    entering = [np.isin(drawn, each.entry_positions) for each in problems]
    zoom = len(drawn) > ZOOM_FROM
    centre, half = window(lines[entering[0] | entering[1]] if zoom else lines, 1.3 if zoom else 1.2)
    lines = keep_right(lines, (0.004 if zoom else 0.012) * half.max())
    seen = (np.abs(lines - centre) / half).max(axis=2).min(axis=1) <= 2
    ax.set_axis_off()
    costs = {"First": result.candidates[0].cost, "Chosen": result.cost}
    for side, (name, cost) in enumerate(costs.items()):
        panel, entries = ax.inset_axes((side / 2, 0, 0.49, 1)), lines[entering[side]]
        # In a schematic, the first cordon's entry links may have no place.
        if len(entries) == len(problems[side].required_cordon):
            rings = [Path(ring) for ring in protected_area(problems[side], place, stretch)]
            panel.add_patch(PathPatch(Path.make_compound_path(*rings), color=PROTECTED, lw=0))
        roads = LineCollection(list(lines[seen]), colors=GREY, linewidths=0.8)
        panel.add_collection(roads).set_rasterized(seen.sum() > 5000)
        panel.add_collection(LineCollection(list(entries), colors=BLUE, linewidths=2.2))
        middles = entries.mean(axis=1)
        panel.scatter(middles[:, 0], middles[:, 1], s=30, c=BLUE, edgecolors="white", zorder=6)
        if len(place) <= NAMED_NODES:
            name_nodes(panel, place, protected_nodes(problems[side]))
        found = "no design found" if cost is None else f"best cost found {amount(cost)}"
        panel.set_title(f"{name} cordon: {found}", fontsize=11)
        low, high = centre - half, centre + half
        panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        panel.set_axis_off()
    return ax
