"""How far all demand may grow before a design fails a standard.

An entry link's inflow can fall as demand grows, so a design that fails might hold again further
on. The search therefore climbs in small steps to the first failure, and does not bisect a wide
range. It would miss only a failure that comes and goes within one step.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cordon.models.costs import as_if_grown, with_queues
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Design, Floats, Id

STEP = 1.1  # the most by which demand grows between two equilibria
TOLERANCE = 2e-5  # of the factor
LEAST, MOST = 1e-3, 100.0  # the factors between which the search looks
GAP = 1e-9


class Headroom(NamedTuple):
    """`link` fails first. It is None if the design still holds at the `factor` `MOST`."""

    factor: float
    link: Id | None
    period: str | None = None


class _Trial(NamedTuple):
    factor: float
    use: Floats  # each queue's inflow, over the most that meets its standards

    @property
    def holds(self) -> bool:
        return bool((self.use <= 1).all())


class _Unconverged(Exception):
    pass


def headroom(evaluator: Evaluator, design: Design) -> Headroom | None:
    """Below 1 for a design that fails as it is. None if an equilibrium is too inexact to tell."""
    problem, solvers = evaluator.problem, [each.precise for each in evaluator.periods]
    costs = [with_queues(each.roads, problem.at(each.period), design) for each in solvers]
    links = costs[0].queue_link

    def trial(factor: float) -> _Trial:
        scaled = [as_if_grown(each, factor) for each in costs]
        states = [evaluator.equilibrium(scaled[each.period], GAP, each) for each in solvers]
        if not all(state.converged for state in states):
            raise _Unconverged
        inflows = np.array([state.flow[links] for state in states])
        return _Trial(factor, inflows / np.maximum([each.knee for each in scaled], 1e-300))

    try:
        holding, failing = _first_failure(trial)
    except _Unconverged:
        return None
    if failing is None:
        return Headroom(MOST, None)
    period, queue = np.unravel_index(failing.use.argmax(), failing.use.shape)
    link = problem.network.link_ids[links[queue]]
    return Headroom(holding, link, [*problem.periods, None][period])


def _first_failure(trial: Callable[[float], _Trial]) -> tuple[float, _Trial | None]:
    """The last factor that holds, and the trial just beyond it."""
    latest, failing = trial(1.0), None
    while not latest.holds:
        if latest.factor < LEAST:
            return 0.0, latest
        latest, failing = trial(latest.factor / 2), latest
    holding, before, misses = latest, _Trial(0.0, 0 * latest.use), 0
    while holding.factor < MOST:
        low, high = holding.factor, failing.factor if failing else math.inf
        if high <= low * (1 + TOLERANCE):
            return low, failing
        guess = _crossing(before, holding)
        if failing and (guess >= high or misses):
            guess = _crossing(holding, failing) if misses < 2 else (low + high) / 2
        nudge = 0.9 * TOLERANCE * low  # a guess that is all but right then closes the range
        latest = trial(min(max(min(guess, high - nudge), low + nudge), low * STEP, MOST))
        if latest.holds:
            before, holding, misses = holding, latest, 0
        else:
            failing, misses = latest, misses + 1
    return MOST, None


def _crossing(one: _Trial, other: _Trial) -> float:
    """Where the first queue reaches its limit, if each goes straight on through both trials."""
    slope = (other.use - one.use) / (other.factor - one.factor)
    rising = slope > 0
    return one.factor + float(((1 - one.use[rising]) / slope[rising]).min(initial=math.inf))
