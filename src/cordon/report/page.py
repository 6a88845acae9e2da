"""report.html: one file that opens offline and leads with the answer."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

from cordon import report
from cordon.display.summary import Summary
from cordon.display.tables import html_table
from cordon.experiments.frontier import Frontier
from cordon.experiments.reproduce import Reproduction
from cordon.experiments.sweep import Sweep
from cordon.questions.result import Result
from cordon.questions.verify import Verification
from cordon.report import studies
from cordon.solvers.judging.traffic import Traffic
from cordon.storage.saved import describe, to_json, versions

WIDTH = 9.0  # inches


class Picture(NamedTuple):
    caption: str
    source: str


def report_page(result: Summary) -> str:
    template = files("cordon.report").joinpath("report.html").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            title=f"cordon {result.kind}: {result.problem.name}",
            headline=result.headline(),
            remarks=result.remarks(),
            overridden=result.problem.scenario.get("overridden"),
            warnings=result.problem.scenario.get("warnings", ()),
            pictures=list(_pictures(result)),
            tables=[html_table(table) for table in result.tables() if table.rows],
            scenario=to_json(describe(result.problem)["keys"]),
            versions=versions(),
        )
    )


def _pictures(result: Summary) -> Iterator[Picture]:
    traffic = result.evaluation if isinstance(result, Verification) else result
    if isinstance(traffic, Traffic):
        yield _picture(report.plot_network, traffic, "The network and its traffic.", 5.8)
        if traffic.max_wait is not None:
            height = min(1.3 + 0.24 * len(traffic.entries), 40)
            yield _picture(report.plot_waits, traffic, "Mean waits against their limits.", height)
    if isinstance(result, Result) and result.cost is not None:
        caption = "The search: the best design so far, and any proved bound below the optimum."
        yield _picture(report.plot_search, result, caption)
    own = result.pictures() if hasattr(result, "pictures") else ()
    for plot, caption, height in (*own, *studies.pictures(result)):
        yield _picture(plot, result, caption, height)
    if isinstance(result, Frontier) and result.points:
        yield _picture(report.plot_frontier, result, "The least wait that each cost buys.")
    if isinstance(result, Sweep):
        rows = len(result.runs) // len(list(result.vary.values())[-1])
        marks = {"feasible": "* not proved", "infeasible": "× infeasible", "unknown": "? unknown"}
        used = [mark for s, mark in marks.items() if any(r["status"] == s for r in result.runs)]
        caption = "; ".join(["The objective of each run", *used]) + "."
        yield _picture(report.plot_sweep, result, caption, min(1.4 + 0.5 * rows, 7))
    if isinstance(result, Reproduction):
        yield _picture(report.plot_table3, result, "Table 3: the proved optimum of each cell.")


def _picture(
    plot: Callable[..., Any], result: object, caption: str, height: float = 3.8
) -> Picture:
    # Text stays text, so the browser finds a font for any name that Matplotlib's own lacks.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cordon"}):
        figure, image = Figure((WIDTH, height), layout="constrained"), io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            plot(result, figure.subplots())
            figure.savefig(
                image, format="svg", dpi=200, bbox_inches="tight", metadata={"Date": None}
            )
    return Picture(
        caption, f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    )
