"""The forms in which the functions take a scenario, a method and workers."""

import os
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, TypeAlias, cast

from cordon.heuristics.genetic import GaSettings
from cordon.methods import METHODS
from cordon.methods.options import Heuristic, Options
from cordon.models.data.problem import Problem
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.judging.record import Progress
from cordon.support.workers import Workers

Path: TypeAlias = str | os.PathLike[str]
Scenario: TypeAlias = Problem | Path
MethodLike: TypeAlias = str | GaSettings | Heuristic
OnProgress: TypeAlias = Callable[[Progress], None] | None


def as_problem(scenario: Scenario) -> Problem:
    return scenario if isinstance(scenario, Problem) else load(scenario)


def as_workers(workers: Workers | int | None) -> Workers:
    return workers if isinstance(workers, Workers) else Workers(workers)


def as_options(method: MethodLike, equilibrium: str | MsaSettings, **rest: Any) -> Options:
    """Settings choose the method, or the equilibrium, that they belong to."""
    for each in METHODS.values():
        if each.settings and isinstance(method, resolve_name(each.settings)):
            method, rest["settings"] = each.name, method
    if isinstance(equilibrium, MsaSettings):
        equilibrium, rest["msa"] = "msa", equilibrium
    return Options(cast("str | Heuristic", method), equilibrium, **rest)
