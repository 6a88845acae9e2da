"""Heat maps: a sweep, and the paper's Table 3."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cordon.experiments.paper.reproduce import Reproduction
from cordon.experiments.sweep import Sweep
from cordon.report.style import INK, axes, label, whole_ticks
from cordon.support.values import Floats

MOST_LABELS = 16  # along one side; beyond that, cells carry no text and ticks are thinned


def plot_sweep(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Cost by the last key varied, across, and by the others, down. * marks an unproved cost."""
    *down, across = sweep.vary
    width = len(sweep.vary[across])
    costs = np.array([run["objective"] for run in sweep.runs], float).reshape(-1, width)
    marks = {"optimal": "{:.5g}", "feasible": "{:.5g}*", "infeasible": "×", "unknown": "?"}
    texts = [marks[run["status"]].format(run["objective"]) for run in sweep.runs]
    rows = [", ".join(label(run["values"][key]) for key in down) for run in sweep.runs[::width]]
    ax = _heat_map(ax, costs, texts, rows, [label(value) for value in sweep.vary[across]])
    ax.set(xlabel=label(across), ylabel=", ".join(map(label, down)))
    ax.figure.colorbar(ax.images[0], ax=ax, label=label(sweep.problem.criterion.label))
    if colorbar := ax.images[0].colorbar:
        whole_ticks(colorbar.ax.yaxis)
    return ax


def plot_table3(reproduction: Reproduction, ax: Axes | None = None) -> Axes:
    """The proved optimum of each cell, coloured where the paper prints another value."""
    cells = reproduction.table3
    excess = np.array([cell["paper"] - cell["optimum"] for cell in cells], float)
    texts = [
        f"{cell['optimum']:g}" + (f" (paper: {cell['paper']})" if differs else "")
        for cell, differs in zip(cells, excess, strict=True)
    ]
    rows = list(dict.fromkeys(f"{cell['demand_scale']:.0%}" for cell in cells))
    columns = list(dict.fromkeys(str(cell["service_rate"]) for cell in cells))
    ax = _heat_map(ax, excess.reshape(len(rows), -1), texts, rows, columns, "RdBu", (-3, 3))
    ax.set(xlabel="service rate (veh/min)", ylabel="demand")
    return ax


def _heat_map(
    ax: Axes | None,
    values: Floats,
    texts: Sequence[str],
    rows: Sequence[str],
    columns: Sequence[str],
    colours: str = "Blues",
    limits: tuple[float, float] | None = None,
) -> Axes:
    ax = axes(ax)
    image = ax.imshow(np.ma.masked_invalid(values), cmap=colours, aspect="auto", clim=limits)
    ax.set_facecolor("#DDDDDD")
    ax.spines[:].set_visible(False)
    for axis, names in ((ax.yaxis, rows), (ax.xaxis, columns)):
        step = math.ceil(len(names) / MOST_LABELS)
        axis.set_ticks(range(0, len(names), step), names[::step])
    if sum(map(len, columns[:: math.ceil(len(columns) / MOST_LABELS)])) > 55:
        ax.tick_params(axis="x", labelrotation=40)
    if max(values.shape) <= MOST_LABELS:
        for (row, column), text in zip(np.ndindex(values.shape), texts, strict=True):
            value = values[row, column]
            dark = np.isfinite(value) and np.mean(image.to_rgba(value)[:3]) < 0.55
            ax.text(column, row, text, ha="center", va="center", color="white" if dark else INK)
    return ax
