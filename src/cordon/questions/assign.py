"""The equilibrium without checkpoints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table
from cordon.models.data.problem import Problem
from cordon.results.entries import TabledTraffic
from cordon.solvers.equilibrium.base import DEFAULT_GAP
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.support.compiled import clock
from cordon.support.errors import InputError, listing
from cordon.support.values import number

BUSIEST = 10


@dataclass(frozen=True, eq=False, repr=False)
class Assignment(TabledTraffic, Summary):
    """`objective` is Z, in veh/h × min."""

    kind = "assign"
    objective: float
    equilibrium_gap: float
    converged: bool
    iterations: int
    mean_trip_time: float
    seconds: float

    def headline(self) -> str:
        ending = "reached equilibrium" if self.converged else "did NOT converge"
        return (
            f"{self.problem.name} {ending}: objective {self.objective:,.6f} at a relative gap of "
            f"{self.equilibrium_gap:.1e}."
        )

    def tables(self) -> list[Table]:
        return [Table("Busiest links", sorted(self.links, key=lambda k: -k["flow"])[:BUSIEST])]

    def remarks(self) -> list[str]:
        return [
            f"The mean trip takes {self.mean_trip_time:,.2f} min. {self.iterations} rounds took "
            f"{self.seconds:.2f} s."
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = ("objective", "equilibrium_gap", "converged", "iterations", "seconds", "links")
        return {key: getattr(self, key) for key in keys}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"links": self.links}


def assign(
    problem: Problem,
    gap: float = DEFAULT_GAP,
    threads: int = 1,
    on_round: Callable[[float], None] | None = None,
    period: str | None = None,
) -> Assignment:
    if period is not None:
        problem = problem.in_period(period)
    elif problem.periods:
        raise InputError(f"Choose the period to assign, with --period: {listing(problem.periods)}.")
    gap, started = number(gap, "The gap", positive=True), clock()
    solver = PreciseSolver(problem, threads)
    solver.on_round = on_round or solver.on_round
    state = solver.solve(solver.roads, gap)
    quality = (state.gap, state.converged, state.iterations)
    mean_time = state.total_time / float(state.trips.sum())
    objective = solver.objective(state)
    return Assignment(problem, None, state.flow, objective, *quality, mean_time, clock() - started)
