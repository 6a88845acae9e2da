"""Many runs at once: on local processes or a Dask cluster, saved as they finish.

A job carries its whole problem, so a worker needs no input file, and each starts from nothing, so
its result depends neither on the worker nor on other jobs.
"""

from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import asdict, replace
from typing import Any, NamedTuple, TypeAlias

from cordon.models.data.problem import Problem
from cordon.questions.methods import Options
from cordon.questions.result import PLAIN_KEYS
from cordon.questions.solve import solve
from cordon.solvers.judging.evaluator import Evaluator
from cordon.storage.runs import RunStore
from cordon.storage.saved import versions
from cordon.support.cluster import on_cluster
from cordon.support.crew import Workers, local_processes
from cordon.support.errors import InputError, RunError

RunData: TypeAlias = dict[str, Any]
Finished: TypeAlias = Generator[tuple[int, RunData], None, None]
PACKAGE = "cordon-sanitaire"


class Job(NamedTuple):
    problem: Problem
    options: Options

    def inputs(self) -> dict[str, Any] | None:
        """All that decides the result. None for a user's function, which may have changed."""
        problem, options = self
        if callable(options.method) or problem.holds_functions:
            return None
        ga = options.ga_settings(problem) if options.method == "ga" else None
        msa = options.msa_settings(problem) if options.equilibrium == "msa" else None
        settled = asdict(replace(options, ga=ga, msa=msa, threads=1))
        return {"problem": problem.fingerprint, "options": settled}


def failed_run(method: str, seed: int, error: object) -> RunData:
    blank: RunData = dict.fromkeys((*PLAIN_KEYS, "design", "feasible_at_precise", "versions"))
    cause = str(error) if isinstance(error, InputError | str) else repr(error)
    told = {"status": "unknown", "method": method, "seed": seed, "error": cause}
    return blank | told | {"entries": [], "history": [], "notes": []}


def run_job(job: Job) -> RunData:
    try:
        result = solve(*job)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        feasible = result.design is not None
        if result.design and job.options.equilibrium == "msa":
            feasible = Evaluator(job.problem)(result.design).feasible
    except Exception as error:  # one failed run must not end the others
        return failed_run(job.options.name, job.options.seed, error)
    made = {"feasible_at_precise": feasible, "error": None, "versions": versions()}
    return result.to_dict() | made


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


def _run_parts(problem: Problem, options: Options) -> RunData:
    """Dask looks inside a tuple for tasks, so a job travels as its parts."""
    return run_job(Job(problem, options))
