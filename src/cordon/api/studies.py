"""The functions that judge designs and methods against the optimum, or make many runs."""

import os
import pathlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeAlias, overload

from cordon.api.arguments import (
    MethodLike,
    OnProgress,
    Path,
    Scenario,
    as_options,
    as_problem,
    as_workers,
)
from cordon.experiments import frontier as trading_off
from cordon.experiments import sweep as sweeping
from cordon.experiments.comparison import compare as comparing
from cordon.experiments.comparison import protocol
from cordon.experiments.comparison.study import Study
from cordon.experiments.library import best_known, collection
from cordon.experiments.library import table as keeping
from cordon.experiments.paper import reproduce as reproducing
from cordon.methods.options import Heuristic, Options, proving_method
from cordon.models.data.problem import Problem
from cordon.questions.verifying import verify as verifying
from cordon.questions.verifying.certify import certificate_path, certified_verification
from cordon.questions.verifying.claims import Submission
from cordon.questions.verifying.verify_many import Verifications, verify_many
from cordon.readers.designs import read_designs
from cordon.results.result import Result
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.support.errors import InputError
from cordon.support.workers import Workers

Methods: TypeAlias = Sequence[MethodLike] | Mapping[str, MethodLike]


def verify(
    scenario: Scenario,
    design: Iterable[float],
    *,
    time_limit: float | None = None,
    on_progress: OnProgress = None,
    certificate: Path | None = None,
) -> verifying.Verification:
    """Whether a design is feasible, and how far it is from the optimum.

    With `certificate`, a proof of both that `audit` can check is written to that file.
    """
    problem = as_problem(scenario)
    options = Options(proving_method(problem), time_limit=time_limit)
    path = None if certificate is None else certificate_path(certificate, problem, options)
    result = verifying.verify(problem, design, options, on_progress)
    if path is not None:
        result = certified_verification(result, path, on_progress)
    return replace(result, findings=_findings(result.best))


def verify_designs(
    scenario: Scenario,
    designs: Path | Iterable[Iterable[float]],
    *,
    decimal: str | None = None,
    time_limit: float | None = None,
    on_progress: OnProgress = None,
) -> Verifications:
    """Verify the designs of a table file or a list, with one proof for them all."""
    problem = as_problem(scenario)
    cordon = problem.required_cordon
    options = Options(proving_method(problem), time_limit=time_limit)
    if decimal not in (None, ".", ","):
        raise InputError(f'The decimal mark is "." or ",", not {decimal!r}.')
    if isinstance(designs, str | os.PathLike):
        given = read_designs(pathlib.Path(designs), cordon, decimal)
    else:
        given = [Submission(cordon.check(each), n) for n, each in enumerate(designs, start=1)]
    result = verify_many(problem, given, options, on_progress)
    return replace(result, findings=_findings(result.best))


def _findings(best: Result) -> tuple[str, ...]:
    """The search has seen the user's best design, so its own best speaks for both."""
    known = best_known.look_up(best.problem)
    return tuple(best_known.audit(best.problem, known, best.design, best.objective))


@overload
def compare(
    scenario: Scenario,
    methods: Methods = ...,
    *,
    seeds: int = ...,
    first_seed: int = ...,
    equilibrium: str | MsaSettings = ...,
    time_limit: float | None = ...,
    evaluations: int | None = ...,
    proof_time_limit: float | None = ...,
    workers: Workers | int | None = ...,
) -> comparing.Comparison: ...
@overload
def compare(
    scenario: list[Any] | tuple[Scenario, ...],
    methods: Methods = ...,
    *,
    seeds: int = ...,
    first_seed: int = ...,
    equilibrium: str | MsaSettings = ...,
    time_limit: float | None = ...,
    evaluations: int | None = ...,
    proof_time_limit: float | None = ...,
    workers: Workers | int | None = ...,
) -> Study: ...
def compare(
    scenario: Scenario | Sequence[Scenario],
    methods: Methods = comparing.USUAL_METHODS,
    *,
    seeds: int = 10,
    first_seed: int = 0,
    equilibrium: str | MsaSettings = "precise",
    time_limit: float | None = 300.0,
    evaluations: int | None = None,
    proof_time_limit: float | None = 300.0,
    workers: Workers | int | None = None,
) -> comparing.Comparison | Study:
    """Run each method on a scenario, or on a list of scenarios and tiers of the library.

    Methods that draw random numbers get so many `seeds`, from `first_seed` on. `time_limit` and
    `evaluations` limit one run. An optimum that is not in the library is sought for
    `proof_time_limit` seconds.
    """
    named = _named(methods).items()
    options = {name: as_options(each, equilibrium, time_limit=time_limit) for name, each in named}
    rules = protocol.Protocol(options, seeds, evaluations, proof_time_limit, first_seed)
    if isinstance(scenario, Problem | str | os.PathLike):
        if collection.is_tier(scenario):
            raise InputError(f"{scenario} is a tier. Put it in a list: compare([{scenario!r}]).")
        return protocol.compare([as_problem(scenario)], rules, as_workers(workers))[0]
    problems = collection.told_apart([*map(as_problem, collection.expanded(scenario))])
    return Study(protocol.compare(problems, rules, as_workers(workers)))


def _named(methods: Methods) -> Mapping[str, MethodLike]:
    if isinstance(methods, Mapping):
        return {str(name): method for name, method in methods.items()}
    named: dict[str, MethodLike] = {}
    for method in [methods] if isinstance(methods, str) else methods:
        name = as_options(method.func if isinstance(method, partial) else method, "precise").name
        if named.setdefault(name, method) != method:
            raise InputError(
                f"Two methods have the same name, {name}. Name each, as in "
                '{"first": ..., "second": ...}.'
            )
    return named


def library(
    *names: str,
    action: Literal["list", "check", "prove", "update"] = "list",
    time_limit: float | None = 300.0,
    workers: Workers | int | None = None,
    on_instance: Callable[[str], None] | None = None,
) -> keeping.Library:
    """The best design and bound of the named instances and tiers; by default, of all.

    "check" judges each stored design and hash. "prove" also solves each instance again, for at most
    `time_limit` seconds, and "update" then writes into the table whatever is better.
    """
    return keeping.library(names, action, time_limit, as_workers(workers), on_instance)


def sweep(
    scenario: Path,
    vary: Mapping[str, Iterable[Any]],
    method: str | Heuristic = "exact",
    *,
    overrides: Mapping[str, Any] | None = None,
    equilibrium: str = "precise",
    time_limit: float | None = None,
    seed: int = 0,
    workers: Workers | int | None = None,
) -> sweeping.Sweep:
    """Solve for every combination of values.

    `vary` takes scenario keys, such as "demand.scale" or "ga.mutation", and also "method", "seed",
    "equilibrium" and "formulation".
    """
    if isinstance(scenario, Problem):
        raise InputError(
            "A sweep varies the keys of a scenario file. Write one with save_scenario."
        )
    plain = {key: [getattr(v, "item", lambda v=v: v)() for v in each] for key, each in vary.items()}
    options = Options(method, equilibrium, time_limit=time_limit, seed=seed)
    return sweeping.sweep(scenario, overrides or {}, plain, options, as_workers(workers))


def frontier(
    scenario: Scenario,
    *,
    budget: float | None = None,
    longest_wait: float | None = None,
    time_limit: float | None = None,
) -> trading_off.Frontier:
    """For each cost, the design with the shortest longest wait; for a `budget`, that one point.

    The scenario's wait limits are set aside. Waits above `longest_wait`, an hour by default, are
    not looked at. A scenario that minimises total wait keeps its limits, and gets the least total
    wait for each cost instead.
    """
    options = Options(time_limit=time_limit)
    return trading_off.frontier(as_problem(scenario), budget, longest_wait, options)


def reproduce(*, seed: int = 0, workers: Workers | int | None = None) -> reproducing.Reproduction:
    """Recompute Tables 2 and 3 of the paper."""
    return reproducing.reproduce(seed, as_workers(workers))
