"""The options of one run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cordon.heuristics.genetic import GaSettings
from cordon.methods import METHODS, Method
from cordon.models.data.problem import Problem
from cordon.models.staffing import Formulation, check_formulation
from cordon.solvers.additions import Customise, Customised
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.exact.enumeration import MAX_DESIGNS
from cordon.solvers.judging.evaluator import Evaluator, check_equilibrium
from cordon.solvers.judging.record import Record
from cordon.solvers.milp import available_solver
from cordon.support.errors import InputError, look_up
from cordon.support.values import assign_fields, number, whole_number

Heuristic: TypeAlias = Callable[[Evaluator, np.random.Generator], Iterable[float] | None]


def proving_method(problem: Problem) -> str:
    """The quickest method that can prove this problem."""
    return "exact" if problem.criterion.is_linear else "enumerate"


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
    settings: Any = None  # of a method other than ga

    def __post_init__(self) -> None:
        if not self.chosen.proves and self.all_optimal:
            proving = ", ".join(name for name, method in METHODS.items() if method.proves)
            raise InputError(f"All optimal designs can only be listed by {proving}.")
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
    def chosen(self) -> Method:
        """The method's record. A user's function is a method that takes a seed."""
        if callable(self.method):
            return Method(getattr(self.method, "__name__", "heuristic"), self.method)
        return look_up(METHODS, self.method, "method")

    @property
    def name(self) -> str:
        return self.chosen.name

    def check(self, problem: Problem) -> None:
        """Refuse, before any work, a problem that this method cannot take."""
        _ = problem.required_cordon
        if self.chosen.is_linear and not problem.criterion.is_linear:
            raise InputError(
                f"The method {self.method} needs the objective as part of a linear model, so it "
                f"cannot take {problem.criterion.name}. Use a heuristic, or enumerate to prove it "
                f"among at most {MAX_DESIGNS:,} designs."
            )
        if self.chosen.check:
            resolve_name(self.chosen.check)(problem)

    def settings_for(self, problem: Problem) -> Any:
        """The method's settings, if it has any: as given, or else from the scenario."""
        if self.chosen.settings is None:
            return None
        kind, tables = resolve_name(self.chosen.settings), dict[str, Any](problem.scenario)
        given = (each for each in (self.settings, self.ga) if isinstance(each, kind))
        return next(given, None) or kind(**tables.get(self.name, {}))

    def ga_settings(self, problem: Problem) -> GaSettings:
        return self.ga or GaSettings(**problem.scenario.get("ga", {}))

    def msa_settings(self, problem: Problem) -> MsaSettings:
        return self.msa or MsaSettings(**problem.scenario.get("msa", {}))

    def evaluator(
        self, problem: Problem, record: Record, strict: bool = False, own: OwnCode | None = None
    ) -> Evaluator:
        keys: dict[str, Any] = {"msa": self.msa_settings(problem), "threads": self.threads}
        keys |= {"equilibrium": self.equilibrium, "strict": strict, "record": record}
        if own is None or own.customise is None or self.chosen.stand_in is None:
            return Evaluator(problem, **keys)
        if strict and self.equilibrium == "msa":
            raise InputError(
                "A proof with customise needs the precise equilibrium: the inflows of msa are too "
                "loose to say whether the additions hold."
            )
        formulation = own.formulation or self.formulation
        stand_in = partial(resolve_name(self.chosen.stand_in), problem, formulation)
        return Customised(problem, own.customise, stand_in, self.solver, **keys)
