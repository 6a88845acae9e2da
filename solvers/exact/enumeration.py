"""Exhaustive search in order of cost: slow, plain, and the ground truth for the other methods."""

import heapq
import math
from collections.abc import Iterator

from cordon.models.data.cordon import Cordon
from cordon.models.data.problem import Problem
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.errors import InputError
from cordon.support.values import Design

MAX_DESIGNS = 1_000_000


def check_enumerable(problem: Problem) -> None:
    size = math.prod(len(entry.counts) for entry in problem.required_cordon)
    if size > MAX_DESIGNS:
        other = "exact" if problem.criterion.is_linear else "annealing"
        count = f"{size:,}" if size < 10**40 else f"about 10^{math.log10(size):.0f}"
        raise InputError(
            f"There are {count} designs, and enumerate takes at most {MAX_DESIGNS:,}. "
            f"Use the method {other}, or lower max_checkpoints."
        )


def enumerate_designs(evaluator: Evaluator) -> None:
    """Judge every design within the budget or, to minimise cost, up to the optimum and its ties.

    Feasibility is not monotone in the counts, so the only designs skipped are those that cannot
    serve the traffic that must cross.
    """
    cordon, record, objective = evaluator.cordon, evaluator.record, evaluator.problem.objective
    check_enumerable(evaluator.problem)
    budget = objective.budget_steps(cordon)
    for design in designs_by_cost(cordon):
        if objective.criterion.from_counts:
            record.raise_bound(cost := cordon.cost(design))
            if record.cost is not None and cost > record.cost:
                return
        if cordon.steps(design) > budget:
            break
        record.check()
        if evaluator.may_serve(design):
            evaluator(design)
    record.raise_bound(math.inf)


def designs_by_cost(cordon: Cordon) -> Iterator[Design]:
    """Every design once, the cheapest first."""
    least = tuple(entry.min_checkpoints for entry in cordon)
    # Raising only the link raised last, or a later one, reaches each design by one path.
    waiting = [(0, least, 0)]
    while waiting:
        extra, design, first = heapq.heappop(waiting)
        yield design
        for i in range(first, len(design)):
            if design[i] < cordon.entries[i].max_checkpoints:
                raised = (*design[:i], design[i] + 1, *design[i + 1 :])
                heapq.heappush(waiting, (extra + cordon.cost_steps[i], raised, i))
