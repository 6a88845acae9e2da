"""Matplotlib's figures as images inside the report."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from cordon import report
from cordon.experiments.frontier import Frontier
from cordon.experiments.paper.reproduce import Reproduction
from cordon.experiments.sweep import Sweep
from cordon.report import studies
from cordon.report.style import HEIGHT

WIDTH, NARROW = 9.0, 6.0  # inches; a narrow figure can still be read on a phone


class Picture(NamedTuple):
    caption: str
    source: str


def study_pictures(result: object) -> Iterator[Picture]:
    own = result.pictures() if hasattr(result, "pictures") else ()
    for plot, caption, height in (*own, *studies.pictures(result)):
        yield picture(plot, result, caption, height)
    if isinstance(result, Frontier) and result.points:
        yield picture(report.plot_frontier, result, "The least wait that each cost buys.")
    if isinstance(result, Sweep):
        rows = len(result.runs) // len(list(result.vary.values())[-1])
        marks = {"feasible": "* not proved", "infeasible": "× infeasible", "unknown": "? unknown"}
        used = [mark for s, mark in marks.items() if any(r["status"] == s for r in result.runs)]
        caption = "; ".join(["The objective of each run", *used]) + "."
        yield picture(report.plot_sweep, result, caption, min(1.4 + 0.5 * rows, 7))
    if isinstance(result, Reproduction):
        yield picture(report.plot_table3, result, "Table 3: the proved optimum of each cell.")


def picture(
    plot: Callable[..., Any],
    result: object,
    caption: str,
    height: float = HEIGHT,
    width: float = WIDTH,
) -> Picture:
    # Text stays text, so the browser finds a font for any name that Matplotlib's own lacks.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cordon"}):
        figure, image = Figure((width, height), layout="constrained"), io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            plot(result, figure.subplots())
            figure.savefig(
                image, format="svg", dpi=200, bbox_inches="tight", metadata={"Date": None}
            )
    return Picture(
        caption, f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    )
