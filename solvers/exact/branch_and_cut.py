"""Branch and cut on the single-level model, one level after another.

Effort is shared out by counted work and never by the clock, and parts of a tree are collected in
the order in which they were made. So the search is the same for any number of workers.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from cordon.models.cuts import Cut
from cordon.solvers.exact import resuming
from cordon.solvers.exact.cutoffs import Levels
from cordon.solvers.exact.nodes.pool import Pool, new_pool
from cordon.solvers.exact.nodes.program import read_program
from cordon.solvers.exact.ranges import longest_waits, open_budget, useful_counts, useful_curves
from cordon.solvers.exact.secants import Secants, equilibria_needed
from cordon.solvers.exact.separation import Separator
from cordon.solvers.exact.subtrees import Findings, Noticeboard, Part, search_part
from cordon.solvers.exact.tree import Box, Tree
from cordon.solvers.judging.evaluator import Evaluator
from cordon.storage.proofs import ProofStore
from cordon.support.workers import WorkerPool, Workers, worker_pool

# In units of work, or in equilibria where that is more. A part starts with cold equilibria.
PART_WORK, PART_EQUILIBRIA = 2e6, 60
SLICES = 20  # of a part's work, between which the chores are done
MOST_PARTS = 128  # that wait or are being searched; more workers than this stand idle
FEW_PARTS = 6  # with fewer, a worker often waits for the oldest to come back
SECANT_DELAY = 0.15  # secants are made once the search has cost this share of what they will
DESIGN_SHARE, DESIGN_EQUILIBRIA = 0.2, 300  # see `_improve`


def branch_and_cut(
    evaluator: Evaluator,
    first_design: Sequence[int] | Callable[[], object] | None = None,
    ties: bool = False,
    cuts: list[Cut] | None = None,
    *,
    improver: Iterable[object] = (),
    workers: Workers | None = None,
    store: ProofStore | None = None,
) -> None:
    """Prove the optimum. With `ties`, judge every design that may tie with it.

    `first_design` may be a search for one, whose equilibria then give cuts too.
    Given a list `cuts`, the search stays in this process, and appends all the cuts that it uses.
    With `tame` it uses only cuts that a MILP can take, so that one can repeat the proof.
    Each step of `improver` may show the evaluator a better design.
    """
    separator, where, tame = Separator(evaluator), workers or Workers(), cuts is not None
    record, levels, resumed = evaluator.record, Levels(evaluator, ties), None
    if store and (saved := store.get()):
        resumed = resuming.restore(saved[0], evaluator, levels)
        record.raise_bound(float(levels.bound))
        record.note(f"The proof went on from {store.path.name}, which release {saved[1]} saved.")
    if callable(first_design):
        if resumed is None or (evaluator.best is None and levels.is_open):
            first_design()
    elif first_design is not None:
        evaluator(first_design)
    evaluator.rough_excess = separator.excess
    try:
        with worker_pool(search_part, where.count or 1, where.scheduler) as helpers:
            search = None
            while levels.is_open:
                record.raise_bound(float(levels.bound))
                search = search or _Search(
                    separator, levels, ties, cuts, tame, helpers, iter(improver), store
                )
                search.level(*resumed or search.next_level(), may_retreat=not resumed)
                resumed = None
        if store:
            store.finish(resuming.state_of(evaluator, levels, levels.bound, []))
    finally:
        if store:
            store.flush()
    record.raise_bound(math.inf if evaluator.criterion.from_counts else float(levels.bound))


class _Search:
    def __init__(
        self,
        separator: Separator,
        levels: Levels,
        ties: bool,
        cuts: list[Cut] | None,
        tame: bool,
        helpers: WorkerPool[Part, Findings],
        improver: Iterator[object],
        store: ProofStore | None,
    ) -> None:
        evaluator = self.evaluator = separator.evaluator
        self.separator, self.record = separator, evaluator.record
        self.levels, self.ties, self.may_share = levels, ties, cuts is None
        self.helpers, self.improver, self.store = helpers, improver, store
        problem, budget = evaluator.problem, open_budget(evaluator, ties)
        separator.seed()
        self.counts = useful_counts(problem, budget, ties)
        self.root = Box(*(tuple(own[end] for own in self.counts) for end in (0, -1)))
        program = read_program(problem, useful_curves(evaluator, budget, ties))
        pool = new_pool(len(evaluator.cordon), len(problem.demands))
        self.tree = Tree(self.separator, program, pool, cuts, tame)
        self.equilibrium_work = self.record.work / max(self.record.evaluations, 1)
        self.part_work = max(PART_WORK, PART_EQUILIBRIA * self.equilibrium_work)
        self.tree_work = self.design_work = 0.0
        self.secant_makers: list[Secants] = []  # one for each period
        self.board = Noticeboard()
        # Levels that were given up, the lowest last. Up to each, only its boxes are still open.
        self.unfinished: list[tuple[Fraction | float, list[Box]]] = [(math.inf, [self.root])]

    def next_level(self) -> tuple[Fraction | float, list[Box]]:
        while self.levels.has_passed(self.unfinished[-1][0]):
            self.unfinished.pop()
        highest, boxes = self.unfinished[-1]
        return min(self.levels.next(), highest), boxes

    def level(self, level: Fraction | float, boxes: list[Box], may_retreat: bool) -> None:
        """Search the `boxes` up to `level`: here at first, and in parts if that takes long."""
        levels, tree, helpers, started = self.levels, self.tree, self.helpers, self.tree_work
        tree.start(boxes)
        allowance = self.part_work / SLICES / 2
        here, had_design = True, self.evaluator.best is not None
        # After a level that was long, the workers need not wait to see that this one is too.
        alone = self.part_work / (SLICES if levels.last_work > self.part_work else 1)
        while levels.is_open and (here or helpers.jobs):
            if self.evaluator.best and not had_design:  # from now on, lower levels come first
                helpers.clear()
                return
            spent = self.tree_work - started
            if here and may_retreat and levels.is_too_far(level, spent, allowance):
                self.unfinished.append((level, tree.boxes()))
                return
            if self.store:
                left = [*tree.boxes(), *(box for part in helpers.jobs for box in part.boxes)]
                self.store.offer(resuming.state_of(self.evaluator, levels, level, left))
            before = self.record.work
            if not here:
                self._collect(level)
            elif self.may_share and spent >= alone:
                for box in tree.boxes():
                    self._submit(level, [box], tree.pool.copy())
                tree.start([])
                here = False
            else:
                ceiling = float(min(level, levels.top))
                here = not tree.search(levels.floor(), ceiling, self.part_work / SLICES)
            self.tree_work += self.record.work - before
            if here or helpers.jobs:
                self._add_secants()
                self._improve()
        if helpers.jobs:
            helpers.clear()
        levels.passed(level, self.tree_work - started)

    def _submit(self, level: Fraction | float, boxes: list[Box], pool: Pool) -> None:
        part = Part(
            problem=self.evaluator.problem,
            program=self.tree.program,
            references=self.separator.references,
            threads=self.evaluator.threads,
            ties=self.ties,
            sound_rejections=self.evaluator.sound_rejections,
            work=self.part_work,
            floor=self.levels.floor(),
            ceiling=float(min(level, self.levels.top)),
            boxes=boxes,
            pool=pool,
            cuts_told=self.board.told,
        )
        self.helpers.submit(part)

    def _collect(self, level: Fraction | float) -> None:
        part = self.helpers.jobs[0]
        found = self.helpers.collect(self.record.check)
        self.record.absorb(found.record)
        for design in found.designs:
            self.evaluator(design)
        self.board.exchange(part, found)
        self.tree.pool.add(found.cuts)
        # Each box is about as large as all that follow it together.
        waiting = len(self.helpers.jobs)
        split = max(FEW_PARTS - waiting, int(waiting + 1 < MOST_PARTS))
        for boxes in filter(None, [*([box] for box in found.boxes[:split]), found.boxes[split:]]):
            self._submit(level, boxes, found.pool.copy())

    def _add_secants(self) -> None:
        periods = len(self.evaluator.periods)
        work = periods * equilibria_needed(len(self.counts)) * self.equilibrium_work
        if self.tree_work < SECANT_DELAY * work or 0 in self.root.low:
            return
        if not self.secant_makers:
            longest = longest_waits(self.evaluator, self.counts)
            self.secant_makers = [Secants(self.separator, longest, t) for t in range(periods)]
        self.tree.stock()
        for maker in self.secant_makers:
            maker.add_cuts(self.tree.recent if SECANT_DELAY else ())
        self.board.secants += [cut for cut in self.separator.cuts if cut.kind == "crossing"]

    def _improve(self) -> None:
        """The search for a better design gets a share of the work, which falls as that grows."""
        balanced = math.sqrt(self.tree_work * DESIGN_EQUILIBRIA * self.equilibrium_work)
        allowed = min(DESIGN_SHARE * self.tree_work, balanced)
        while self.design_work < allowed and self.levels.is_open:
            before = self.record.work
            if next(self.improver, self) is self:
                break
            self.design_work += self.record.work - before + 50  # a known design costs a little too
        self.tree.stock()
