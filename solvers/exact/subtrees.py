"""What is left of a tree: searched in this process at first, and then as subtrees by the workers.

A subtree's outcome depends on it alone, and outcomes are collected in the order in which the
subtrees were made. So the search is the same for any number of workers.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from cordon.models.cuts import Cut
from cordon.models.data.problem import Problem
from cordon.solvers.exact import ranges
from cordon.solvers.exact.cutoffs import Cutoffs
from cordon.solvers.exact.nodes.pool import Pool
from cordon.solvers.exact.nodes.program import Program
from cordon.solvers.exact.separation import Separator
from cordon.solvers.exact.tree import Box, Tree
from cordon.solvers.judging.certainty import Certainty
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.support.values import Design
from cordon.support.workers import WorkerPool

SHARED_CUTS = 512  # more would push a subtree's own cuts out of its pool
MOST_SUBTREES = 128  # that wait or are being searched; more workers than this stand idle
FEW_SUBTREES = 6  # with fewer, a worker often waits for the oldest to come back


@dataclass(frozen=True)
class Subtree:
    """The designs in `boxes` whose objective lies from `floor` to `ceiling`."""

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
    cuts_seen: int  # how many had come back from other subtrees when this one was made


@dataclass(frozen=True)
class Outcome:
    boxes: list[Box]  # still to be searched
    pool: Pool
    cuts: list[Cut]  # the last that were made, for the other subtrees
    designs: list[Design]  # feasible, and of interest
    record: Record


def search_subtree(subtree: Subtree, check: Callable[[], None] | None = None) -> Outcome:
    """From nothing, and for a set amount of work."""
    record = Record(on_check=check)
    evaluator = Evaluator(subtree.problem, threads=subtree.threads, record=record)
    evaluator.sound_rejections = subtree.sound_rejections
    separator = Separator(evaluator)
    separator.references, evaluator.rough_excess = dict(subtree.references), separator.excess
    cuts: deque[Cut] = deque(maxlen=SHARED_CUTS)
    tree = Tree(separator, subtree.program, subtree.pool.copy(), cuts)
    tree.start(subtree.boxes)
    ceiling, done = subtree.ceiling, False
    # One that did not get past its first node would come back as it was, for ever.
    while not done and (record.work < subtree.work or record.nodes < 2):
        done = tree.search(subtree.floor, ceiling, max(subtree.work - record.work, 1.0))
        if evaluator.best:
            ceiling = min(ceiling, float(ranges.ceiling(evaluator, subtree.ties)))
    designs = [verdict.design for verdict in ranges.contenders(evaluator)]
    return Outcome(tree.boxes(), tree.pool, list(cuts), designs, record)


class OpenBoxes:
    """The boxes that are still to be searched up to a cutoff, wherever they are."""

    def __init__(
        self, tree: Tree, cutoffs: Cutoffs, workers: WorkerPool[Subtree, Outcome], work: float
    ) -> None:
        self._tree, self._cutoffs, self._workers, self._work = tree, cutoffs, workers, work
        self._cutoff: Fraction | float = 0.0
        self.are_here = False
        self.secants: list[Cut] = []  # too dear to lose, so a pool that drops one gets it again
        self._latest_cuts: deque[Cut] = deque(maxlen=SHARED_CUTS)
        self._cuts_seen = 0

    def __bool__(self) -> bool:
        return self.are_here or bool(self._workers.jobs)

    def all(self) -> list[Box]:
        return [*self._tree.boxes(), *(box for job in self._workers.jobs for box in job.boxes)]

    def start(self, boxes: list[Box], cutoff: Fraction | float) -> None:
        self._tree.start(boxes)
        self._cutoff, self.are_here = cutoff, True

    def drop(self) -> None:
        if self._workers.jobs:
            self._workers.clear()

    def advance(self, work: float, share: bool) -> None:
        """Search here for about so much `work`, or hand the boxes out, or take one outcome in."""
        if not self.are_here:
            self._collect()
        elif share:
            for box in self._tree.boxes():
                self._submit([box], self._tree.pool)
            self._tree.start([])
            self.are_here = False
        else:
            self.are_here = not self._tree.search(*self._range(), work)

    def _range(self) -> tuple[float, float]:
        return self._cutoffs.floor(), float(min(self._cutoff, self._cutoffs.ceiling))

    def _submit(self, boxes: list[Box], pool: Pool) -> None:
        tree, evaluator = self._tree, self._tree.evaluator
        floor, ceiling = self._range()
        subtree = Subtree(
            problem=evaluator.problem,
            program=tree.program,
            references=tree.separator.references,
            threads=evaluator.threads,
            ties=self._cutoffs.ties,
            sound_rejections=evaluator.sound_rejections,
            work=self._work,
            floor=floor,
            ceiling=ceiling,
            boxes=boxes,
            pool=pool.copy(),
            cuts_seen=self._cuts_seen,
        )
        self._workers.submit(subtree)

    def _collect(self) -> None:
        evaluator, subtree = self._tree.evaluator, self._workers.jobs[0]
        outcome = self._workers.collect(evaluator.record.check)
        evaluator.record.absorb(outcome.record)
        for design in outcome.designs:
            evaluator(design)
        self._exchange_cuts(subtree, outcome)
        # Each box is about as large as all that follow it together.
        waiting, left = len(self._workers.jobs), outcome.boxes
        split = max(FEW_SUBTREES - waiting, int(waiting + 1 < MOST_SUBTREES))
        for boxes in filter(None, [*([box] for box in left[:split]), left[split:]]):
            self._submit(boxes, outcome.pool)

    def _exchange_cuts(self, subtree: Subtree, outcome: Outcome) -> None:
        """Give the outcome's pool the cuts that it has missed, and keep its own for the others."""
        latest, missed = self._latest_cuts, self._cuts_seen - subtree.cuts_seen
        outcome.pool.add(islice(latest, max(len(latest) - missed, 0), None))
        outcome.pool.add(cut for cut in self.secants if not outcome.pool.holds(cut))
        latest += outcome.cuts
        self._cuts_seen += len(outcome.cuts)
        self._tree.pool.add(outcome.cuts)
