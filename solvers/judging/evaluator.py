"""The one judge of designs, shared by every method."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import (
    DEFAULT_GAP,
    Equilibrium,
    EquilibriumSolver,
    NoRouteError,
)
from cordon.solvers.equilibrium.costs import LinkCosts, with_queues
from cordon.solvers.equilibrium.msa import MsaSettings, MsaSolver
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.certainty import Certainty, certainty
from cordon.solvers.judging.record import Record
from cordon.support.errors import InputError, suggestion
from cordon.support.values import Design, Floats

EQUILIBRIA = ("precise", "msa")
TIGHTEST_GAP = 1e-15


@dataclass(frozen=True)
class Verdict:
    """What one design's own equilibrium says about it.

    `inflows` and `overloads` (the inflow less the most that meets the wait limit, in veh/h) guide a
    search. For an infeasible design they come from waits continued as a straight line, so they are
    not a forecast, and `waits` is None. They are empty if no equilibrium could be solved.
    """

    design: Design
    cost: float
    feasible: bool
    inflows: tuple[float, ...] = ()
    overloads: tuple[float, ...] = ()
    waits: tuple[float, ...] | None = None

    @property
    def violation(self) -> float:
        """0 for a feasible design; otherwise above 0, and larger the further from feasible."""
        if self.feasible:
            return 0.0
        return sum(max(overload, 0.0) for overload in self.overloads) or math.inf

    @property
    def rank(self) -> tuple[float, float, Design]:
        """Orders feasible designs: by cost, then by longest wait, then by their counts."""
        return self.cost, round(max(self.waits or [math.inf]), 6), self.design


def check_equilibrium(name: str) -> None:
    if name not in EQUILIBRIA:
        hint = suggestion(name, EQUILIBRIA)
        raise InputError(f"The equilibrium is precise or msa, not {name!r}.{hint}")


class Incumbent(NamedTuple):
    verdict: Verdict
    state: Equilibrium


class Evaluator:
    """Call it with a design to get its `Verdict`. It remembers verdicts and counts equilibria.

    With `strict`, a verdict that the `msa` equilibrium is too loose to prove is settled by the
    precise one. Methods that prove ask for that.
    """

    def __init__(
        self,
        problem: Problem,
        equilibrium: str = "precise",
        *,
        msa: MsaSettings | None = None,
        threads: int = 1,
        strict: bool = False,
        record: Record | None = None,
    ) -> None:
        check_equilibrium(equilibrium)
        self.problem, self.cordon = problem, problem.required_cordon
        self.record = record or Record()
        self.threads = threads
        self.precise = self.new_solver()
        self.solver = MsaSolver(problem, msa) if equilibrium == "msa" else self.precise
        self.solver.on_round = self.precise.on_round
        self.precise.free_flow_times()  # refuses a pair without a route
        self.strict = strict or equilibrium == "precise"
        self.sound_rejections: set[Certainty] = {"proved"}
        self.verdicts: dict[Design, Verdict] = {}
        self.incumbent: Incumbent | None = None
        self.on_equilibrium: Callable[[Equilibrium], None] = lambda state: None

    @property
    def best(self) -> Verdict | None:
        """The cheapest feasible design so far."""
        return self.incumbent.verdict if self.incumbent else None

    @property
    def evaluations(self) -> int:
        """The number of equilibria solved so far."""
        return self.record.evaluations

    def __call__(self, design: Iterable[float]) -> Verdict:
        self.record.check()
        counts = self.cordon.check(design)
        if counts not in self.verdicts:
            if self.problem.broken_rules(counts):
                return Verdict(counts, self.cordon.cost(counts), feasible=False)
            self.verdicts[counts] = self._judge(counts)
        return self.verdicts[counts]

    def new_solver(self) -> PreciseSolver:
        """A precise solver with a warm start of its own, which heeds this search's time limit."""
        solver = PreciseSolver(self.problem, self.threads)
        solver.on_round = lambda gap: self.record.check()
        return solver

    def equilibrium(
        self, costs: LinkCosts, gap: float = DEFAULT_GAP, solver: EquilibriumSolver | None = None
    ) -> Equilibrium:
        """One counted equilibrium for any costs, by the chosen solver unless another is given."""
        self.record.check()
        solver = solver or self.solver
        state = solver.solve(costs, gap)
        self.record.evaluations += 1
        if not state.converged:
            self.record.note("Some equilibria did not converge. No proof rests on them.")
        elif isinstance(solver, PreciseSolver):
            self.on_equilibrium(state)
        return state

    def _judge(self, design: Design) -> Verdict:
        cost = self.cordon.cost(design)
        try:
            state, sure = self.settle(design)
        except NoRouteError:
            return Verdict(design, cost, feasible=False)
        inflows = state.flow[self.problem.entry_positions]
        overloads = inflows - self.capacities(design)
        feasible = bool((overloads <= 0).all()) and (sure != "open" or not self.strict)
        waits = tuple(self.waits(design, inflows).tolist()) if feasible else None
        verdict = Verdict(
            design, cost, feasible, tuple(inflows.tolist()), tuple(overloads.tolist()), waits
        )
        if feasible and (self.best is None or verdict.rank < self.best.rank):
            self.incumbent = Incumbent(verdict, state)
            self.record.found(cost)
        if not feasible and sure not in self.sound_rejections:
            self.record.cheapest_doubt = min(self.record.cheapest_doubt, cost)
        return verdict

    def settle(self, design: Design) -> tuple[Equilibrium, Certainty]:
        """The design's equilibrium, solved as tightly as its verdict needs."""
        costs = with_queues(self.precise.roads, self.problem, design)
        state = self.equilibrium(costs)
        sure = certainty(self.cordon, design, costs, state)
        if sure != "proved" and self.strict and self.solver is not self.precise:
            self.record.note("Where msa proved nothing, the precise equilibrium decided.")
            state = self.equilibrium(costs, solver=self.precise)
            sure = certainty(self.cordon, design, costs, state)
        if sure != "proved" and self.strict and state.converged:
            tighter = self.precise.solve(costs, TIGHTEST_GAP)
            state = replace(tighter, converged=True) if tighter.gap < state.gap else state
            sure = certainty(self.cordon, design, costs, state)
        return state, sure

    def capacities(self, design: Design) -> Floats:
        """Λ(c): the most that each entry link serves to its standards."""
        return np.array([e.greatest_inflow(n) for e, n in zip(self.cordon, design, strict=True)])

    def waits(self, design: Design, inflows: Floats) -> Floats:
        links = zip(self.cordon, inflows, design, strict=True)
        return np.array([entry.queue(inflow, count).wait for entry, inflow, count in links])
