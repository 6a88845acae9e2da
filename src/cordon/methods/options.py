"""The methods by name, and the options of one run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cordon.heuristics.annealing import annealing, annealing_steps
from cordon.heuristics.genetic import GaSettings, Generation, genetic_algorithm
from cordon.heuristics.local_search import local_search
from cordon.models.cuts import Cut
from cordon.models.data.problem import Problem
from cordon.models.kkt.routes import route_sets
from cordon.models.staffing import Formulation, check_formulation
from cordon.solvers.additions import STAND_INS, Customise, Customised
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.exact.branch_and_cut import branch_and_cut
from cordon.solvers.exact.enumeration import MAX_DESIGNS, check_enumerable, enumerate_designs
from cordon.solvers.exact.outer_approximation import outer_approximation
from cordon.solvers.fixed_point import Round, fixed_point
from cordon.solvers.judging.evaluator import Evaluator, check_equilibrium
from cordon.solvers.judging.record import Record
from cordon.solvers.kkt import kkt
from cordon.solvers.milp import available_solver
from cordon.storage.proofs import ProofStore
from cordon.support.errors import InputError, suggestion
from cordon.support.values import Design, assign_fields, number, whole_number
from cordon.support.workers import Workers

Heuristic: TypeAlias = Callable[[Evaluator, np.random.Generator], Iterable[float] | None]
PROVING = ("exact", "outer-approximation", "enumerate")
FIRST_PATIENCE = 5e6  # units of work, some seconds: a proof goes on to improve its first design
FORMULATED = ("exact", "outer-approximation", "fixed-point", "kkt")


def proving_method(problem: Problem) -> str:
    """The quickest method that can prove this problem."""
    return "enumerate" if callable(problem.objective.minimise) else "exact"


class OwnCode(NamedTuple):
    """A user's functions for the models. Unlike `Options`, they are never saved or sent away."""

    customise: Customise | None = None
    formulation: Formulation | None = None


@dataclass(frozen=True)
class Options:
    """One run of one method. `ga` and `msa` default to the scenario's, and then to the paper's."""

    method: str | Heuristic = "exact"
    equilibrium: str = "precise"
    time_limit: float | None = None
    gap: float = 0.0
    seed: int = 0
    all_optimal: bool = False
    solver: str = "highs"
    formulation: str = "bounds"
    threads: int = 1
    ga: GaSettings | None = None
    msa: MsaSettings | None = None

    def __post_init__(self) -> None:
        if not callable(self.method) and self.method not in METHODS:
            hint = suggestion(self.method, METHODS) or f" There are: {', '.join(METHODS)}."
            raise InputError(f"There is no method {self.method!r}.{hint}")
        if self.all_optimal and self.method not in PROVING:
            raise InputError(f"All optimal designs can only be listed by {', '.join(PROVING)}.")
        check_equilibrium(self.equilibrium)
        check_formulation(self.formulation)
        assign_fields(self, seed=whole_number(self.seed, "The seed"))
        if self.time_limit is not None:
            number(self.time_limit, "The time limit", positive=True)
        if number(self.gap, "The gap target") >= 1:
            raise InputError(f"The gap target is a share, such as 0.05 for 5%, not {self.gap:g}.")
        if self.solver != "highs":
            available_solver(self.solver)

    @property
    def name(self) -> str:
        method = self.method
        return method if isinstance(method, str) else getattr(method, "__name__", "heuristic")

    def check(self, problem: Problem) -> None:
        """Refuse, before any work, a problem that this method cannot take."""
        _ = problem.required_cordon
        if callable(problem.objective.minimise) and self.method in FORMULATED:
            raise InputError(
                f"The method {self.method} needs the objective as part of a linear model, so it "
                "cannot take a Python function. Use a heuristic, or enumerate to prove it among "
                f"at most {MAX_DESIGNS:,} designs."
            )
        if self.method == "enumerate":
            check_enumerable(problem)
        if self.method == "kkt":
            route_sets(problem)

    def ga_settings(self, problem: Problem) -> GaSettings:
        return self.ga or GaSettings(**problem.scenario.get("ga", {}))

    def msa_settings(self, problem: Problem) -> MsaSettings:
        return self.msa or MsaSettings(**problem.scenario.get("msa", {}))

    def evaluator(
        self, problem: Problem, record: Record, strict: bool = False, own: OwnCode | None = None
    ) -> Evaluator:
        keys: dict[str, Any] = {"msa": self.msa_settings(problem), "threads": self.threads}
        keys |= {"equilibrium": self.equilibrium, "strict": strict, "record": record}
        if own is None or own.customise is None or self.method not in STAND_INS:
            return Evaluator(problem, **keys)
        if strict and self.equilibrium == "msa":
            raise InputError(
                "A proof with customise needs the precise equilibrium: the inflows of msa are too "
                "loose to say whether the additions hold."
            )
        stand_in = partial(STAND_INS[self.name], problem, own.formulation or self.formulation)
        return Customised(problem, own.customise, stand_in, self.solver, **keys)


@dataclass
class Run:
    """What a method works with, and what it leaves behind besides the evaluator's record."""

    evaluator: Evaluator
    options: Options
    workers: Workers = field(default_factory=Workers)
    own: OwnCode = field(default_factory=OwnCode)
    trace: list[Round] = field(default_factory=list)
    generations: list[Generation] = field(default_factory=list)
    cuts: list[Cut] | None = None  # a list collects those of `exact`
    stopped: str | None = None

    @property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.options.seed)

    def first_design(self) -> Design | None:
        local_search(self.evaluator, FIRST_PATIENCE)
        return self.evaluator.best.design if self.evaluator.best else None


def _exact(run: Run) -> None:
    evaluator, options, workers = run.evaluator, run.options, run.workers
    store = None
    if workers.folder is not None and not evaluator.problem.holds_functions:
        inputs = {"problem": evaluator.problem.fingerprint, "all_optimal": options.all_optimal}
        store = ProofStore(workers.folder, inputs, options.equilibrium)
    branch_and_cut(
        evaluator,
        run.first_design,
        options.all_optimal,
        run.cuts,
        improver=annealing_steps(evaluator, run.rng),
        workers=workers.count or 1,
        scheduler=workers.scheduler,
        store=store,
        tame=run.cuts is not None,
    )


METHODS: dict[str, Callable[[Run], None]] = {
    "exact": _exact,
    "outer-approximation": lambda run: outer_approximation(
        run.evaluator, run.first_design(), run.options.all_optimal, run.options.solver
    ),
    "enumerate": lambda run: enumerate_designs(run.evaluator),
    "fixed-point": lambda run: fixed_point(
        run.evaluator, run.trace, run.options.solver, run.own.formulation or run.options.formulation
    ),
    "kkt": lambda run: kkt(run.evaluator, run.options.solver),
    "ga": lambda run: genetic_algorithm(
        run.evaluator, run.rng, run.options.ga_settings(run.evaluator.problem), run.generations
    ),
    "local-search": lambda run: local_search(run.evaluator),
    "annealing": lambda run: annealing(run.evaluator, run.rng),
}
