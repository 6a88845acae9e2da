"""Branch and cut on the single-level model, one budget after another.

A tight budget prunes far more than the incumbent's cost does. So the bound is raised in steps, each
by a tree that shows that nothing is feasible within a budget. The cuts carry over.
"""

import math
from collections.abc import Sequence

from cordon.models.cuts import Cut
from cordon.solvers.exact.pool import Pool
from cordon.solvers.exact.ranges import least_budget, open_budget, useful_curves
from cordon.solvers.exact.relaxation import Matrix
from cordon.solvers.exact.separation import Separator
from cordon.solvers.exact.tree import Tree
from cordon.solvers.judging.evaluator import Evaluator


def branch_and_cut(
    evaluator: Evaluator,
    first_design: Sequence[int] | None = None,
    ties: bool = False,
    cuts: list[Cut] | None = None,
) -> None:
    """Prove the optimum. With `ties`, judge every design that may tie with it.

    The cuts that the proof uses are appended to `cuts`.
    """
    problem, cordon, record = evaluator.problem, evaluator.cordon, evaluator.record
    if first_design is not None:
        evaluator(first_design)
    known = (record.lower_bound or 0.0) / cordon.cost_unit
    bound, top = max(least_budget(cordon), round(known * (1 - 1e-14))), open_budget(evaluator, ties)
    if bound <= top:
        separator = Separator(evaluator, cuts)
        separator.seed()
        curves = useful_curves(evaluator, top, ties)
        shared = (separator, curves, Matrix(problem, curves), Pool(separator.cuts, len(cordon)))
        root = Tree(*shared, curves.first, top)
        bound = max(bound, math.ceil(min(root.root_bound(), top + 1)))
        usual_step = max(sum(cordon.cost_steps) // len(cordon), 1)
        step, last_work = usual_step, 0
        while bound <= (top := open_budget(evaluator, ties)):
            record.raise_bound(float(bound * cordon.cost_unit))
            budget = top if evaluator.best is None else min(bound + step - 1, top)
            tree = Tree(*shared, root.stretches, budget)
            if tree.search():
                bound = budget + 1
                # Stride out while the trees stay small, so that the bound is fresh at any time.
                step = 2 * step if tree.work < 1.2 * last_work else max(step // 2, usual_step)
                last_work = tree.work
    record.raise_bound(math.inf)
