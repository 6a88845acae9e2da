"""Many runs at once: on local processes or a Dask cluster, saved as they finish.

A job carries its whole problem, so a worker needs no input file, and each starts from nothing, so
its result depends neither on the worker nor on other jobs.
"""

import traceback
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple, TypeAlias

from cordon.methods.options import Options
from cordon.models.data.problem import Problem
from cordon.questions.solve import solve
from cordon.results.result import PLAIN_KEYS, Result
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.storage.runs import RunStore
from cordon.storage.saved import versions
from cordon.support.errors import InputError, RunError
from cordon.support.workers import Workers, worker_pool

RunData: TypeAlias = dict[str, Any]
PACKAGE = "cordon-sanitaire"
# Saved runs are found by a hash of these. A later option joins them only away from its default.
FIRST_OPTIONS = (
    "method", "equilibrium", "time_limit", "gap", "seed", "all_optimal", "solver", "formulation",
    "threads", "ga", "msa",
)  # fmt: skip


class Job(NamedTuple):
    """A run ends once it has solved `evaluations` equilibria."""

    problem: Problem
    options: Options
    evaluations: int | None = None

    def inputs(self) -> dict[str, Any] | None:
        """All that decides the result. None for a user's function, which may have changed."""
        problem, options, evaluations = self
        if any(map(callable, vars(options).values())) or problem.holds_functions:
            return None
        own = options.settings_for(problem)
        ga, settings = (own, None) if options.method == "ga" else (None, own)
        msa = options.msa_settings(problem) if options.equilibrium == "msa" else None
        given = asdict(replace(options, ga=ga, settings=settings, msa=msa, threads=1))
        usual = asdict(Options())
        settled = {k: v for k, v in given.items() if k in FIRST_OPTIONS or v != usual[k]}
        budget = {} if evaluations is None else {"evaluations": evaluations}
        return {"problem": problem.fingerprint, "options": settled} | budget

    def limit(self, evaluator: Evaluator) -> None:
        """Make every call to the evaluator end the search, once the budget is spent."""
        record, budget = evaluator.record, self.evaluations or 0

        def check() -> None:
            if record.evaluations >= budget:
                raise Stop("limit on equilibria")

        record.on_check = check


def failed_run(method: str, seed: int, error: object) -> RunData:
    blank: RunData = dict.fromkeys((*PLAIN_KEYS, "design", "feasible_at_precise", "versions"))
    cause = str(error) if isinstance(error, InputError | RunError | str) else repr(error)
    told = {"status": "unknown", "method": method, "seed": seed, "error": cause}
    return blank | told | {"entries": [], "history": [], "notes": []}


def uninterrupted(result: Result) -> Result:
    """A search answers Ctrl-C with its best so far, but the study that it is part of must end."""
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result


def run_job(job: Job) -> RunData:
    used: list[Evaluator] = []

    def prime(evaluator: Evaluator) -> None:
        used.append(evaluator)
        if job.evaluations is not None:
            job.limit(evaluator)

    try:
        result = uninterrupted(solve(job.problem, job.options, prime=prime))
        feasible, objective = result.design is not None, result.objective
        if result.design and job.options.equilibrium == "msa":
            verdict = Evaluator(job.problem)(result.design)
            feasible, objective = verdict.feasible, verdict.objective
    except Exception as error:  # one failed run must not end the others
        trace = {"traceback": _traceback(error)}
        return failed_run(job.options.name, job.options.seed, error) | trace
    precise = {"feasible_at_precise": feasible, "objective_at_precise": objective}
    start = str(used[0].start) if used else None
    return result.to_dict() | precise | {"start": start, "error": None, "versions": versions()}


def _traceback(error: Exception) -> str:
    """A function that was sent to a worker has lost the name of its file, but for its globals."""
    told = traceback.TracebackException.from_exception(error, lookup_lines=False)
    for step, (frame, _) in zip(told.stack, traceback.walk_tb(error.__traceback__), strict=False):
        if step.filename == "<dynamic-code>":
            step.filename = frame.f_globals.get("__file__", step.filename)
    return "".join(told.format()).rstrip()


def release_remarks(runs: Sequence[RunData]) -> list[str]:
    """A sentence for each other release that made some of the runs, earlier or on a cluster."""
    own = versions()[PACKAGE]
    made_by = Counter((run.get("versions") or {}).get(PACKAGE, own) for run in runs)
    return [
        f"{PACKAGE} {release} made {count} of the {len(runs)} runs, and this is {own}. To make "
        "saved runs again, delete the folder runs in the output folder."
        for release, count in made_by.items()
        if release != own
    ]


def run_jobs(jobs: Sequence[Job], workers: Workers) -> list[RunData]:
    """Each job's result, in the order of the jobs."""
    store = RunStore(workers.folder) if workers.folder is not None else None
    inputs = [job.inputs() if store else None for job in jobs]
    done = {i: run for i, key in enumerate(inputs) if store and key and (run := store.get(key))}
    todo = [i for i in range(len(jobs)) if i not in done]
    count, scheduler = workers.count if len(todo) > 1 else 1, workers.scheduler if todo else None
    report = workers.on_run or (lambda done, total: None)
    report(len(done), len(jobs))
    try:
        with worker_pool(run_job, count, scheduler) as pool:
            for i in todo:
                pool.submit(jobs[i])
            for place, outcome in pool.as_finished():
                i = todo[place]
                if isinstance(outcome, Exception):  # it killed its workers, or could not be sent
                    outcome = failed_run(jobs[i].options.name, jobs[i].options.seed, outcome)
                if store and inputs[i] and not outcome["error"]:
                    store.put(inputs[i], outcome)
                done[i] = outcome
                report(len(done), len(jobs))
    except RunError as error:
        if not store:
            raise
        kept = sum(bool(inputs[i]) and not run["error"] for i, run in done.items())
        raise RunError(
            f"{error} {kept} of {len(jobs)} runs are kept in {store.folder}; repeat to resume."
        ) from error
    return [done[i] for i in range(len(jobs))]
