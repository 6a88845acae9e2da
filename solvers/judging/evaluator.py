"""The one judge of designs, shared by every method."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from cordon.models.costs import LinkCosts, with_queues, with_tolls
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import (
    DEFAULT_GAP,
    Equilibrium,
    EquilibriumSolver,
    NoRouteError,
)
from cordon.solvers.equilibrium.msa import MsaSettings, MsaSolver
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.certainty import Certainty, Solve, certainty, why_unproved
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.objectives import objective_range
from cordon.solvers.judging.penalties import cut_off_penalty, rule_penalty
from cordon.solvers.judging.record import Record
from cordon.solvers.judging.traffic import traffic_of
from cordon.solvers.judging.verdict import Verdict
from cordon.support.errors import InputError, suggestion
from cordon.support.values import Design, Floats

EQUILIBRIA = ("precise", "msa")
TIGHTEST_GAP = 1e-15
Listener = Callable[[Equilibrium], None]
Built = TypeVar("Built")


def check_equilibrium(name: str) -> None:
    if name not in EQUILIBRIA:
        hint = suggestion(name, EQUILIBRIA)
        raise InputError(f"The equilibrium is precise or msa, not {name!r}.{hint}")


class Incumbent(NamedTuple):
    verdict: Verdict
    state: Equilibrium


class Period(NamedTuple):
    """The solvers of one demand. `solver` is the one chosen, which may be the precise one."""

    precise: PreciseSolver
    solver: EquilibriumSolver


class Evaluator:
    """Call it with a design to get its `Verdict`. It remembers verdicts and counts equilibria.

    With `strict`, a verdict that the `msa` equilibrium is too loose to prove is settled by the
    precise one. Methods that prove ask for that.
    """

    additions: str | None = None  # in words, what a user adds to every model
    start: str = "its own"  # in words, where the search began, for a comparison to state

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
        self.cordon, self.criterion = problem.required_cordon, problem.criterion
        self.problem = problem
        self.record = record or Record()
        self.threads = threads
        self.periods: list[Period] = []
        for period in range(len(problem.demands)):
            precise = self.new_solver(period)
            solver = MsaSolver(problem, msa, period) if equilibrium == "msa" else precise
            solver.on_round = precise.on_round
            precise.free_flow_times()  # refuses a pair without a route
            self.periods.append(Period(precise, solver))
        self.precise, self.solver = self.periods[0]
        self.strict = strict or equilibrium == "precise"
        self.sound_rejections: set[Certainty] = {"proved"}
        self.verdicts: dict[Design, Verdict] = {}
        self._best: tuple[Verdict, Sequence[Equilibrium], float] | None = None
        self.rough_excess = 0.0  # an equilibrium this rough may do, if it proves a rejection
        self.on_equilibrium: Listener = lambda state: None
        self.listeners: list[Listener] = []  # they too hear of each precise equilibrium

    @property
    def incumbent(self) -> Incumbent | None:
        if self._best is None:
            return None
        return Incumbent(self._best[0], max(self._best[1], key=lambda state: state.gap))

    @property
    def best_states(self) -> Sequence[Equilibrium]:
        """The best design's equilibria, one for each period."""
        return self._best[1] if self._best else ()

    @property
    def best_at_most(self) -> float:
        """The best design's exact objective is no higher."""
        return self._best[2] if self._best else math.inf

    @property
    def best(self) -> Verdict | None:
        """The best feasible design so far."""
        return self._best[0] if self._best else None

    @property
    def evaluations(self) -> int:
        """The number of equilibria solved so far."""
        return self.record.evaluations

    def __call__(self, design: Iterable[float]) -> Verdict:
        self.record.check()
        counts = self.cordon.check(design)
        if counts not in self.verdicts:
            if self.problem.broken_rules(counts):
                penalty = rule_penalty(self.problem, counts)
                return Verdict(counts, self.cordon.cost(counts), feasible=False, penalty=penalty)
            self.verdicts[counts] = self._judge(counts)
        return self.verdicts[counts]

    def add_to(self, model: Built) -> Built:
        """A Pyomo model with the user's additions, if there are any."""
        return model

    def new_solver(self, period: int = 0) -> PreciseSolver:
        """A precise solver with a warm start of its own, which heeds this search's time limit."""
        solver = PreciseSolver(self.problem, self.threads, period)
        solver.on_round = lambda gap: self.record.check()
        return solver

    def equilibrium(
        self,
        costs: LinkCosts,
        gap: float = DEFAULT_GAP,
        solver: EquilibriumSolver | None = None,
        enough: float = 0.0,
        listener: Listener | None = None,
    ) -> Equilibrium:
        """One counted equilibrium for any costs, by the chosen solver unless another is given.

        A `listener` hears of it in place of the `listeners`.
        """
        self.record.check()
        solver = solver or self.solver
        state = solver.solve(costs, gap, enough)
        self.record.evaluations += 1
        self.record.work += state.iterations * solver.work_per_round
        if not state.converged:
            self.record.note("Some equilibria did not converge. No verdict rests on them.")
        elif isinstance(solver, PreciseSolver) and state.table_error < math.inf:
            for hear in (self.on_equilibrium, *([listener] if listener else self.listeners)):
                hear(state)
        return state

    def _judge(self, design: Design) -> Verdict:
        try:
            verdict, states, doubt = self._weigh(design)
        except NoRouteError:
            penalty = cut_off_penalty(self.problem, design, (p.precise for p in self.periods))
            return Verdict(design, self.cordon.cost(design), feasible=False, penalty=penalty)
        if not (verdict.feasible or (doubt and self.may_serve(design))):
            return verdict
        solvers = [period.precise for period in self.periods]
        low, high = objective_range(self.problem, verdict, states, solvers)
        if verdict.feasible and self._too_rough(low, high):
            verdict, states, doubt = self._weigh(design, tight=True)
            low, high = objective_range(self.problem, verdict, states, solvers)
        if verdict.feasible and (self.best is None or verdict.rank < self.best.rank):
            self._best = verdict, states, high  # in one step, which Ctrl-C cannot split
            self.record.found(verdict.rank[0])
        if verdict.feasible:
            self.record.least_judged = min(self.record.least_judged, low)
        elif doubt:
            self.record.doubt(low, doubt)
        return verdict

    def _weigh(self, design: Design, tight: bool = False) -> tuple[Verdict, list[Equilibrium], str]:
        """The verdict and its equilibria; and for a rejection without proof, why it has none."""
        links, periods = self.problem.entry_positions, range(len(self.periods))
        states, overloads, doubt, refuted = [], [], "", False
        for period in periods:
            state, sure = self.settle(design, period, tight)
            overloads.append(state.flow[links] - self.capacities(design, period))
            within = bool((overloads[-1] <= 0).all())
            if not within or (sure == "open" and self.strict):
                doubt = why_unproved(state, sure)
            refuted |= not within and sure in self.sound_rejections
            states.append(state)
        inflows, feasible = [state.flow[links] for state in states], not doubt
        verdict = Verdict(
            design,
            self.cordon.cost(design),
            feasible,
            _worst(inflows),
            _worst(overloads),
            _worst([self.waits(design, inflows[t], t) for t in periods]) if feasible else None,
            self._objective(design, states) if feasible else None,
            tuple(tuple(row.tolist()) for row in inflows),
        )
        return verdict, states, "" if refuted else doubt

    def _objective(self, design: Design, states: Sequence[Equilibrium]) -> float | None:
        return traffic_of(self.problem, design, [state.flow for state in states]).objective_value

    def _too_rough(self, low: float, high: float) -> bool:
        """Whether a design that may be the best has an objective too inexact to prove."""
        tolerance = self.problem.objective.tolerance(low)
        contends = low <= self.best_at_most + tolerance
        return self.strict and contends and high - low > tolerance / 10

    def settle(
        self, design: Design, period: int = 0, tight: bool = False
    ) -> tuple[Equilibrium, Certainty]:
        """The design's equilibrium, solved as far as its verdict needs or, if `tight`, can be."""
        precise, solver = self.periods[period]
        costs = with_queues(precise.roads, own := self.problem.at(period), design)
        cordon, least_times = own.required_cordon, precise.least_times

        def judge(state: Equilibrium, solve: Solve | None = None) -> Certainty:
            return certainty(cordon, design, costs, state, solve, least_times)

        first = state = self.equilibrium(costs, solver=solver, enough=self.rough_excess)
        sure = judge(state)
        if not self.strict:
            return state, sure
        rejected = sure == "proved" and (state.flow[costs.queue_link] > costs.knee).any()
        if solver is precise:
            if state.converged and state.gap > DEFAULT_GAP and not rejected:
                state = precise.solve(costs)
                self.record.work += state.iterations * precise.work_per_round
        # An objective that depends on the flows is only as good as they are.
        elif sure != "proved" or not (rejected or self.criterion.from_counts):
            self.record.note("Where msa proved nothing, the precise equilibrium decided.")
            state = self.equilibrium(costs, solver=precise)
        if not state.converged:  # the routes of earlier designs may be to blame
            precise = self.new_solver(period)
            state = self.equilibrium(costs, solver=precise)
        sure = sure if state is first else judge(state)
        if (sure == "proved" and not tight) or not state.converged:
            return state, sure

        # The last resort: as far as rounding allows, and then the test by tolls.
        tightest = partial(precise.solve, gap=TIGHTEST_GAP)
        if (tighter := tightest(costs)).gap < state.gap:
            state = replace(tighter, converged=True)
        sure = judge(state)
        return state, sure if sure in self.sound_rejections else judge(state, tightest)

    def inflows(self, tolls: Floats | float = 0.0, gap: float = DEFAULT_GAP) -> Floats:
        """One row for each period: the inflows without checkpoints, under these `tolls`."""
        links = self.problem.entry_positions
        costs = with_tolls(self.precise.roads, links, tolls)
        return np.array([self.equilibrium(costs, gap, p.solver).flow[links] for p in self.periods])

    def must_cross(self) -> float:
        """The traffic that has no way round the cordon, in the period with most."""
        return max(self._crossings)

    def shortfall(self, design: Design) -> tuple[float, float]:
        """What must cross and what the design serves, in the period in which it lacks most."""
        pairs = [
            (x, float(self.capacities(design, t).sum())) for t, x in enumerate(self._crossings)
        ]
        return max(pairs, key=lambda pair: pair[0] - pair[1])

    def may_serve(self, design: Design) -> bool:
        """If not, it is infeasible whatever the drivers do."""
        must_cross, served = self.shortfall(design)
        return served >= must_cross * (1 - 1e-12)

    @cached_property
    def _crossings(self) -> list[float]:
        return [least_crossings(each.precise, np.ones(len(self.cordon))) for each in self.periods]

    def capacities(self, design: Design, period: int = 0) -> Floats:
        """Λ(c): the most that each entry link serves to its standards."""
        links = zip(self.problem.at(period).required_cordon, design, strict=True)
        return np.array([entry.greatest_inflow(count) for entry, count in links])

    def waits(self, design: Design, inflows: Floats, period: int = 0) -> Floats:
        links = zip(self.problem.at(period).required_cordon, inflows, design, strict=True)
        return np.array([entry.queue(inflow, count).wait for entry, inflow, count in links])


def _worst(periods: Sequence[Floats]) -> tuple[float, ...]:
    return tuple(reduce(np.maximum, periods).tolist())
