"""The commands that hold designs and methods against the optimum."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cordon.cli import options as o
from cordon.cli.console import check_folder, prepare, present, progress_line, search_progress
from cordon.cli.method_list import read_methods
from cordon.support.errors import InputError, RunError

if TYPE_CHECKING:
    from cordon.support.workers import Workers

WRITTEN = ("verdicts.csv", "differences.csv", "entries.csv")  # by verify --designs


@contextmanager
def study_workers(count: int | None, scheduler: str | None, out: Path | None) -> Iterator[Workers]:
    from cordon.support.workers import Workers

    with progress_line() as show:
        yield Workers(count, scheduler, out, lambda done, total: show(f"{done} of {total} runs"))


def _end_on_a_fault(findings: tuple[str, ...]) -> None:
    from cordon.experiments.library.best_known import faults

    if faults(findings):
        raise RunError("One of our own results was shown to be wrong. The first line says which.")


def verify(
    scenario: o.Scenario,
    design: Annotated[str | None, o.DESIGN] = None,
    designs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with one design in each row.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="That table's decimal mark, if in doubt.")
    ] = None,
    time_limit: o.TimeLimit = None,
    certificate: o.Certificate = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Say whether designs are feasible, and how far they are from the optimum."""
    from cordon.api import studies as api

    if (design is None) == (designs is None):
        raise InputError("Give either --design 9,3,1,5 or --designs FILE.")
    if designs and certificate:
        raise InputError("A certificate is for one design, so it needs --design.")
    o.keep_apart(certificate, out)
    counts, problem = [] if design is None else o.counts(design), prepare(scenario, settings, out)
    if designs and out and designs.resolve() in [out.resolve() / name for name in WRITTEN]:
        raise InputError(f"A result could replace the input {designs}. Choose another folder.")
    with search_progress() as show:
        search: dict[str, Any] = {"time_limit": time_limit, "on_progress": show}
        result = (
            api.verify_designs(problem, designs, decimal=decimal, **search)
            if designs
            else api.verify(problem, counts, certificate=certificate, **search)
        )
    present(result, as_json, out, result.best.stopped)
    _end_on_a_fault(result.findings)
    if certificate and result.best.certificate is None:
        raise typer.Exit(2)


def compare(
    scenario: Annotated[
        list[str], typer.Argument(help="Scenario files, instances of the library, or its tiers.")
    ],
    seeds: Annotated[int, typer.Option(help="How many runs a random method gets.")] = 10,
    first_seed: Annotated[int, typer.Option(help="The seed of the first of those runs.")] = 0,
    methods: Annotated[
        str, typer.Option(help="Such as ga, small=ga(population=20), mine.py:search.")
    ] = "exact,local-search,fixed-point,ga",
    equilibrium: o.Equilibrium = "precise",
    time_limit: o.TimeLimit = 300.0,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop a run after so many equilibria.")
    ] = None,
    proof_time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For an optimum that the library lacks.")
    ] = 300.0,
    count: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Run the methods side by side, against the proved optimum. With --out, it can resume."""
    from cordon.api import studies as api
    from cordon.experiments.library.collection import expanded, is_tier

    problems = [prepare(each, settings, out) for each in expanded(scenario)]
    named = read_methods(methods)
    given: Any = problems if len(scenario) > 1 or is_tier(scenario[0]) else problems[0]
    with study_workers(count, scheduler, out) as workers:
        result = api.compare(
            given,
            named,
            seeds=seeds,
            first_seed=first_seed,
            equilibrium=equilibrium,
            time_limit=time_limit,
            evaluations=evaluations,
            proof_time_limit=proof_time_limit,
            workers=workers,
        )
    present(result, as_json, out)
    _end_on_a_fault(result.findings)
    if result.failed:
        raise RunError("Some runs failed. The result gives each one's error.")


def library(
    names: Annotated[
        list[str] | None, typer.Argument(help="Instances or tiers; by default, all.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Judge each design and hash.")] = False,
    prove: Annotated[bool, typer.Option("--prove", help="Check, and solve each again.")] = False,
    update: Annotated[
        bool, typer.Option("--update", help="Prove, and write what is better into the table.")
    ] = False,
    time_limit: o.TimeLimit = 300.0,
    count: Annotated[int, typer.Option("--workers", help="Local processes for a proof.")] = 1,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """List the library's instances with their best designs and bounds, or check that table."""
    from cordon.api import studies as api
    from cordon.support.workers import Workers

    check_folder(out)
    with progress_line() as show:
        result = api.library(
            *names or (),
            action="update" if update else "prove" if prove else "check" if check else "list",
            time_limit=time_limit,
            # A proof is checked from nothing, so only an update goes on from a saved one.
            workers=Workers(count, scheduler, out if update else None),
            on_instance=show,
        )
    present(result, as_json, out)
    _end_on_a_fault(result.findings)
