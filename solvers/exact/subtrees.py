"""A part of a tree, searched from nothing for a set amount of work.

The outcome depends on the part alone, and not on who searches it or when.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from cordon.models.cuts import Cut
from cordon.models.data.problem import Problem
from cordon.solvers.exact.nodes.pool import Pool
from cordon.solvers.exact.nodes.program import Program
from cordon.solvers.exact.ranges import contenders, cutoff
from cordon.solvers.exact.separation import Separator
from cordon.solvers.exact.tree import Box, Tree
from cordon.solvers.judging.certainty import Certainty
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.support.values import Design

SHARED_CUTS = 512  # more would push a part's own cuts out of its pool


@dataclass(frozen=True)
class Part:
    """The designs in `boxes` whose objective lies from `floor` to `ceiling`.

    `cuts_told` is how many cuts had come back from other parts when this one was made.
    """

    problem: Problem
    program: Program
    references: dict[int, float]
    threads: int
    ties: bool
    sound_rejections: set[Certainty]
    work: float
    floor: float
    ceiling: float
    boxes: Sequence[Box]
    pool: Pool
    cuts_told: int


@dataclass(frozen=True)
class Findings:
    """`boxes` are still to be searched. `designs` were feasible, and of interest.

    `cuts` are the last that were made, for the other parts.
    """

    boxes: list[Box]
    pool: Pool
    cuts: list[Cut]
    designs: list[Design]
    record: Record


class Noticeboard:
    """The cuts that a part lacks when it comes back: other parts' latest, and the secants."""

    def __init__(self) -> None:
        self.secants: list[Cut] = []  # too dear to lose, so a pool that drops one gets it again
        self.told = 0
        self._latest: deque[Cut] = deque(maxlen=SHARED_CUTS)

    def exchange(self, part: Part, found: Findings) -> None:
        """Bring the pool of `found` up to date, and post its own cuts."""
        missed = self.told - part.cuts_told
        found.pool.add(islice(self._latest, max(len(self._latest) - missed, 0), None))
        found.pool.add(cut for cut in self.secants if not found.pool.holds(cut))
        self._latest += found.cuts
        self.told += len(found.cuts)


def search_part(part: Part, check: Callable[[], None] | None = None) -> Findings:
    record = Record(on_check=check)
    evaluator = Evaluator(part.problem, threads=part.threads, record=record)
    evaluator.sound_rejections = part.sound_rejections
    separator = Separator(evaluator)
    separator.references, evaluator.rough_excess = dict(part.references), separator.excess
    cuts: deque[Cut] = deque(maxlen=SHARED_CUTS)
    tree = Tree(separator, part.program, part.pool.copy(), cuts)
    tree.start(part.boxes)
    ceiling, done = part.ceiling, False
    # A part that did not get past its first node would come back as it was, for ever.
    while not done and (record.work < part.work or record.nodes < 2):
        done = tree.search(part.floor, ceiling, max(part.work - record.work, 1.0))
        if evaluator.best:
            ceiling = min(ceiling, float(cutoff(evaluator, part.ties)))
    designs = [verdict.design for verdict in contenders(evaluator)]
    return Findings(tree.boxes(), tree.pool, list(cuts), designs, record)
