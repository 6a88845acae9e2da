"""Branch and cut on the single-level model, up to one cutoff after another."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from cordon.models.cuts import Cut
from cordon.solvers.exact import resuming
from cordon.solvers.exact.cutoffs import Cutoffs
from cordon.solvers.exact.effort import Effort
from cordon.solvers.exact.nodes.pool import new_pool
from cordon.solvers.exact.nodes.program import read_program
from cordon.solvers.exact.ranges import open_budget, useful_counts, useful_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.exact.subtrees import OpenBoxes, Outcome, Subtree, search_subtree
from cordon.solvers.exact.tree import Box, Tree
from cordon.solvers.judging.evaluator import Evaluator
from cordon.storage.proofs import ProofStore
from cordon.support.workers import WorkerPool, Workers, worker_pool


def branch_and_cut(
    evaluator: Evaluator,
    first_design: Callable[[], object] = lambda: None,
    ties: bool = False,
    cuts: list[Cut] | None = None,
    *,
    improver: Iterable[object] = (),
    workers: Workers | None = None,
    store: ProofStore | None = None,
) -> None:
    """Prove the optimum. With `ties`, judge every design that may tie with it.

    `first_design` searches for one, and each step of `improver` may find a better one. Given a list
    `cuts`, the search stays in this process, keeps to cuts that a MILP can take, and appends them.
    """
    separator, workers = Separator(evaluator), workers or Workers()
    record, cutoffs, resumed = evaluator.record, Cutoffs(evaluator, ties), None
    if store and (saved := store.get()):
        resumed = resuming.restore(saved[0], evaluator, cutoffs)
        record.raise_bound(float(cutoffs.bound))
        record.note(f"The proof went on from {store.path.name}, which release {saved[1]} saved.")
    if resumed is None or (evaluator.best is None and cutoffs.is_open):
        first_design()
    evaluator.rough_excess = separator.excess
    try:
        with worker_pool(search_subtree, workers.count or 1, workers.scheduler) as pool:
            search = None
            while cutoffs.is_open:
                record.raise_bound(float(cutoffs.bound))
                search = search or _Search(separator, cutoffs, cuts, pool, improver, store)
                search.up_to(*resumed or search.next_cutoff(), may_retreat=not resumed)
                resumed = None
        if store:
            store.finish(resuming.state_of(evaluator, cutoffs, cutoffs.bound, []))
    finally:
        if store:
            store.flush()
    record.raise_bound(math.inf if evaluator.criterion.from_counts else float(cutoffs.bound))


class _Search:
    def __init__(
        self,
        separator: Separator,
        cutoffs: Cutoffs,
        cuts: list[Cut] | None,
        workers: WorkerPool[Subtree, Outcome],
        improver: Iterable[object],
        store: ProofStore | None,
    ) -> None:
        evaluator = self.evaluator = separator.evaluator
        self.cutoffs, self.store, self.may_share = cutoffs, store, cuts is None
        problem, budget = evaluator.problem, open_budget(evaluator, cutoffs.ties)
        separator.seed()
        counts = useful_counts(problem, budget, cutoffs.ties)
        program = read_program(problem, useful_curves(evaluator, budget, cutoffs.ties))
        pool = new_pool(len(evaluator.cordon), len(problem.demands))
        self.tree = Tree(separator, program, pool, cuts, for_milp=cuts is not None)
        self.effort = Effort(separator, counts, improver)
        self.open = OpenBoxes(self.tree, cutoffs, workers, self.effort.subtree)
        root = Box(tuple(own[0] for own in counts), tuple(own[-1] for own in counts))
        # Cutoffs that were put aside, the lowest last. Up to each, only its boxes are still open.
        self.put_aside: list[tuple[Fraction | float, list[Box]]] = [(math.inf, [root])]

    def next_cutoff(self) -> tuple[Fraction | float, list[Box]]:
        while self.cutoffs.has_passed(self.put_aside[-1][0]):
            self.put_aside.pop()
        highest, boxes = self.put_aside[-1]
        return min(self.cutoffs.next(), highest), boxes

    def up_to(self, cutoff: Fraction | float, boxes: list[Box], may_retreat: bool) -> None:
        """Judge or rule out all in `boxes` up to `cutoff`, unless a lower one should come first."""
        cutoffs, effort, evaluator = self.cutoffs, self.effort, self.evaluator
        started, had_design = effort.on_tree, evaluator.best is not None
        # After a cutoff that took long, the workers need not wait to see that this one does too.
        alone = effort.slice if cutoffs.last_work > effort.subtree else effort.subtree
        self.open.start(boxes, cutoff)
        while cutoffs.is_open and self.open:
            if evaluator.best and not had_design:
                self.open.drop()
                return
            spent = effort.on_tree - started
            if may_retreat and self.open.are_here and cutoffs.retreat(cutoff, spent, effort.slice):
                self.put_aside.append((cutoff, self.open.all()))
                return
            if self.store:
                self.store.offer(resuming.state_of(evaluator, cutoffs, cutoff, self.open.all()))
            with effort.counted():
                self.open.advance(effort.slice, share=self.may_share and spent >= alone)
            if self.open:
                self._call_on_aids()
        self.open.drop()
        cutoffs.passed(cutoff, effort.on_tree - started)

    def _call_on_aids(self) -> None:
        tree = self.tree
        if self.effort.secants_are_due:
            tree.stock()
            self.effort.make_secants(tree.recent)
            self.open.secants += [cut for cut in tree.separator.cuts if cut.kind == "crossing"]
        self.effort.improve(lambda: self.cutoffs.is_open)
        tree.stock()
