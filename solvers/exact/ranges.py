"""The counts and costs that the exact methods have to consider."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cordon.models.curves import Curves, enclose
from cordon.models.data.cordon import Cordon
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.solvers.exact.inflow_bounds import inflow_bounds
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.support.values import Floats

NO_WAIT = 1e-13  # minutes: below the rounding error of a trip's time


def useful_counts(problem: Problem, budget: float = math.inf, ties: bool = False) -> list[range]:
    """Each link's counts that fit a `budget` in cost units, without those that change nothing.

    Once a link could serve all trips with no wait, further checkpoints leave the equilibrium as it
    is. They are kept only if a side constraint may ask for them, or if they tie and `ties` count.
    """
    cordon = problem.required_cordon
    spare = min(budget, problem.objective.budget_steps(cordon)) - least_budget(cordon)
    all_trips = max(float(demand.trips.sum()) for demand in problem.demands)
    ranges = []
    for i, (entry, cost) in enumerate(zip(cordon, cordon.cost_steps, strict=True)):
        most = entry.max_checkpoints
        if cost and spare < cost * most:
            most = min(most, entry.min_checkpoints + int(spare // cost))
        if (not ties or (cost and problem.criterion.from_counts)) and (
            problem.side_rows[0][:, i] >= 0
        ).all():
            own = [problem.at(t).required_cordon.entries[i] for t in range(len(problem.demands))]
            most = min(most, _ample(own, all_trips))
        ranges.append(range(entry.min_checkpoints, max(most, entry.min_checkpoints) + 1))
    return ranges


def useful_curves(evaluator: Evaluator, budget: float, ties: bool) -> Curves:
    return _curves(evaluator, useful_counts(evaluator.problem, budget, ties))


def whole_curves(evaluator: Evaluator) -> Curves:
    return _curves(evaluator, [entry.counts for entry in evaluator.cordon])


def _curves(evaluator: Evaluator, counts: Sequence[range]) -> Curves:
    """Those of the `counts`, as far as traffic can reach."""
    longest = (longest_waits(evaluator, counts, t) for t in range(len(evaluator.periods)))
    most = np.array([inflow_bounds(evaluator, waits, t) for t, waits in enumerate(longest)])
    return enclose(evaluator.problem, counts, most, evaluator.record.check)


def longest_waits(evaluator: Evaluator, counts: Sequence[range], period: int) -> Floats:
    """The longest that each link's standards allow, with any of its `counts`."""
    longest = np.zeros(len(counts))
    for i, entry in enumerate(evaluator.problem.at(period).required_cordon):
        for count in counts[i]:
            evaluator.record.check()
            longest[i] = max(longest[i], entry.longest_wait(count))
    return longest


def _ample(periods: Sequence[EntryLink], all_trips: float) -> int:
    """An allowed count that serves all trips with no wait, if one is found; else the greatest."""

    def suffice(count: int) -> bool:
        waits = (entry.queue(all_trips, count).wait for entry in periods)
        return max(waits) <= NO_WAIT and not any(e.failed(all_trips, count) for e in periods)

    counts = periods[0].counts
    if not (all(entry.model.falls_with_count for entry in periods) and suffice(counts[-1])):
        return counts[-1]
    # A user's standard may fail at more checkpoints. Bisection still ends on a count that it tried.
    return counts[bisect_left(counts, True, key=suffice)]


def open_budget(evaluator: Evaluator, ties: bool) -> int:
    """The greatest cost, in cost units, at which a design would still be of interest."""
    cordon, best = evaluator.cordon, evaluator.best
    if best is None or not evaluator.criterion.from_counts:
        return cordon.steps([counts[-1] for counts in useful_counts(evaluator.problem, ties=ties)])
    return cordon.steps(best.design) - (not ties)


def ceiling(evaluator: Evaluator, ties: bool) -> Fraction | float:
    """The greatest objective at which a design would still be of interest."""
    objective, best = evaluator.problem.objective, evaluator.record.cost
    if objective.criterion.from_counts:
        return open_budget(evaluator, ties) * evaluator.cordon.cost_unit
    if best is None:
        return math.inf
    return best + objective.tolerance(best) if ties else best - objective.criterion.floor / 2


def contenders(evaluator: Evaluator) -> list[Verdict]:
    """The best design so far and those that tie with it, in order of rank."""
    if (best := evaluator.record.cost) is None:
        return []
    most = best + evaluator.problem.objective.tolerance(best)
    tied = (each for each in evaluator.verdicts.values() if each.feasible and each.rank[0] <= most)
    return sorted(tied, key=lambda verdict: verdict.rank)


def least_budget(cordon: Cordon) -> int:
    return cordon.steps([entry.min_checkpoints for entry in cordon])
