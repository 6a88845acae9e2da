"""Simulated annealing, one checkpoint at a time.

To lower the cost it wanders among designs that are cheaper than the best so far, and minimises the
logarithm of their violation. For another objective it wanders among the feasible designs. Each
round starts again from the best design, and cools.
"""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from cordon.heuristics.starts import first_design
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.support.values import Bools, Floats, Ints

STEPS_PER_LINK, ROUNDS = 25, 10
HOT, COLD = 0.3, 0.03  # in the logarithm of the violation
OBJECTIVE_SCALE = 0.05  # a change of this share of the objective counts as 1 in that logarithm
GUIDED = 0.7  # the share of moves that take from a link with room, and give to an overloaded one
JUMPS = 0.05  # the share of moves that close a link, where that is allowed


def annealing(evaluator: Evaluator, rng: np.random.Generator) -> None:
    start = first_design(evaluator)
    steps = ROUNDS * STEPS_PER_LINK * len(evaluator.cordon)
    for _ in islice(annealing_steps(evaluator, rng, start), steps if start else 0):
        pass


def annealing_steps(
    evaluator: Evaluator, rng: np.random.Generator, start: Verdict | None = None
) -> Iterator[None]:
    """Try one move for each step, without end."""
    cordon, length = evaluator.cordon, STEPS_PER_LINK * len(evaluator.cordon)
    current = best = None
    for step in count():
        if current is None or step % length == 0 or evaluator.best is not best:
            best = evaluator.best
            current = best or start or evaluator([entry.max_checkpoints for entry in cordon])
        temperature = HOT * (COLD / HOT) ** (step % length / length)
        trial = evaluator(_move(evaluator, rng, current))
        before, after = _energy(evaluator, current), _energy(evaluator, trial)
        if before == math.inf or after <= before + temperature * rng.exponential():
            current = trial
        yield


def _energy(evaluator: Evaluator, verdict: Verdict) -> float:
    best = evaluator.record.cost
    if best is None or evaluator.criterion.from_counts:
        # The moves are guided by overloads, so it does not settle on a design that has none.
        is_overloaded = any(each > 0 for each in verdict.overloads)
        return math.log(verdict.violation) if is_overloaded else math.inf
    if verdict.objective is None:
        return math.inf
    return verdict.objective / (OBJECTIVE_SCALE * (abs(best) or 1.0))


def _move(evaluator: Evaluator, rng: np.random.Generator, verdict: Verdict) -> Ints:
    """Give a checkpoint to one link, and take from others until the design is cheap enough."""
    cordon, objective, best = evaluator.cordon, evaluator.problem.objective, evaluator.best
    design, costs = np.array(verdict.design), np.array(cordon.cost_steps)
    low, high = np.array([(entry.min_checkpoints, entry.max_checkpoints) for entry in cordon]).T
    need = np.array(verdict.overloads or np.zeros(len(design))) / [e.service(1) for e in cordon]
    need = need if rng.random() < GUIDED else np.zeros(len(design))
    ceiling = objective.budget_steps(cordon)
    if best and objective.criterion.from_counts:
        ceiling = cordon.steps(best.design) - 1
    others = np.ones(len(design), bool)
    if (taker := _draw(rng, design < high, need)) is not None:
        design[taker] += 1
        others[taker] = False
    if (
        rng.random() < JUMPS
        and (closed := _draw(rng, (low == 0) & (design > 0), -need)) is not None
    ):
        design[closed] = 0
    # Where the cost does not ask for it, a side constraint or the objective may.
    for _ in range(
        rng.choice(3, p=[0.6, 0.3, 0.1]) if cordon.steps(design.tolist()) <= ceiling else 0
    ):
        if (giver := _draw(rng, design > low, -need)) is not None:
            design[giver] -= 1
    while cordon.steps(design.tolist()) > ceiling:
        givers = (design > low) & (costs > 0)
        if (
            giver := _draw(rng, givers & others if (givers & others).any() else givers, -need)
        ) is None:
            break
        design[giver] -= 1
    return design


def _draw(rng: np.random.Generator, allowed: Bools, preference: Floats) -> int | None:
    """One of the `allowed` links; the higher its preference ranks, the likelier."""
    if not len(links := np.flatnonzero(allowed)):
        return None
    ranked = links[np.lexsort((rng.random(len(links)), -preference[links]))]
    return int(ranked[int(len(links) * rng.random() ** 2)])
