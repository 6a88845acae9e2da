"""The cuts that a search keeps at hand, on one shelf for each period and kind."""

from collections.abc import Iterable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from cordon.models.curves import VALUES
from cordon.models.cuts import SHAPES, Cut
from cordon.support.compiled import compiled
from cordon.support.values import Bools, Floats, Ints

ROOM = 1024  # cuts on a shelf; the one that has gone unused for longest makes way
UNBOUNDED = 1e30  # the price of a link that may be closed
KINDS = {kind: place for place, kind in enumerate(SHAPES)}


class Pool(NamedTuple):
    weights: Floats  # by shelf, link and cut, so that a scan runs along memory
    limits: Floats
    used: Ints  # when each cut was last added or taken
    size: Ints
    first: Ints  # the place in the totals of a shelf's first weight
    free: Ints  # the place of its ψ or φ
    sign: Floats  # and the coefficient there
    clock: Ints

    def holds(self, cut: Cut) -> bool:
        shelf = _shelf_of(cut)
        alike = (cut.weights == self.weights[shelf].T).all(axis=1) & (
            self.limits[shelf] == cut.limit
        )
        return bool(alike[: self.size[shelf]].any())

    def depth(self, cut: Cut, totals: Floats) -> float:
        """How far `totals` break a cut."""
        shelf = _shelf_of(cut)
        weighed = cut.weights @ totals[self.first[shelf] :][: len(cut.weights)]
        return float(weighed + self.sign[shelf] * totals[self.free[shelf]] - cut.limit)

    def add(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            shelf = _shelf_of(cut)
            if (place := self.size[shelf]) < self.limits.shape[1]:
                self.size[shelf] += 1
            else:
                place = self.used[shelf].argmin()
            self.weights[shelf, :, place], self.limits[shelf, place] = cut.weights, cut.limit
            self.clock[0] += 1
            self.used[shelf, place] = self.clock[0]

    def copy(self) -> "Pool":
        return deepcopy(self)


def _shelf_of(cut: Cut) -> int:
    return cut.period * len(KINDS) + KINDS[cut.kind]


def new_pool(links: int, periods: int) -> Pool:
    sites = links * periods
    shelves = [(t, shape) for t in range(periods) for shape in SHAPES.values()]
    return Pool(
        weights=np.zeros((len(shelves), links, ROOM)),
        limits=np.zeros((len(shelves), ROOM)),
        used=np.zeros((len(shelves), ROOM), np.int64),
        size=np.zeros(len(shelves), np.int64),
        first=np.array([shape.total * sites + t * links for t, shape in shelves]),
        free=np.array([VALUES * sites + 2 * t + abs(shape.priced) for t, shape in shelves]),
        sign=np.array([float(shape.road + shape.priced) for _, shape in shelves]),
        clock=np.zeros(1, np.int64),
    )


@compiled
def scan(pool: Pool, shelf: int, totals: Floats, may_close: Bools, excess: Floats) -> None:
    """Set `excess` to how far `totals` breaks each cut of a shelf.

    A link that may be closed has no highest price, so no cut on its price counts as broken.
    """
    size, first, links = pool.size[shelf], pool.first[shelf], len(may_close)
    limits, own = pool.limits[shelf], pool.sign[shelf] * totals[pool.free[shelf]]
    on_prices = pool.sign[shelf] > 0.0
    for cut in range(size):
        excess[cut] = own - limits[cut]
    for link in range(links):
        weights = pool.weights[shelf, link]
        total = UNBOUNDED if on_prices and may_close[link] else totals[first + link]
        for cut in range(size):
            excess[cut] += weights[cut] * total


@compiled
def take(pool: Pool, shelf: int, cut: int, row: Floats) -> float:
    """Write a cut into `row`, and return its limit."""
    for place in range(len(row)):
        row[place] = 0.0
    for link in range(pool.weights.shape[1]):
        row[pool.first[shelf] + link] = pool.weights[shelf, link, cut]
    row[pool.free[shelf]] = pool.sign[shelf]
    pool.clock[0] += 1
    pool.used[shelf, cut] = pool.clock[0]
    return float(pool.limits[shelf, cut])
