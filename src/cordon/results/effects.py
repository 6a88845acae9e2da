"""What a design does to the traffic. These figures take equilibria of their own."""

from dataclasses import dataclass, field, replace

import numpy as np

from cordon.models.data.problem import Problem
from cordon.results.queues import fitting_limits
from cordon.solvers.equilibrium.base import NoRouteError
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.headroom import Headroom, headroom
from cordon.solvers.judging.record import Record, Stop
from cordon.solvers.judging.traffic import Traffic
from cordon.solvers.judging.unlimited import unlimited_design
from cordon.support.values import Design, Floats, Id

MOST_GAINS = 10
LEAST_GAIN = 1.0  # veh/h


@dataclass(frozen=True, eq=False)
class Effects:
    """`without` has the flows without checkpoints, for each period. What is not known is empty.

    For an infeasible problem, `needs` is a design that would do if counts were not limited.
    `queue_limits` would keep on their links the queues that do not fit, and can be met.
    `stopped` is "time limit" or "interrupt" if that kept some figure from being worked out.
    """

    without: tuple[Floats, ...] = ()
    headroom: Headroom | None = None
    needs: Design | None = None
    stopped: str | None = None
    queue_limits: dict[Id, float] = field(default_factory=dict)


def effects_of(traffic: Traffic, infeasible: bool = False, seconds: float | None = None) -> Effects:
    problem, design, found = traffic.problem, traffic.design, Effects()
    try:
        evaluator = Evaluator(problem, record=Record(seconds))
        roads = evaluator.precise.roads
        states = [evaluator.equilibrium(roads, solver=each.precise) for each in evaluator.periods]
        if all(state.converged for state in states):
            found = Effects(tuple(state.flow for state in states))
        if infeasible:
            return replace(found, needs=unlimited_design(problem, evaluator.record))
        if design is None:
            return found
        found = replace(found, headroom=headroom(evaluator, design))
        return replace(found, queue_limits=fitting_limits(traffic, evaluator.record))
    except NoRouteError:
        return found
    except Stop as stop:
        return replace(found, stopped=str(stop))
    except KeyboardInterrupt:  # as in a search, the answer so far is not lost
        return replace(found, stopped="interrupt")


def gaining_links(problem: Problem, before: Floats, after: Floats) -> list[int]:
    """The positions of the roads that gain most traffic. A zone's connector is no road."""
    network, gain = problem.network, after - before
    rising = np.flatnonzero(gain >= LEAST_GAIN)
    roads = (
        int(i)
        for i in rising[np.argsort(-gain[rising].round(3), kind="stable")]
        if network.centroids.isdisjoint((network.tails[i], network.heads[i]))
    )
    return [position for position, _ in zip(roads, range(MOST_GAINS), strict=False)]
