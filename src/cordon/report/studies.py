"""Which figures each study has, and those of a comparison on many instances."""

from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from cordon.experiments.comparison.compare import Comparison
from cordon.experiments.comparison.pooling import TARGETS
from cordon.experiments.comparison.study import Study
from cordon.experiments.frontier import Frontier
from cordon.experiments.paper.reproduce import Reproduction
from cordon.experiments.sweep import Sweep
from cordon.report.charts import plot_frontier, plot_runs
from cordon.report.grids import plot_sweep, plot_table3
from cordon.report.style import (
    BLUE,
    GREEN,
    HEIGHT,
    INK,
    ORANGE,
    PINK,
    RED,
    axes,
    label,
    legend_of_methods,
)


def pictures(result: object) -> Iterator[tuple[Callable[..., Axes], str, float]]:
    """Each figure's function, its caption, and its height in inches."""
    if isinstance(result, Comparison):
        yield plot_runs, "Each run's best so far. A marker is its end.", HEIGHT
    if isinstance(result, Study) and result.proved:
        gaps = ", ".join(f"{target:.0%}" for target in TARGETS)
        tall = HEIGHT * (1 + len(result.by_objective)) / 2
        yield plot_targets, f"Each run has these gaps to the optimum as targets: {gaps}.", tall
        yield plot_sizes, "How often a run ends at the proved optimum.", HEIGHT
        yield plot_gaps, "Each method's mean gap on each instance, of its feasible runs.", tall
    if isinstance(result, Frontier) and result.points:
        yield plot_frontier, "The least wait that each cost buys.", HEIGHT
    if isinstance(result, Sweep):
        rows = len(result.runs) // len(list(result.vary.values())[-1])
        marks = {"feasible": "* not proved", "infeasible": "× infeasible", "unknown": "? unknown"}
        used = [mark for s, mark in marks.items() if any(r["status"] == s for r in result.runs)]
        caption = "; ".join(["The objective of each run", *used]) + "."
        yield plot_sweep, caption, min(1.4 + 0.5 * rows, 7)
    if isinstance(result, Reproduction):
        yield plot_table3, "Table 3: the proved optimum of each cell.", HEIGHT


def _looks(study: Study) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Each method with its label. Lines and markers differ too, for print without colour."""
    colours, lines = cycle((BLUE, GREEN, ORANGE, PINK, RED, INK)), cycle(("-", "--", "-.", ":"))
    for row, colour, line, marker in zip(study.summary, colours, lines, cycle("osD^v")):
        look = {"color": colour, "linestyle": line, "marker": marker}
        yield row["method"], label(row["method"]).lstrip("_"), look


def _panels(study: Study, ax: Axes | None) -> list[tuple[str, Study, Axes]]:
    """In the place of `ax`, one panel for each objective, with its name and its instances."""
    ax = axes(ax)
    grid = ax.get_subplotspec().subgridspec(len(study.by_objective), 1)  # type: ignore[union-attr]
    panels = grid.subplots(squeeze=False)[:, 0]
    ax.remove()
    parts = zip(study.by_objective.items(), panels, strict=True)
    return [(label(name.replace("_", " ")), part, axes(panel)) for (name, part), panel in parts]


def plot_targets(study: Study, ax: Axes | None = None) -> Axes:
    """The share of targets that each method has reached, against the equilibria of a run."""
    panels = _panels(study, ax)
    for objective, part, panel in panels:
        _draw_targets(part, panel)
        panel.set_ylabel(f"targets reached in {objective}")
    legend_of_methods(panels[0][2])
    return panels[0][2]


def _draw_targets(study: Study, ax: Axes) -> None:
    end = max([2, *(run["evaluations"] or 0 for each in study.proved for run in each.runs)])
    for method, name, look in _looks(study):
        own = [row for row in study.targets if row["method"] == method]
        efforts = [1, *(max(row["evaluations"], 1) for row in own), end]
        shares = [0.0, *(row["share"] for row in own)]
        ax.step(efforts, [*shares, shares[-1]], where="post", label=name, markevery=[-1], **look)  # type: ignore[arg-type]
    ax.set(xscale="log", xlabel="equilibria solved", ylim=(0, 1.03))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def plot_sizes(study: Study, ax: Axes | None = None) -> Axes:
    """The share of optimal runs, against the number of entry links."""
    ax = axes(ax)
    sizes = {row["entry_links"]: row["instances"] for row in study.by_size}
    for method, name, look in _looks(study):
        rates = [row["success_rate"] for row in study.by_size if row["method"] == method]
        ax.plot(np.array(rates, float), label=name, **look)  # type: ignore[arg-type]
    ax.set_xticks(range(len(sizes)), [f"{size} ({count})" for size, count in sizes.items()])
    ax.set(xlabel="entry links (instances)", ylabel="optimal runs", ylim=(-0.03, 1.03))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend_of_methods(ax)
    return ax


def plot_gaps(study: Study, ax: Axes | None = None) -> Axes:
    """One mark for each method and instance, at the mean gap to the optimum."""
    panels = _panels(study, ax)
    for objective, part, panel in panels:
        _draw_gaps(part, panel)
        panel.set_xlabel(f"mean gap in {objective}")
    return panels[0][2]


def _draw_gaps(study: Study, ax: Axes) -> None:
    looks = list(_looks(study))
    rows = [row for each in study.proved for row in each.methods if row["mean_gap"] is not None]
    for place, (method, _, look) in enumerate(looks):
        gaps = [row["mean_gap"] for row in rows if row["method"] == method]
        spread = place + np.linspace(-0.3, 0.3, len(gaps) + 2)[1:-1]
        ax.plot(gaps, spread, look["marker"], color=look["color"], alpha=0.6, markersize=4)
    ax.set_yticks(range(len(looks)), [name for _, name, _ in looks])
    # Linear up to 1%, so that neither the optimal runs nor one wild method hide the rest.
    ax.set_xscale("symlog", linthresh=0.01)
    ax.set_ylim(len(looks) - 0.5, -0.5)
    ax.set_xlim(-0.001, 1.3 * max([0.01, *(row["mean_gap"] for row in rows)]))
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
