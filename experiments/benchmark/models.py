"""What a peak, another delay and a user's own functions cost, over the steady state with BPR."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cordon.display.tables import Row
from cordon.experiments.benchmark.timing import best_time, rounded
from cordon.heuristics.starts import first_design
from cordon.methods.options import Options
from cordon.models.costs import with_queues
from cordon.models.data.problem import Problem
from cordon.models.queueing import mean_wait
from cordon.questions.solve import solve
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.evaluator import Evaluator

Change = Callable[[Problem], Problem]


def _peak(problem: Problem) -> Problem:
    return problem.with_cordon(problem.required_cordon.with_values(peak=60))


def _own_delay(problem: Problem) -> Problem:
    alpha, beta = float(problem.network.alpha.max()), float(problem.network.beta.max())
    return problem.with_delay(lambda load: 1 + alpha * load**beta)


def _steep(problem: Problem) -> Problem:
    """Like the conical delay, it doubles a time at capacity. More routes then come into use."""
    return replace(problem, network=replace(problem.network, alpha=np.sign(problem.network.alpha)))


CHANGES: dict[str, Change] = {
    "peak": _peak,
    "own BPR": _own_delay,
    "own M/M/c": lambda problem: problem.with_wait(mean_wait),
    "steep BPR": _steep,
    "conical": lambda problem: problem.with_delay("conical"),
    "akcelik": lambda problem: problem.with_delay("akcelik"),
}


def _equilibrium(problem: Problem) -> tuple[float, int]:
    """The time and the rounds of a solve from nothing, for the problem's own first design."""
    verdict = first_design(Evaluator(problem))
    assert verdict is not None
    costs = with_queues(PreciseSolver(problem).roads, problem, verdict.design)
    seconds, state = best_time(lambda: partial(PreciseSolver(problem).solve, costs))
    return seconds, state.iterations


def equilibria() -> Iterator[Row]:
    for name in ("sioux-falls-8", "anaheim-11", "chicago-22"):
        usual, rounds = _equilibrium(problem := load(name))
        for model, change in CHANGES.items():
            seconds, own = _equilibrium(change(problem))
            row = {"scenario": name, "model": model, "ratio": rounded(seconds / usual)}
            yield row | {"ms": rounded(1e3 * seconds), "rounds": own, "usual_rounds": rounds}


def _proof(problem: Problem, change: Change) -> tuple[float, dict[str, Any]]:
    """Each repeat has a service rate of its own, in the last bits, and so makes its tables anew."""
    nudges, cordon = iter(range(100)), problem.required_cordon

    def changed() -> Problem:
        rate = cordon.entries[0].service_rate * (1 + 1e-15 * next(nudges))
        return change(replace(problem, cordon=cordon.with_values(service_rate=rate)))

    seconds, result = best_time(lambda: lambda: solve(changed(), Options()))
    return seconds, {"status": result.status, "cost": result.cost, "nodes": result.nodes}


def proofs() -> Iterator[Row]:
    for name in ("nguyen-dupuis", "sioux-falls-8"):
        usual = _proof(problem := load(name), lambda same: same)[0]
        for model in ("peak", "own BPR", "own M/M/c"):
            seconds, outcome = _proof(problem, CHANGES[model])
            row = {"scenario": name, "model": model, "ratio": rounded(seconds / usual)}
            yield row | {"seconds": rounded(seconds)} | outcome
