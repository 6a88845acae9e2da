"""The speed of single equilibria."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from statistics import geometric_mean, median
from typing import Any

import numpy as np

from cordon.display.tables import Row
from cordon.experiments.benchmark import peers
from cordon.experiments.benchmark.checking import checked_gap
from cordon.experiments.benchmark.timing import best_time, rounded
from cordon.experiments.library.cities import grid_city
from cordon.heuristics.local_search import local_search
from cordon.models.costs import with_queues
from cordon.models.data.problem import Problem
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.compiled import clock
from cordon.support.values import Design

PUBLISHED = ("sioux-falls", "anaheim", "barcelona", "winnipeg", "chicago-sketch")
CHOICE = {"demand.choice.time_coefficient": -0.1, "demand.choice.preference": "observed"}
MOVES = 15


def _cold(
    problem: Problem, gap: float = 1e-10, design: Design = (), threads: int = 1
) -> tuple[float, float, Equilibrium]:
    """The time of a solve from nothing, its checked gap, and its result."""
    solver = PreciseSolver(problem)
    costs = with_queues(solver.roads, problem, design) if design else solver.roads
    solver.solve(costs, 1e-3)  # loads the compiled code
    seconds, state = best_time(lambda: partial(PreciseSolver(problem, threads).solve, costs, gap))
    trips = np.zeros(len(problem.demand.trips))
    trips[solver.pairs.position] = state.trips
    return seconds, rounded(checked_gap(problem, state.flow, design, trips)), state


def assignment() -> Iterator[Row]:
    problems = [load(name) for name in PUBLISHED]
    for peer, gap in ((peers.pytraf, 1e-10), (peers.aequilibrae, 1e-6)):
        ratios = []
        for problem in problems:
            seconds, checked, _ = _cold(problem, gap)
            row: dict[str, Any] = {"network": problem.name, "target": gap, "peer": peer.__name__}
            row |= {"ms": rounded(1e3 * seconds), "checked_gap": checked}
            row |= dict.fromkeys(("peer_ms", "peer_checked_gap", "times_faster"))
            if find_spec(peer.__name__):
                theirs, flow = best_time(partial(peer, problem, gap))
                ratios.append(theirs / seconds)
                row["peer_checked_gap"] = rounded(checked_gap(problem, flow))
                row |= {"peer_ms": rounded(1e3 * theirs), "times_faster": rounded(ratios[-1])}
            yield row
        if ratios:
            mean = {"network": "geometric mean", "times_faster": rounded(geometric_mean(ratios))}
            yield dict.fromkeys(row) | {"peer": peer.__name__} | mean


def threads() -> Iterator[Row]:
    for name, gap in (("chicago-sketch", 1e-10), ("berlin-center", 1e-8)):
        problem = load(name)
        (one, _, first), (two, checked, second) = (_cold(problem, gap, threads=n) for n in (1, 2))
        yield {
            "network": name,
            "one_thread_ms": rounded(1e3 * one),
            "two_threads_ms": rounded(1e3 * two),
            "times_faster": rounded(one / two),
            "checked_gap": checked,
            "same_flows": bool(np.array_equal(first.flow, second.flow)),
        }


def queues() -> Iterator[Row]:
    for name in ("sioux-falls-8", "anaheim-11", "chicago-22"):
        evaluator = Evaluator(problem := load(name))
        local_search(evaluator)
        design = evaluator.best.design if evaluator.best else ()
        free, (cold, checked, _) = _cold(problem)[0], _cold(problem, design=design)
        warm = median(_after_moves(problem, design))
        yield {
            "scenario": name,
            "no_queues_ms": rounded(1e3 * free),
            "queues_ms": rounded(1e3 * cold),
            "ratio": rounded(cold / free),
            "checked_gap": checked,
            "warm_ms": rounded(1e3 * warm),
            "warm_over_cold": rounded(warm / cold),
        }


def _after_moves(problem: Problem, design: Design) -> Iterator[float]:
    """The time to solve again after one checkpoint has moved between two links drawn at random."""
    rng, solver = np.random.default_rng(0), PreciseSolver(problem)
    for _ in range(MOVES):
        moved = np.array(design)
        giver = rng.choice(np.flatnonzero(moved > 1))
        moved[giver] -= 1
        moved[rng.choice(np.delete(np.arange(len(moved)), giver))] += 1
        solver.solve(with_queues(solver.roads, problem, design))
        costs, started = with_queues(solver.roads, problem, moved.tolist()), clock()
        solver.solve(costs)
        yield clock() - started


def choice() -> Iterator[Row]:
    """With no preferences, choice redraws the whole trip table, which is the harder case."""
    for name in PUBLISHED:
        fixed = _cold(load(name))[0]
        observed = _cold(load(name, CHOICE))
        plain = _cold(load(name, CHOICE | {"demand.choice.preference": {}}))
        yield {
            "network": name,
            "fixed_ms": rounded(1e3 * fixed),
            "ratio_observed": rounded(observed[0] / fixed),
            "ratio_no_preferences": rounded(plain[0] / fixed),
            "checked_gap": max(observed[1], plain[1]),
        }


def scaling() -> Iterator[Row]:
    """A solver must visit every link from every origin, and load a route for every pair."""
    for size, zones in ((32, 40), (101, 40), (32, 400)):
        problem = grid_city(size, inside=size // 4, zones=zones)
        seconds, checked, state = _cold(problem, 1e-8)
        tracemalloc.start()
        solver = PreciseSolver(problem)
        solver.solve(solver.roads, 1e-8)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield {
            "links": len(problem.network.tails),
            "origins": len(solver.pairs.origin_node),
            "pairs": len(state.trips),
            "ms": rounded(1e3 * seconds),
            "MB": rounded(peak / 1e6),
            "checked_gap": checked,
        }
