"""All cuts so far, as one matrix over the totals."""

import numpy as np

from cordon.models.cuts import PRICE, Cut
from cordon.support.values import Bools, Floats, Ints

ROAD, PRICED = -2, -1  # the places of ψ and φ, after the links' totals
MOST_LIVE = 3000  # cuts that are checked at every LP solution; older ones rarely bind again


class Pool:
    """Follows the list `cuts` as it grows. A cut's row is its place in that list."""

    def __init__(self, cuts: list[Cut], entries: int) -> None:
        self.cuts, self.entries, self.size = cuts, entries, 0
        self.rows, self.limits = np.zeros((64, 4 * entries + 2)), np.zeros(64)
        self.last_used = np.zeros(64, int)
        self._live, self._live_rows, self._fresh = np.empty(0, int), self.rows[:0], 0

    def broken(self, totals: Floats, may_close: Bools, since: int = 0) -> tuple[Ints, Floats]:
        """The live cuts from `since` on that `totals` breaks, and by how much."""
        self._catch_up()
        cuts = np.append(self._live, np.arange(self._fresh, self.size))
        # Not BLAS, whose sums depend on its thread count, and with them the search.
        parts = (self._live_rows, self.rows[self._fresh : self.size])
        excess = np.concatenate([np.einsum("ij,j->i", rows, totals) for rows in parts])
        excess -= self.limits[cuts]
        chosen = np.flatnonzero((excess > 0) & (cuts >= since))
        chosen = chosen[~self.void(cuts[chosen], may_close)]
        return cuts[chosen], excess[chosen]

    def void(self, cuts: Ints, may_close: Bools) -> Bools:
        """Which of `cuts` use the price of a link that may be closed, which has no bound."""
        columns = PRICE * self.entries + np.flatnonzero(may_close)
        return np.asarray(self.rows[cuts[:, None], columns].any(axis=1))

    def _catch_up(self) -> None:
        for cut in self.cuts[self.size :]:
            if self.size == len(self.limits):
                self.rows = np.vstack([self.rows, np.zeros_like(self.rows)])
                self.limits, self.last_used = np.tile(self.limits, 2), np.tile(self.last_used, 2)
            self.rows[self.size] = *cut.links.flat, -(cut.kind == "primal"), cut.kind == "dual"
            self.limits[self.size], self.last_used[self.size] = cut.limit, self.size
            self.size += 1
        if len(self._live) + self.size - self._fresh > MOST_LIVE:
            recent = np.argsort(self.last_used[: self.size], kind="stable")[-MOST_LIVE * 3 // 4 :]
            crossing = np.flatnonzero(~self.rows[: self.size, ROAD:].any(axis=1))[
                : self.entries + 1
            ]
            self._live, self._fresh = np.union1d(recent, crossing), self.size
            self._live_rows = self.rows[self._live]
