"""A descent that finds a good design in few equilibria.

From the first design it takes a checkpoint away, and repairs the result by moving
checkpoints from links with room to spare to overloaded ones, least overloaded design first.
For another objective than cost, it goes from the first feasible design to better neighbours.
"""

import heapq
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from cordon.heuristics.starts import first_design, nearest_allowed
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.support.values import Design

TRIES_PER_LINK = 12  # designs judged without success before the search ends
BRANCHES = 3  # links that may gain, and links that may give, in one move


def local_search(evaluator: Evaluator, patience: float = math.inf) -> None:
    """It gives up on a cheaper design after so much work as `patience`, if not before."""
    if (start := first_design(evaluator)) is None:
        return
    if evaluator.best is None and not _improve(evaluator, start):
        most = [entry.max_checkpoints for entry in evaluator.cordon]
        evaluator(nearest_allowed(evaluator, most) or most)
    step = partial(_improve, patience=patience) if evaluator.criterion.from_counts else _descend
    while evaluator.best and step(evaluator, evaluator.best):
        pass


def _descend(evaluator: Evaluator, start: Verdict) -> bool:
    """For any objective: go to the first better design that adds, moves or removes a checkpoint."""
    # Where drivers wait longest in all, one more checkpoint tends to help most.
    order = np.argsort(np.multiply(start.inflows, start.waits or 0.0), kind="stable").tolist()
    moves = [{taker: 1} for taker in order[::-1]]
    moves += [{giver: -1, taker: 1} for taker in order[::-1] for giver in order if giver != taker]
    for move in moves + [{giver: -1} for giver in order]:
        design = [count + move.get(i, 0) for i, count in enumerate(start.design)]
        if not evaluator.problem.broken_rules(design):
            verdict = evaluator(design)
            if verdict.feasible and verdict.rank[0] < start.rank[0]:
                return True
    return False


def _improve(evaluator: Evaluator, start: Verdict, patience: float = math.inf) -> bool:
    """Look near `start` for a feasible design that costs less than the best so far."""
    ceiling = evaluator.cordon.steps(evaluator.best.design) if evaluator.best else math.inf
    waiting: list[tuple[float, Design]] = []
    seen, verdict, end = {start.design}, start, evaluator.record.work + patience
    for _ in range(TRIES_PER_LINK * len(start.design)):
        for rank, design in enumerate(_neighbours(evaluator, verdict, ceiling)):
            if design not in seen and not evaluator.problem.broken_rules(design):
                seen.add(design)
                # The first removal is tried at once; the others wait until repairs look poor.
                promise = rank * 1.0 if verdict.feasible else verdict.violation * (1 + rank / 4)
                heapq.heappush(waiting, (promise, design))
        if not waiting or evaluator.record.work > end:
            break
        verdict = evaluator(heapq.heappop(waiting)[1])
        if verdict.feasible:
            return True
    return False


def _neighbours(evaluator: Evaluator, verdict: Verdict, ceiling: float) -> Iterator[Design]:
    """Designs one move away that cost less than `ceiling`, the most promising first."""
    cordon, design = evaluator.cordon, verdict.design
    if not verdict.overloads:
        return
    rates = [MINUTES_PER_HOUR * entry.service_rate for entry in cordon]
    order = sorted(range(len(design)), key=lambda i: verdict.overloads[i] / rates[i])
    givers = [i for i in order if design[i] > cordon.entries[i].min_checkpoints]
    takers = [i for i in reversed(order) if design[i] < cordon.entries[i].max_checkpoints]
    moves: list[dict[int, int]]
    if verdict.feasible:
        moves = [{giver: -1} for giver in givers]
        moves += [{i: -design[i]} for i in givers if cordon.entries[i].min_checkpoints == 0]
        moves += [{giver: -1, taker: 1} for giver in givers for taker in takers if giver != taker]
    else:
        moves = [{taker: 1} for taker in takers[:BRANCHES]]
        ranks = sorted(np.ndindex(len(givers[:BRANCHES]), len(takers[:BRANCHES])), key=sum)
        moves += [{givers[g]: -1, takers[t]: 1} for g, t in ranks if givers[g] != takers[t]]
    for move in moves:
        moved = tuple(count + move.get(i, 0) for i, count in enumerate(design))
        if cordon.steps(moved) < ceiling:
            yield moved
