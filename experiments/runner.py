"""Many runs at once: on local processes or a Dask cluster, saved as they finish.

A job carries its whole problem, so a worker needs no input file, and each starts from nothing, so
its result depends neither on the worker nor on other jobs.
"""

import traceback
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import asdict, fields, replace
from typing import Any, NamedTuple, TypeAlias

from cordon.models.data.problem import Problem
from cordon.questions.methods import Options
from cordon.questions.result import PLAIN_KEYS
from cordon.questions.solve import solve
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.storage.runs import RunStore
from cordon.storage.saved import versions
from cordon.support.cluster import on_cluster
from cordon.support.crew import Workers, local_processes
from cordon.support.errors import InputError, RunError

RunData: TypeAlias = dict[str, Any]
Finished: TypeAlias = Generator[tuple[int, RunData], None, None]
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
        ga = options.ga_settings(problem) if options.method == "ga" else None
        msa = options.msa_settings(problem) if options.equilibrium == "msa" else None
        settled = asdict(replace(options, ga=ga, msa=msa, threads=1))
        usual = Options()
        for name in {field.name for field in fields(options)}.difference(FIRST_OPTIONS):
            if getattr(options, name) == getattr(usual, name):
                del settled[name]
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
    cause = str(error) if isinstance(error, InputError | str) else repr(error)
    told = {"status": "unknown", "method": method, "seed": seed, "error": cause}
    return blank | told | {"entries": [], "history": [], "notes": []}


def run_job(job: Job) -> RunData:
    try:
        limited: dict[str, Any] = {} if job.evaluations is None else {"prime": job.limit}
        result = solve(job.problem, job.options, **limited)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        feasible, objective = result.design is not None, result.objective
        if result.design and job.options.equilibrium == "msa":
            verdict = Evaluator(job.problem)(result.design)
            feasible, objective = verdict.feasible, verdict.objective
    except Exception as error:  # one failed run must not end the others
        trace = {"traceback": _traceback(error)}
        return failed_run(job.options.name, job.options.seed, error) | trace
    precise = {"feasible_at_precise": feasible, "objective_at_precise": objective}
    return result.to_dict() | precise | {"error": None, "versions": versions()}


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
    count = workers.count
    store = RunStore(workers.folder) if workers.folder is not None else None
    inputs = [job.inputs() if store else None for job in jobs]
    done = {i: run for i, key in enumerate(inputs) if store and key and (run := store.get(key))}
    todo = {i: job for i, job in enumerate(jobs) if i not in done}
    if workers.scheduler and todo:
        finished = _on_cluster(todo, workers.scheduler)
    elif count == 1 or len(todo) <= 1:
        finished = ((i, run_job(job)) for i, job in todo.items())
    else:
        finished = _on_processes(todo, count)
    report = workers.on_run or (lambda done, total: None)
    report(len(done), len(jobs))
    try:
        for i, run in finished:
            if store and inputs[i] and not run["error"]:
                store.put(inputs[i], run)
            done[i] = run
            report(len(done), len(jobs))
    except RunError as error:
        if not store:
            raise
        kept = sum(bool(inputs[i]) and not run["error"] for i, run in done.items())
        raise RunError(
            f"{error} {kept} of {len(jobs)} runs are kept in {store.folder}; repeat to resume."
        ) from error
    finally:
        finished.close()
    return [done[i] for i in range(len(jobs))]


def _outcome(future: Any, job: Job) -> RunData:
    try:
        return dict(future.result())
    except Exception as error:  # the worker died, or the job could not be sent to it
        return failed_run(job.options.name, job.options.seed, error)


def _on_processes(jobs: dict[int, Job], count: int | None) -> Finished:
    """One executor for each process, so that a crash takes only its own run with it."""
    import loky

    waiting = list(jobs)[::-1]
    executors = [local_processes(1) for _ in range(min(count or loky.cpu_count(), len(jobs)))]
    running: dict[Future[RunData], tuple[int, int]] = {}
    try:
        while waiting or running:
            busy = {slot for slot, _ in running.values()}
            for slot in range(len(executors)):
                if waiting and slot not in busy:
                    i = waiting.pop()
                    running[executors[slot].submit(run_job, jobs[i])] = slot, i
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                slot, i = running.pop(future)
                if future.exception():
                    executors[slot].shutdown(kill_workers=True)
                    executors[slot] = local_processes(1)
                yield i, _outcome(future, jobs[i])
    finally:
        for executor in executors:
            executor.shutdown(kill_workers=bool(running))


def _on_cluster(jobs: dict[int, Job], address: str) -> Finished:
    with closing(on_cluster(_run_parts, jobs, address)) as finished:
        for i, future in finished:
            yield i, _outcome(future, jobs[i])


def _run_parts(problem: Problem, options: Options, evaluations: int | None) -> RunData:
    """Dask looks inside a tuple for tasks, so a job travels as its parts."""
    return run_job(Job(problem, options, evaluations))
