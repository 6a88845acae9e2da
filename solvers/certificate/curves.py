"""Each entry link's price against its inflow, for each count, on a grid of inflows."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from cordon.models.costs import delays, road_costs
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.support.values import Floats, Ints

Box: TypeAlias = tuple[range, ...]  # a set of designs: the counts that each entry link may have

# A grid joins three series of inflows: even steps, steps that shorten as the queue nears
# saturation, and steps that shorten towards no inflow. Every so many of each go to the LP.
EVEN, STEEP, SLIGHT = 101, 141, 21
EVEN_STRIDE, STEEP_STRIDE, SLIGHT_STRIDE = 25, 14, 2
HIGHEST_PRICE = 1e3  # times the usual wait; higher ones would spoil the LP's scale


class Curves:
    """One row for each link and count in `box`. A closed link's row is all zeros."""

    def __init__(self, problem: Problem, box: Box, check: Callable[[], None]) -> None:
        roads, cordon = road_costs(problem.network), problem.required_cordon
        self.entry = np.repeat(np.arange(len(box)), [len(counts) for counts in box])
        self.count = np.concatenate([np.array(counts) for counts in box])
        self._row_of_none = np.searchsorted(self.entry, range(len(box))) - [c[0] for c in box]
        shape = (len(self.entry), EVEN + STEEP + SLIGHT)
        self.inflow, self.price = np.zeros(shape), np.zeros(shape)
        self.in_lp = np.zeros(shape, bool)
        self.in_lp[:, 0] = True
        for row in np.flatnonzero(self.count):
            check()
            i, count = self.entry[row], int(self.count[row])
            entry, k = cordon.entries[i], problem.entry_positions[i]
            inflow, chosen, slight = _grid(entry, count)
            waits = [entry.queue(each, count).wait for each in inflow.tolist()]
            price = delays(roads, inflow, k).value + waits
            moderate = price < HIGHEST_PRICE * max(entry.usual_wait, 1.0)
            self.inflow[row], self.price[row] = inflow, price
            self.in_lp[row] |= chosen if moderate.all() else (chosen | slight) & moderate
        self._below = np.column_stack([self.price[:, :1], self.price[:, :-1]])
        self._above = np.column_stack([self.price[:, 1:], self.price[:, -1:]])

    def rows(self, box: Box) -> Ints:
        starts = zip(self._row_of_none.tolist(), box, strict=True)
        return np.array([start + count for start, counts in starts for count in counts])

    def floors(self, rows: Ints, w: float, a: Floats, b: Floats) -> Floats:
        """For each row, a value that w λ p − a λ − b p does not fall below, on or off the grid."""
        inflow, entry = self.inflow[rows], self.entry[rows]
        slope = w * inflow - b[entry, None]
        price = np.where(slope > 0, self._below[rows], self._above[rows])
        return np.asarray((slope * price - a[entry, None] * inflow).min(axis=1))


def _grid(entry: EntryLink, count: int) -> tuple[Floats, Ints, Ints]:
    """Rising inflows, which of them the LP takes, and which it takes too if the road is narrow."""
    service, top = entry.service(count), entry.greatest_inflow(count)
    even = np.linspace(0.0, top, EVEN)
    steep = service - np.geomspace(service, service - top, STEEP)
    inflow = np.clip(np.concatenate([even, steep, top * np.geomspace(1e-4, 0.5, SLIGHT)]), 0, top)
    chosen, slight = np.zeros((2, len(inflow)), bool)
    chosen[:EVEN:EVEN_STRIDE] = True
    chosen[EVEN + STEEP_STRIDE : EVEN + STEEP - 1 : STEEP_STRIDE] = True
    slight[EVEN + STEEP :: SLIGHT_STRIDE] = True
    order = np.argsort(inflow, kind="stable")
    return inflow[order], chosen[order], slight[order]
