"""The two searches behind a frontier: cost against longest wait, and against total wait.

Each solves the problem under one limit after another. A proved answer settles a whole range of
limits, and the next limit is taken from the unsettled range that is nearest to the scenario's own.
So a search that is cut short has the points that matter most.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cordon.methods.options import Options
from cordon.models.data.objective import Objective
from cordon.models.data.problem import Problem
from cordon.models.queues.standards import WAIT_TOLERANCE
from cordon.questions.solve import solve
from cordon.results.result import Result
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record

SHORTEST_WAIT = 1e-3  # minutes, and veh·h an hour; where a frontier ends
RESOLUTION = 2 * WAIT_TOLERANCE  # minutes; waits that differ by less count as equal


class Probe(NamedTuple):
    """The result under one `limit`, a wait or a budget. Its design needs a limit of `needs`."""

    limit: float
    needs: float
    result: Result

    @property
    def settled(self) -> bool:
        return self.result.status in ("optimal", "infeasible") and not self.result.stopped

    @property
    def bound(self) -> float:
        return math.inf if self.result.status == "infeasible" else self.result.lower_bound or 0.0


def wait_probes(
    problem: Problem, longest: float, only_shortest: bool, options: Options
) -> Iterator[Probe]:
    """Least costs under one wait limit for all links, of at most `longest`."""
    cordon, clock = problem.required_cordon, Record(options.time_limit)
    probes: list[Probe] = []

    def at(limit: float, method: str) -> Probe:
        def prime(evaluator: Evaluator) -> None:
            evaluator.record.raise_bound(
                max((p.bound for p in probes if p.limit >= limit), default=0)
            )
            # Each limit lies a hair below a known design's wait, where only computed waits decide.
            evaluator.sound_rejections.add("close")

        limited = problem.with_cordon(cordon.with_values(max_wait=limit))
        result = solve(limited, _with_time_left(options, clock, method), prime=prime)
        return Probe(limit, result.max_wait or 0.0, result)

    # For one budget, the points on the way are of no interest, so a heuristic skips most of them.
    trial = longest
    while only_shortest and trial > SHORTEST_WAIT:
        quick = at(trial, "local-search")
        if quick.result.design is None:
            break
        yield quick._replace(result=replace(quick.result, lower_bound=None), limit=-math.inf)
        if quick.result.stopped:
            return
        longest, trial = max(quick.needs + RESOLUTION, SHORTEST_WAIT), quick.needs / 2
    own = max(entry.max_wait or longest for entry in cordon)
    start = longest if only_shortest else min(max(own, SHORTEST_WAIT), longest)
    limit: float | None = start
    while limit is not None:
        probes.append(at(limit, "exact"))
        yield probes[-1]
        if probes[-1].result.stopped:
            return
        limit = _next(probes, start, SHORTEST_WAIT, longest, RESOLUTION, lambda wait: 2 * wait)


def budget_probes(problem: Problem, only_one: bool, options: Options) -> Iterator[Probe]:
    """Least total waits: down from the problem's budget or, without one, up from the least cost."""
    cordon, clock = problem.required_cordon, Record(options.time_limit)
    most = cordon.cost([entry.max_checkpoints for entry in cordon])
    if (start := problem.objective.budget) is not None:
        start = most = min(start, most)
    else:
        cheapest = solve(replace(problem, objective=Objective()), _with_time_left(options, clock))
        start = most if cheapest.cost is None else cheapest.cost
    least = cordon.cost([entry.min_checkpoints for entry in cordon])
    dearest = max(entry.cost for entry in cordon)
    unit = max(float(cordon.cost_unit), 1e-11 * most)  # costs count to 12 digits
    probes: list[Probe] = []
    limit: float | None = start
    while limit is not None:
        result = solve(problem.with_objective("total_wait", limit), _with_time_left(options, clock))
        probes.append(Probe(limit, result.cost or 0.0, result))
        yield probes[-1]
        if result.stopped or only_one:
            return
        if result.objective is not None and result.objective < SHORTEST_WAIT:
            most = min(most, limit)
        limit = _next(probes, start, least, most, unit, lambda cost: cost + dearest)


def _with_time_left(options: Options, clock: Record, method: str = "exact") -> Options:
    left = options.time_limit and max(clock.seconds_left, 1e-3)
    return replace(options, method=method, time_limit=left)


def _next(
    probes: Sequence[Probe],
    start: float,
    least: float,
    most: float,
    step: float,
    stride: Callable[[float], float],
) -> float | None:
    """The next limit to try, from the unsettled range that is nearest to `start`.

    Below `start` that is the range's top. Above it, it is one `stride` up from the range's bottom.
    """
    choices = []
    for bottom, top in _unsettled(probes, least, most, step):
        is_above = top >= start and bottom >= 0
        limit = min(top, stride(bottom)) if is_above else top
        distance = max(start - top, bottom - start, 0.0)
        # Relative to the lesser limit, so that half of `start` is as near as twice `start`.
        choices.append((distance / (min(start, limit) or 1), limit))
    return max(min(choices)[1], 0.0) if choices else None


def _unsettled(
    probes: Sequence[Probe], least: float, most: float, step: float
) -> Iterator[tuple[float, float]]:
    """The ranges (bottom, top] between the probes. Each probe answers from `needs` to `limit`."""
    answered = sorted((min(probe.needs, probe.limit), probe.limit) for probe in probes)
    bottom, rounding = -math.inf, 1e-6 * step
    for low, high in [*answered, (most + step, math.inf)]:
        top = low - step
        if top > bottom + rounding and top >= least - rounding:
            yield bottom, top
        bottom = max(bottom, high)
