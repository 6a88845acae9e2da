"""Waits, the course of a search, runs against the optimum, and the frontier."""

import math
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from cordon.experiments.comparison.compare import Comparison
from cordon.experiments.frontier import Frontier, wait_of
from cordon.models.data.problem import Problem
from cordon.models.queues.peak import Peak
from cordon.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    axes,
    label,
    legend_above,
    legend_of_methods,
    link_label,
    whole_ticks,
)
from cordon.results.result import Result
from cordon.solvers.judging.traffic import Traffic


def plot_waits(result: Traffic, ax: Axes | None = None) -> Axes:
    """Each entry link's wait against its limit, for a solved or evaluated design."""
    entries, cordon = result.entries, result.entry_links
    ax, rows = axes(ax, (7.0, 1.2 + 0.28 * len(entries))), np.arange(len(entries))
    waits = np.array([entry.wait or 0.0 for entry in entries])
    staffed = zip(cordon, entries, strict=False)
    limits = np.array([entry.longest_wait(state.checkpoints) for entry, state in staffed])
    over = waits > limits
    for chosen, colour, name in ((~over, BLUE, "mean wait"), (over, RED, "over the limit")):
        if chosen.any():
            ax.barh(rows[chosen], waits[chosen], 0.62, color=colour, label=name)
    ax.vlines(limits, rows - 0.5, rows + 0.5, color=INK, label="limit")
    names = result.problem.network.names
    labels = [f"{link_label(e.link, names.get(e.link))}, c = {e.checkpoints}" for e in entries]
    ax.set_yticks(rows, labels)
    ax.set(xlabel="minutes", ylim=(len(entries) - 0.5, -0.5))
    legend_above(ax)
    return ax


def plot_queues(result: Traffic, ax: Axes | None = None) -> Axes:
    """Each entry link's mean queue through its peak. The longest few are named."""
    ax, names = axes(ax), result.problem.network.names
    links = zip(result.entry_links, result.queues, strict=False)
    peaked = [(entry, queue) for entry, queue in links if entry.peak and queue.checkpoints]
    colours = iter((BLUE, ORANGE, GREEN, PINK, RED, INK))
    for entry, queue in sorted(peaked, key=lambda pair: -pair[1].length):
        times = np.linspace(0, math.sqrt(entry.peak or 0), 41) ** 2
        lengths = [0.0, *(Peak(minutes).length(queue) for minutes in times[1:].tolist())]
        colour, name = next(colours, None), link_label(entry.link, names.get(entry.link))
        ax.plot(times, lengths, color=colour or GREY, label=colour and name)
    ax.set(
        xlabel="minutes into the peak", ylabel="vehicles waiting", xlim=(0, None), ylim=(0, None)
    )
    if peaked:
        legend_above(ax)
    return ax


def plot_search(result: Result, ax: Axes | None = None) -> Axes:
    """The incumbent's cost and the lower bound, as equilibria are solved."""
    ax = axes(ax)
    work = [max(step.evaluations, 1) for step in result.history]
    lines = (("cost", BLUE, "incumbent"), ("lower_bound", ORANGE, "lower bound"))
    for field, colour, name in lines:
        values = np.array([getattr(step, field) for step in result.history], float)
        if np.isfinite(values).any():
            ax.step(work, values, where="post", color=colour, label=name, linewidth=2)
            ax.plot(work[-1], values[-1], "o", color=colour)
    if result.generations:
        work_done = [generation.evaluations for generation in result.generations]
        means = [generation.mean_cost for generation in result.generations]
        ax.plot(work_done, means, color=GREY, label="mean of the population")
    _against_work(ax, result.problem)
    return ax


def plot_runs(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each run's best cost so far, against the proved optimum or bound."""
    ax, ends = axes(ax), []
    styles = cycle(zip((BLUE, GREEN, ORANGE, PINK, RED), "osD^v", strict=True))
    for method, (colour, marker) in zip(comparison.methods, styles, strict=False):
        runs = [run for run in comparison.runs if run["method"] == method["method"]]
        name: str | None = label(method["method"]).lstrip("_")
        for run in (run for run in runs if run["cost"] is not None):
            steps = [
                (max(s["evaluations"], 1), s["objective"])
                for s in run["history"]
                if s["objective"] is not None
            ]
            opacity = max(0.2, len(runs) ** -0.4)
            ax.step(*zip(*steps, strict=True), where="post", color=colour, alpha=opacity)
            ax.plot(*steps[-1], marker, color=colour, markeredgecolor="white", ms=8, label=name)
            name = None
            ends.append(run["objective"])
    if (bound := comparison.lower_bound) is not None:
        name = "lower bound" if comparison.optimum is None else "proved optimum"
        ax.axhline(bound, color=INK, linestyle="--", linewidth=1, label=name, zorder=0)
        # A GA's first draws cost so much that they would flatten what matters.
        span = max(max(ends, default=bound) - bound, 0.1 * abs(bound), 1e-9)
        ax.set_ylim(min([bound, *ends]) - 0.15 * span, min(ax.get_ylim()[1], bound + 3 * span))
    _against_work(ax, comparison.problem)
    return ax


def _against_work(ax: Axes, problem: Problem) -> None:
    ax.set(xscale="log", xlabel="equilibria solved", ylabel=label(problem.criterion.label))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    if problem.criterion.from_counts:
        whole_ticks(ax.yaxis)
    if ax.get_legend_handles_labels()[0]:
        legend_of_methods(ax)


def plot_frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """The shortest longest wait that each cost buys."""
    ax, points = axes(ax), frontier.points
    costs, waits = [point.cost for point in points], [wait_of(point) for point in points]
    ax.step(costs, waits, where="post", color=BLUE)
    for proved, face, name in ((True, BLUE, "proved"), (False, "white", "not proved")):
        if chosen := [(p.cost, wait_of(p)) for p in points if p.proved == proved]:
            ax.plot(*zip(*chosen, strict=True), "o", color=BLUE, markerfacecolor=face, label=name)
    limits = {entry.max_wait for entry in frontier.problem.required_cordon}
    total = frontier.problem.criterion.sums_queues
    if not total and len(limits) == 1 and (limit := limits.pop()):
        ax.axhline(limit, color=INK, linestyle="--", linewidth=1, label="scenario's limit")
    if waits and 0 < 30 * min(waits) < max(waits):
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator())
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        ax.set_ylim(bottom=0)
    ax.set(
        xlabel="cost",
        ylabel=label(frontier.problem.criterion.label) if total else "longest wait (min)",
    )
    whole_ticks(ax.xaxis)
    legend_above(ax)
    return ax
