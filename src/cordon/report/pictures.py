"""Matplotlib's figures as images inside the report."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from cordon.report import studies

WIDTH, NARROW = 9.0, 6.0  # inches; a narrow figure can still be read on a phone


class Picture(NamedTuple):
    caption: str
    source: str


def study_pictures(result: object) -> Iterator[Picture]:
    for plot, caption, height in studies.pictures(result):
        yield picture(plot, result, caption, height)


def picture(
    plot: Callable[..., Any], result: object, caption: str, height: float, width: float = WIDTH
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
