"""Running methods on problems under one budget, and judging each run against the optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from cordon.experiments.comparison.compare import RUN_KEYS, Comparison
from cordon.experiments.library.best_known import Known, audit, beats, fault, faults, look_up
from cordon.experiments.runner import Job, RunData, run_jobs
from cordon.methods.options import Options, proving_method
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError
from cordon.support.limits import MAX_RUNS, check_size
from cordon.support.values import assign_fields, whole_number
from cordon.support.workers import Workers


@dataclass(frozen=True)
class Protocol:
    """`methods` are by name, and all have one equilibrium and one time limit."""

    methods: Mapping[str, Options]
    seeds: int
    evaluations: int | None = None
    proof_time_limit: float | None = None
    first_seed: int = 0

    def __post_init__(self) -> None:
        if not self.methods:
            raise InputError("A comparison needs a method.")
        assign_fields(self, seeds=whole_number(self.seeds, "The number of seeds", least=1))
        assign_fields(self, first_seed=whole_number(self.first_seed, "The first seed"))
        check_size(self.seeds, MAX_RUNS, "seeds")
        if self.evaluations is not None:
            assign_fields(self, evaluations=whole_number(self.evaluations, "evaluations", least=1))

    @cached_property
    def runs(self) -> list[tuple[str, Options]]:
        """A method that draws random numbers runs once for each seed."""
        seeds = range(self.first_seed, self.first_seed + self.seeds)
        return [
            (name, replace(options, seed=seed))
            for name, options in self.methods.items()
            for seed in (seeds if options.chosen.is_random else [0])
        ]

    def jobs(self, problem: Problem) -> list[Job]:
        for options in self.methods.values():
            options.check(problem)
        return [Job(problem, options, self.evaluations) for _, options in self.runs]

    def proof(self, problem: Problem) -> Job:
        options = Options(proving_method(problem), time_limit=self.proof_time_limit)
        options.check(problem)
        return Job(problem, options)

    def describe(self, problem: Problem) -> dict[str, Any]:
        first = next(iter(self.methods.values()))
        return {
            "seeds": self.seeds,
            "first_seed": self.first_seed,
            "evaluations": self.evaluations,
            "time_limit": first.time_limit,
            "equilibrium": first.equilibrium,
            "msa": first.msa and asdict(first.msa),
            "methods": {name: _settings(each, problem) for name, each in self.methods.items()},
        }


def _settings(options: Options, problem: Problem) -> dict[str, Any]:
    function = getattr(options.method, "func", options.method)
    bound = {key: repr(value) for key, value in getattr(options.method, "keywords", {}).items()}
    method = replace(options, method=function).name
    given = options.settings_for(problem)
    return {"method": method, "settings": asdict(given) if given else bound}


def compare(problems: Sequence[Problem], protocol: Protocol, workers: Workers) -> list[Comparison]:
    """The runs of all problems share the workers. The library's instances are not proved again."""
    plans = [protocol.jobs(problem) for problem in problems]
    jobs = [job for plan in plans for job in plan]
    check_size(len(jobs), MAX_RUNS, "runs")
    known = [look_up(problem) for problem in problems]
    proofs = {i: protocol.proof(problem) for i, problem in enumerate(problems) if not known[i]}
    apart = {i: proof for i, proof in proofs.items() if proof not in plans[i]}
    made = iter(run_jobs([*jobs, *apart.values()], workers))
    runs = [[next(made) | {"method": name} for name, _ in protocol.runs] for _ in problems]
    references = dict(zip(apart, made, strict=True))
    return [
        _concluded(problem, protocol, runs[i], known[i], references.get(i))
        for i, problem in enumerate(problems)
    ]


def _concluded(
    problem: Problem,
    protocol: Protocol,
    runs: Sequence[RunData],
    known: Known | None,
    reference: RunData | None,
) -> Comparison:
    """All that is proved is put together, and then held against every design that was found."""
    proving = [run for run in runs if protocol.methods[run["method"]].chosen.proves]
    proving += [reference] if reference else []
    statuses = {run["status"] for run in proving}
    stored = known or Known(problem.name, len(problem.required_cordon), "")
    bounds = [stored.lower_bound, *(run["lower_bound"] for run in proving)]
    bound = max((each for each in bounds if each is not None), default=None)
    optima = [run["objective"] for run in proving if run["status"] == "optimal"]
    optimum = stored.best if stored.proved else min(optima, default=None)
    found = [(_value(run), tuple(run["design"])) for run in (*runs, *proving) if _is_sound(run)]
    value, design = min(found, default=(None, None))
    findings = audit(problem, known, design, value)
    best = min((v for v in (value, stored.best) if v is not None), default=None)
    refuted = beats(problem, best, bound) or (best is not None and "infeasible" in statuses)
    if refuted and not faults(findings):
        findings = [fault(problem.name, f"a design of objective {best} refutes our proof")]
    if faults(findings):
        statuses, optimum, bound = set(), None, None
    elif problem.criterion.from_counts and best == bound:
        optimum = best
    status = "unknown" if best is None else "feasible" if optimum is None else "optimal"
    described = protocol.describe(problem)
    return Comparison(
        problem,
        described["equilibrium"],
        "infeasible" if "infeasible" in statuses else status,
        optimum,
        bound,
        [_judged(run, optimum, bound, problem) for run in runs],
        reference,
        known.name if known else None,
        best,
        tuple(findings),
        described,
    )


def _is_sound(run: RunData) -> bool:
    return bool(run["feasible_at_precise"]) and _value(run) is not None


def _value(run: RunData) -> Any:
    """Runs that an earlier release saved have only the objective at their own equilibrium."""
    return run.get("objective_at_precise", run["objective"])


def _improvements(run: RunData) -> list[dict[str, Any]]:
    """Each better design. With msa, the last alone is known to be feasible, so only it counts."""
    steps: dict[float, dict[str, Any]] = {}
    for step in run["history"] if _is_sound(run) else ():
        if (value := step["objective"]) is None:
            continue
        if run["equilibrium"] == "msa":
            if value != run["objective"]:
                continue
            value = _value(run)
        effort = {key: step[key] for key in ("evaluations", "seconds")}
        steps.setdefault(value, effort | {"objective": value})
    return list(steps.values())


def _judged(run: RunData, optimum: float | None, bound: float | None, problem: Problem) -> RunData:
    def gap(value: float) -> float | None:
        if optimum is not None and not beats(problem, optimum, value):
            return 0.0
        base = bound if optimum is None else optimum
        if base is None or (not base and value != base):
            return None
        return max(value - base, 0.0) / abs(base or 1)

    steps = [step | {"gap": gap(step["objective"])} for step in _improvements(run)]
    final = gap(_value(run)) if _is_sound(run) else None
    success = None if optimum is None or run["error"] else final == 0
    reached = next((step for step in steps if success and step["gap"] == 0), {})
    return {key: run.get(key) for key in (*RUN_KEYS, "history", "notes", "versions")} | {
        "objective_at_precise": _value(run) if _is_sound(run) else None,
        "gap": final,
        "gap_to": "bound" if optimum is None else "optimum",
        "success": success,
        "evaluations_to_optimum": reached.get("evaluations"),
        "seconds_to_optimum": reached.get("seconds"),
        "improvements": steps,
        "traceback": run.get("traceback"),
    }
