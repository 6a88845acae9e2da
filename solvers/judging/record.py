"""The state of one search: its clock, best cost, bound and history."""

import math
from collections.abc import Callable
from typing import NamedTuple

from cordon.support.compiled import clock
from cordon.support.values import number

REPORT_INTERVAL = 0.2  # seconds


class Stop(BaseException):
    """Ends a search early; its best design and bound stand.

    Like KeyboardInterrupt, it passes through a heuristic's `except Exception`.
    """


class Progress(NamedTuple):
    """`cost` is the best design's objective, which is its cost unless another is chosen."""

    seconds: float
    evaluations: int
    cost: float | None
    lower_bound: float | None


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    """(cost − bound) / cost, when both are known."""
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / abs(cost) if cost else 0.0


class Record:
    """Without `proving`, the search is someone else's code, and its bounds are only noted.

    `on_check` lets a subtree of a search answer to the clock of the whole.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        gap: float = 0.0,
        on_progress: Callable[[Progress], None] | None = None,
        proving: bool = True,
        on_check: Callable[[], None] | None = None,
    ) -> None:
        self._proving, self.on_check = proving, on_check
        self.time_limit = math.inf
        if time_limit is not None:
            self.time_limit = number(time_limit, "The time limit", positive=True)
        self.gap = number(gap, "The gap target")
        self.evaluations = self.nodes = 0
        self.work = 0.0  # about a microsecond each, but counted, so that a search repeats exactly
        self.cost: float | None = None
        self.history: list[Progress] = []
        self.notes: list[str] = []
        self.cheapest_doubt = math.inf  # the least objective of a design rejected without proof
        self.why_doubted = "the saved proof does not say why"
        self.least_judged = math.inf  # the least that a feasible design's exact objective can be
        self._interrupted = False
        self._claimed: float | None = None
        self._on_progress = on_progress
        self._started = self._reported = clock()

    @property
    def seconds(self) -> float:
        return clock() - self._started

    @property
    def lower_bound(self) -> float | None:
        """No feasible design has a lower objective. It is infinite when none exists."""
        if self._claimed is None:
            return None
        best = math.inf if self.cost is None else self.cost
        bound = min(self._claimed, self.cheapest_doubt, self.least_judged, best)
        return None if bound == -math.inf else bound

    @property
    def seconds_left(self) -> float:
        return max(self.time_limit - self.seconds, 0.0)

    def now(self) -> Progress:
        bound = None if self.lower_bound == math.inf else self.lower_bound
        return Progress(self.seconds, self.evaluations, self.cost, bound)

    def found(self, cost: float) -> None:
        if self.cost is None or cost < self.cost:
            self.cost = cost
            self.history.append(self.now())

    def raise_bound(self, bound: float) -> None:
        """State that every design below `bound` has been judged or proved infeasible."""
        if not self._proving:
            self.note("The heuristic claimed a lower bound, which is not checked and not used.")
        elif self._claimed is None or bound > self._claimed:
            self._claimed = bound
            self.history.append(self.now())

    def doubt(self, objective: float, why: str) -> None:
        """Keep a design in the bound that was rejected without proof."""
        if objective < self.cheapest_doubt:
            self.cheapest_doubt, self.why_doubted = objective, why

    def absorb(self, subtree: "Record") -> None:
        """Count the work, the notes and the doubts of a subtree of this search as its own."""
        self.evaluations += subtree.evaluations
        self.nodes += subtree.nodes
        self.work += subtree.work
        self.doubt(subtree.cheapest_doubt, subtree.why_doubted)
        self.least_judged = min(self.least_judged, subtree.least_judged)
        for text in subtree.notes:
            self.note(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def interrupt(self) -> None:
        self._interrupted = True

    def check(self) -> None:
        """Report progress, and stop the search if its time is up or its gap is met."""
        if self._interrupted:
            raise KeyboardInterrupt
        if self.on_check:
            self.on_check()
        now = clock()
        if self._on_progress and now - self._reported > REPORT_INTERVAL:
            self._reported = now
            self._on_progress(self.now())
        if now - self._started > self.time_limit:
            raise Stop("time limit")
        if self.gap and 0 < (relative_gap(self.cost, self.lower_bound) or 0) <= self.gap:
            raise Stop("gap target")
