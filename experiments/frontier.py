"""The exact trade-off between cost and waiting."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.experiments.trade_offs import (
    RESOLUTION,
    SHORTEST_WAIT,
    Probe,
    budget_probes,
    wait_probes,
)
from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.models.queues.standards import CLOSE_MINUTES, CLOSE_SHARE
from cordon.questions.diagnosis import explain_infeasibility
from cordon.results.words import only_wait_limits
from cordon.solvers.judging.record import Record
from cordon.support.errors import InputError
from cordon.support.values import Design, number

LONGEST_WAIT = 60.0  # minutes; where the frontier ends


class Point(NamedTuple):
    cost: float
    max_wait: float
    design: Design
    proved: bool


class TotalWaitPoint(NamedTuple):
    cost: float
    max_wait: float
    design: Design
    proved: bool
    total_wait: float


def wait_of(point: Point | TotalWaitPoint) -> float:
    """The wait that is traded against cost."""
    return point.total_wait if isinstance(point, TotalWaitPoint) else point.max_wait


def _in_words(point: Point | TotalWaitPoint) -> str:
    if isinstance(point, TotalWaitPoint):
        return (
            f"cost {amount(point.cost)} buys a total wait of {point.total_wait:,.6g} veh·h an hour"
        )
    return f"cost {amount(point.cost)} buys a longest wait of {point.max_wait:.4f} min"


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Summary):
    """`complete` says that no point is missing; `stopped`, what ended the search early."""

    kind = "frontier"
    problem: Problem
    points: tuple[Point | TotalWaitPoint, ...]
    budget: float | None
    longest_wait: float
    complete: bool
    stopped: str | None
    reason: str = ""  # why there is no point, where that is proved

    def headline(self) -> str:
        name = self.problem.name
        if not self.points:
            within = "" if self.budget is None else f" within a budget of {amount(self.budget)}"
            found = "is" if self.complete else "was found that is"
            waits = f", even with a max_wait of {self.longest_wait:g} min"
            waits *= not self.problem.criterion.sums_queues
            return f"{name}: no design{within} {found} feasible{waits}. {self.reason}".strip()
        ends = dict.fromkeys([self.points[0], self.points[-1]])
        return f"{name}: {', and '.join(map(_in_words, ends))}."

    @property
    def tolerance(self) -> dict[str, float]:
        """A proved point's wait is its cost's least, to within `share` of it and `minutes`."""
        if self.problem.criterion.sums_queues:
            return {"share": self.problem.criterion.share, "minutes": 0.0}
        return {"share": CLOSE_SHARE, "minutes": CLOSE_MINUTES}

    def tables(self) -> list[Table]:
        return [Table("", self.datasets()["points"])]

    def remarks(self) -> list[str]:
        stopped = [f"Stopped early by the {self.stopped}."] if self.stopped else []
        share, minutes = self.tolerance.values()
        margin = f"{100 * share:g}%" + (f" plus {minutes:g} min" if minutes else "")
        proof = f"What is proved about waits is proved to within {margin}."
        if not self.problem.criterion.sums_queues and not only_wait_limits(self.problem):
            proof += (
                f" A design within {100 * share:g}% of another standard may count as failing it."
            )
        missing = [] if self.complete else ["Better points than these may exist."]
        return [*stopped, proof, *missing]

    def to_dict(self) -> dict[str, Any]:
        keys = ("budget", "longest_wait", "complete", "stopped", "reason", "tolerance")
        return {"points": self.datasets()["points"]} | {key: getattr(self, key) for key in keys}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"points": [p._asdict() | {"design": list(p.design)} for p in self.points]}


def frontier(
    problem: Problem,
    budget: float | None,
    longest_wait: float | None,
    options: Options,
    show: Callable[[str], None] = lambda text: None,
) -> Frontier:
    """Against total wait if the problem minimises that, and otherwise against the longest wait."""
    cordon, objective = problem.required_cordon, problem.objective
    if not problem.criterion.is_linear:
        raise InputError(
            f"A frontier trades cost against a wait, and cannot take {objective.name}."
        )
    if objective.criterion.sums_queues and longest_wait is not None:
        raise InputError(
            "A frontier of total wait keeps the scenario's limits. Set cordon.max_wait."
        )
    if longest_wait is None:
        longest_wait = max(LONGEST_WAIT, *(entry.max_wait or 0.0 for entry in cordon))
    longest_wait = number(longest_wait, "The longest wait", positive=True)
    limited = problem
    if budget is not None:
        limited = replace(problem, objective=replace(objective, budget=budget))
    if objective.criterion.sums_queues:
        search = budget_probes(limited, budget is not None, options)
    else:
        search = wait_probes(limited, longest_wait, budget is not None, options)
    probes = []
    for probe in search:
        probes.append(probe)
        if point := _point(probe, []):
            show(_in_words(point))
    found = sorted(filter(None, (_point(p, probes) for p in probes)), key=_order)
    points: list[Point | TotalWaitPoint] = []
    for point in found:
        if not points or (point.cost > points[-1].cost and wait_of(point) < wait_of(points[-1])):
            points.append(point)
    stopped = probes[-1].result.stopped
    complete = not stopped and all(p.settled for p in probes if p.limit > -math.inf)
    points = points if budget is None else points[-1:]
    shown = objective.budget if budget is None else budget
    reason = ""
    if complete and not points:
        loosest = max(probes, key=lambda probe: probe.limit).result.problem
        reason = next(explain_infeasibility(loosest, Record()))
    return Frontier(problem, tuple(points), shown, longest_wait, complete, stopped, reason)


def _order(point: Point | TotalWaitPoint) -> tuple[float, float, bool]:
    return point.cost, wait_of(point), not point.proved


def _point(probe: Probe, probes: Sequence[Probe]) -> Point | TotalWaitPoint | None:
    """It is proved once its cost buys no shorter wait and, for a longest wait, none is cheaper."""
    result = probe.result
    if result.design is None or result.cost is None or result.max_wait is None:
        return None
    cost, wait = result.cost, result.max_wait
    if result.problem.criterion.sums_queues:
        return TotalWaitPoint(cost, wait, result.design, probe.settled, result.objective or 0.0)
    cheapest = any(p.limit >= wait - RESOLUTION and p.bound >= cost for p in probes)
    shortest = any(p.limit >= wait - 1.5 * RESOLUTION and p.bound > cost for p in probes)
    return Point(
        cost, wait, result.design, cheapest and (shortest or wait - RESOLUTION < SHORTEST_WAIT)
    )
