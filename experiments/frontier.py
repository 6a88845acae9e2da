"""The exact trade-off between cost and longest wait.

One wait limit for all links is lowered step by step. Each limit lies just below the longest wait of
the last optimal design, and the last design at each cost is a point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.models.data.constraint import SideConstraint
from cordon.models.data.problem import Problem
from cordon.models.standards import WAIT_TOLERANCE
from cordon.questions.methods import Options
from cordon.questions.result import Result
from cordon.questions.solve import solve
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.support.values import Design, number

LONGEST_WAIT = 60.0  # minutes; where the frontier starts
SHORTEST_WAIT = 1e-3  # minutes; where it ends
RESOLUTION = 2 * WAIT_TOLERANCE  # minutes; waits that differ by less count as equal


class Point(NamedTuple):
    cost: float
    max_wait: float
    design: Design
    proved: bool


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Summary):
    """`complete` says that no point is missing; `stopped`, what ended the search early."""

    kind = "frontier"
    problem: Problem
    points: tuple[Point, ...]
    budget: float | None
    longest_wait: float
    complete: bool
    stopped: str | None

    def headline(self) -> str:
        name = self.problem.name
        if not self.points:
            within = "" if self.budget is None else f" within a budget of {amount(self.budget)}"
            found = "keeps" if self.complete else "was found that keeps"
            return f"{name}: no design{within} {found} every wait below {self.longest_wait:g} min."
        ends = dict.fromkeys([self.points[0], self.points[-1]])
        buys = (f"cost {amount(p.cost)} buys a longest wait of {p.max_wait:.4f} min" for p in ends)
        return f"{name}: {', and '.join(buys)}."

    def tables(self) -> list[Table]:
        return [Table("", self.datasets()["points"])]

    def remarks(self) -> list[str]:
        stopped = [f"Stopped early by the {self.stopped}."] if self.stopped else []
        return [*stopped, *([] if self.complete else ["Better points than these may exist."])]

    def to_dict(self) -> dict[str, Any]:
        keys = ("budget", "longest_wait", "complete", "stopped")
        return {"points": self.datasets()["points"]} | {key: getattr(self, key) for key in keys}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"points": [p._asdict() | {"design": list(p.design)} for p in self.points]}


def frontier(
    problem: Problem,
    budget: float | None = None,
    longest_wait: float | None = None,
    options: Options | None = None,
    on_point: Callable[[Point], None] | None = None,
) -> Frontier:
    cordon, given, options = problem.required_cordon, problem, options or Options()
    if longest_wait is None:
        longest_wait = max(LONGEST_WAIT, *(entry.max_wait or 0.0 for entry in cordon))
    limit = number(longest_wait, "The longest wait", positive=True)
    costs = {entry.link: entry.cost for entry in cordon}
    if budget is not None and number(budget, "The budget") >= 0 and any(costs.values()):
        problem = problem.with_constraints(SideConstraint(costs, at_most=budget, name="the budget"))
    clock = Record(options.time_limit)
    points: list[Point] = []

    def at(wait: float, method: str, least_cost: float = 0.0) -> Result:
        def prime(evaluator: Evaluator) -> None:
            evaluator.record.raise_bound(least_cost)
            # Each limit lies a hair below a known design's wait, where only computed waits decide.
            evaluator.sound_rejections.add("close")

        left = options.time_limit and max(clock.time_limit - clock.seconds, 1e-3)
        limited = problem.with_cordon(cordon.with_values(max_wait=wait))
        return solve(limited, replace(options, method=method, time_limit=left), prime=prime)

    # For one budget, the points on the way are of no interest, so a heuristic skips most of them.
    trial, least_cost = limit, 0.0
    while budget is not None and trial > SHORTEST_WAIT:
        quick = at(trial, "local-search")
        if quick.design is None or quick.cost is None or quick.max_wait is None:
            break
        points = [Point(quick.cost, quick.max_wait, quick.design, False)]
        limit, trial = max(quick.max_wait + RESOLUTION, SHORTEST_WAIT), quick.max_wait / 2
        if quick.stopped == "interrupt":
            return Frontier(given, tuple(points), budget, longest_wait, False, quick.stopped)
    complete = True
    while True:
        result = at(limit, "exact", least_cost)
        complete &= result.status in ("optimal", "infeasible") and not result.stopped
        # A point is proved once it is known that its cost buys no shorter wait.
        if points and complete and (result.cost is None or result.cost > points[-1].cost):
            points[-1] = points[-1]._replace(proved=True)
        if result.design is None or result.cost is None or result.max_wait is None:
            break
        point = Point(result.cost, result.max_wait, result.design, False)
        if complete or not any(p.max_wait <= point.max_wait for p in points):
            points = [p for p in points if p.cost < point.cost and p.max_wait > point.max_wait]
            points.append(point)
        if on_point:
            on_point(point)
        limit, least_cost = point.max_wait - RESOLUTION, result.lower_bound or 0.0
        if result.stopped or limit < SHORTEST_WAIT:
            points[-1] = points[-1]._replace(proved=complete)
            break
    if budget is not None:
        points = [point._replace(proved=complete) for point in points[-1:]]
    return Frontier(given, tuple(points), budget, longest_wait, complete, result.stopped)
