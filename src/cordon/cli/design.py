"""The commands that design a cordon, or judge one design."""

from typing import Annotated

import typer

from cordon.cli import options as o
from cordon.cli.console import prepare, present, progress_line, search_progress


def solve(
    scenario: o.Scenario,
    method: o.Method = "exact",
    equilibrium: o.Equilibrium = "precise",
    time_limit: o.TimeLimit = None,
    gap: Annotated[float, typer.Option(help="Stop at this relative gap, such as 0.05.")] = 0.0,
    seed: o.Seed = 0,
    all_optimal: Annotated[
        bool, typer.Option("--all-optimal", metavar=" ", help="List every optimal design.")
    ] = False,
    solver: Annotated[str, typer.Option(help="The Pyomo MILP solver, such as scip.")] = "highs",
    formulation: o.Formulation = "bounds",
    threads: o.Threads = 1,
    workers: Annotated[int, typer.Option(help="Local processes that share the proof.")] = 1,
    scheduler: o.Scheduler = None,
    certificate: o.Certificate = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Find the cheapest design that meets every standard. With --out, a stopped proof resumes."""
    from cordon.methods.options import Options
    from cordon.methods.unused import warn_of_unused_options
    from cordon.questions import solve as solving
    from cordon.questions.verifying.certify import certificate_path, certified
    from cordon.support.workers import Workers

    limits = (time_limit, gap, seed, all_optimal)
    options = Options(method, equilibrium, *limits, solver, formulation, threads)
    problem = prepare(scenario, settings, out)
    warn_of_unused_options(options, where := Workers(workers, scheduler, out))
    o.keep_apart(certificate, out)
    path = certificate and certificate_path(certificate, problem, options)
    with search_progress() as show:
        result = solving.solve(problem, options, show, workers=where)
    try:
        if path:
            with search_progress("certificate: ") as show:
                result = certified(result, path, show)
    finally:  # the answer is worth having whatever becomes of its certificate
        present(result, as_json, out, result.stopped)
    if path and result.certificate is None:
        raise typer.Exit(2)
    raise typer.Exit(1 if result.design is None else 0)


def locate(
    scenario: o.Scenario,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Find where to draw the cordon, among the nodes of location.optional, and its design."""
    from cordon.methods.options import Options
    from cordon.questions import locate as locating

    options = Options(time_limit=time_limit, threads=threads)
    problem = prepare(scenario, settings, out)
    with search_progress() as show:
        result = locating.locate(problem, options, show)
    present(result, as_json, out, result.stopped)
    raise typer.Exit(1 if result.design is None else 0)


def evaluate(
    scenario: o.Scenario,
    design: Annotated[str, o.DESIGN],
    equilibrium: o.Equilibrium = "precise",
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Give the inflows and waits of one design."""
    from cordon.api import design as api

    counts, problem = o.counts(design), prepare(scenario, settings, out)
    present(api.evaluate(problem, counts, equilibrium=equilibrium), as_json, out)


def meter(
    scenario: o.Scenario,
    design: Annotated[str, o.DESIGN],
    origins: Annotated[
        str | None, typer.Option(metavar="1,4", help="Those that may be metered; by default, all.")
    ] = None,
    period: Annotated[str | None, typer.Option(help="Which, if the scenario has several.")] = None,
    gap: Annotated[float, typer.Option(help="Stop at this relative gap.")] = 0.005,
    time_limit: o.TimeLimit = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Admit the most trips for which one design meets every standard."""
    from cordon.questions import meter as metering

    counts, problem = o.counts(design), prepare(scenario, settings, out)
    named = None if origins is None else [*filter(None, map(str.strip, origins.split(",")))]
    with progress_line() as show:
        result = metering.meter(
            problem, counts, named, period, gap, time_limit, lambda now: show(now.in_words())
        )
    present(result, as_json, out, result.stopped)
    raise typer.Exit(1 if result.admitted is None else 0)


def assign(
    scenario: o.Scenario,
    gap: Annotated[float, typer.Option(help="The relative gap to reach.")] = 1e-10,
    threads: o.Threads = 1,
    period: Annotated[str | None, typer.Option(help="Which, if the scenario has several.")] = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Solve the traffic equilibrium without checkpoints."""
    from cordon.questions import assign as assignment

    problem = prepare(scenario, settings, out)
    with progress_line() as show:
        result = assignment.assign(
            problem, gap, threads, lambda gap: show(f"gap {gap:.1e}"), period
        )
    present(result, as_json, out)


COMMANDS = (solve, evaluate, locate, meter, assign)
