"""The counts and costs that the exact methods have to consider."""

import math

import numpy as np

from cordon.models.curves import Curves, enclose
from cordon.models.data.cordon import Cordon
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.models.queueing import least_count
from cordon.solvers.exact.reach import reach
from cordon.solvers.judging.evaluator import Evaluator

NO_WAIT = 1e-13  # minutes: below the rounding error of a trip's time


def useful_counts(problem: Problem, budget: float = math.inf, ties: bool = False) -> list[range]:
    """Each link's counts that fit a `budget` in cost units, without those that change nothing.

    Once a link could serve all trips with no wait, further checkpoints leave the equilibrium as it
    is. They are kept only if a side constraint may ask for them, or they are free and `ties` count.
    """
    cordon = problem.required_cordon
    spare = budget - least_budget(cordon)
    ranges = []
    for i, (entry, cost) in enumerate(zip(cordon, cordon.cost_steps, strict=True)):
        most = entry.max_checkpoints
        if cost and spare < cost * most:
            most = min(most, entry.min_checkpoints + int(spare // cost))
        if (cost or not ties) and (problem.side_rows[0][:, i] >= 0).all():
            most = min(most, _ample(entry, float(problem.demand.trips.sum())))
        ranges.append(range(entry.min_checkpoints, max(most, entry.min_checkpoints) + 1))
    return ranges


def useful_curves(evaluator: Evaluator, budget: float, ties: bool) -> Curves:
    """The curves of those counts, as far as traffic can reach."""
    problem, check = evaluator.problem, evaluator.record.check
    counts, longest = useful_counts(problem, budget, ties), np.zeros(len(evaluator.cordon))
    for i, entry in enumerate(evaluator.cordon):
        for count in counts[i]:
            check()
            longest[i] = max(longest[i], entry.longest_wait(count))
    return enclose(problem, counts, reach(evaluator, longest), check)


def _ample(entry: EntryLink, all_trips: float) -> int:
    def suffice(count: int) -> bool:
        return entry.queue(all_trips, count).wait <= NO_WAIT and not entry.failed(all_trips, count)

    if all_trips >= entry.service(entry.max_checkpoints) or not suffice(entry.max_checkpoints):
        return entry.max_checkpoints
    return least_count(all_trips, entry.service_rate, suffice)


def open_budget(evaluator: Evaluator, ties: bool) -> int:
    """The greatest cost, in cost units, at which a design would still be of interest."""
    cordon, best = evaluator.cordon, evaluator.best
    if best is None:
        return cordon.steps([counts[-1] for counts in useful_counts(evaluator.problem, ties=ties)])
    return cordon.steps(best.design) - (not ties)


def least_budget(cordon: Cordon) -> int:
    return cordon.steps([entry.min_checkpoints for entry in cordon])
