"""What the figures share. The colours are Okabe and Ito's, for colour-blind readers."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cordon.support.errors import printable

BLUE, RED, GREEN, ORANGE, PINK = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
GREY, INK = "#A9B1BA", "#222222"
LONGEST_LABEL = 24
LEGEND_WIDTH, LEGEND_KEY = 80, 8  # characters: across a page, and for one entry's line and spaces
NAMED_NODES = 40  # up to this many, nodes are drawn with their ids
HEIGHT = 3.8  # inches, for an ordinary chart


def axes(ax: Axes | None, size: tuple[float, float] = (7.0, 4.0)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def short(name: object) -> str:
    text = printable(name)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def label(name: object) -> str:
    """A name from a user's file: short, and not to be read as mathematics."""
    return short(name).replace("$", r"\$")


def link_label(link: object, name: str | None) -> str:
    return f"link {label(link)}" + (f" ({label(name)})" if name else "")


def legend_above(ax: Axes, ncols: int = 5, **options: Any) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=ncols, frameon=False, **options)


def legend_of_methods(ax: Axes) -> None:
    """In as many columns as fit, since a legend wider than its figure squeezes the plot."""
    longest = max(map(len, ax.get_legend_handles_labels()[1]))
    legend_above(ax, max(LEGEND_WIDTH // (longest + LEGEND_KEY), 1))


def whole_ticks(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=2))
