"""Formulations side by side: the size and strength of each model, and the worth of its design."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import pyomo.environ as pyo

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table
from cordon.experiments.runner import uninterrupted
from cordon.methods.options import Options
from cordon.models.core import Model, design_of
from cordon.models.data.problem import Problem
from cordon.models.staffing import FORMULATIONS
from cordon.questions.formulating.formulate import formulate
from cordon.questions.solve import solve
from cordon.results.result import Result
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.milp import SolverError, available_solver
from cordon.solvers.relaxation import lp_bound
from cordon.support.errors import InputError
from cordon.support.interrupts import faithful_interrupts

Builder: TypeAlias = Callable[[Problem], Model]
SHOWN = ("formulation", "variables", "integers", "rows", "lp_bound", "value", "nodes", "seconds")
JUDGED = ("design", "feasible", "objective")
COLUMNS = {"lp_bound": ("LP", ".2f"), "value": ("MILP", ".2f"), "objective": ("true", ".5g")}


@dataclass(frozen=True, eq=False, repr=False)
class FormulationStudy(Summary):
    """`models` has the rows of each problem, and `best` its result by the method exact."""

    kind = "formulations"
    problem: Problem
    best: Sequence[Result]
    models: Sequence[Sequence[Row]]

    @property
    def rows(self) -> list[Row]:
        rows: list[Row] = []
        for best, models in zip(self.best, self.models, strict=True):
            optimum = best.objective if best.status == "optimal" else None
            rows += [{"scenario": best.problem.name, **row, "optimum": optimum} for row in models]
        return rows

    def headline(self) -> str:
        feasible = sum(bool(row["feasible"]) for row in self.rows)
        return f"Of {len(self.rows)} models, {feasible} gave a design that is truly feasible."

    def tables(self) -> list[Table]:
        return [
            Table(best.headline(), [{k: row[k] for k in SHOWN + JUDGED} for row in rows], COLUMNS)
            for best, rows in zip(self.best, self.models, strict=True)
        ]

    def remarks(self) -> list[str]:
        notes = [
            f"{r['scenario']}, {r['formulation']}: {r['note']}" for r in self.rows if r["note"]
        ]
        return [
            *notes,
            "LP and MILP are each model's own values, from one solve by HiGHS. Feasible and true "
            "are those of its design, at that design's equilibrium.",
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"formulations": self.rows}

    def datasets(self) -> dict[str, Sequence[Row]]:
        return {"formulations": self.rows}


def compare_formulations(
    problems: Sequence[Problem],
    builders: Mapping[str, Builder] | None,
    time_limit: float | None,
    show: Callable[[str], None] = lambda text: None,
) -> FormulationStudy:
    if not problems or builders == {}:
        raise InputError("A study needs at least one scenario and one formulation.")
    bests, models = [], []
    for problem in problems:
        bests.append(uninterrupted(solve(problem, Options(time_limit=time_limit))))
        rows = []
        for name, build in (builders or dict(_usual(time_limit))).items():
            show(f"{problem.name}: {name}")
            row = dict.fromkeys((*SHOWN, *JUDGED, "note")) | {"formulation": name}
            try:
                row |= _measure(problem, build(problem), time_limit)
            except (InputError, SolverError) as refusal:  # the others may take this problem
                row["note"] = str(refusal)
            rows.append(row)
        models.append(rows)
    return FormulationStudy(problems[0], bests, models)


def _usual(time_limit: float | None) -> Iterator[tuple[str, Builder]]:
    for name in FORMULATIONS:
        yield f"staffing, {name}", partial(formulate, model="staffing", formulation=name)
    yield "single-level, no cuts", partial(formulate, model="single-level", cuts=[])
    yield "single-level, first cuts", _with_first_cuts
    yield "single-level, all cuts", partial(formulate, model="single-level", time_limit=time_limit)
    yield "kkt", partial(formulate, model="kkt")


def _with_first_cuts(problem: Problem) -> Model:
    separator = Separator(Evaluator(problem))
    separator.seed()
    return formulate(problem, "single-level", cuts=separator.cuts)


def _measure(problem: Problem, model: Model, time_limit: float | None) -> dict[str, Any]:
    integers = sum(each.is_integer() for each in model.component_data_objects(pyo.Var))
    row: dict[str, Any] = {"variables": model.nvariables(), "integers": integers}
    bound = lp_bound(model)  # also refuses the coefficients that HiGHS would mangle
    row |= {"rows": model.nconstraints(), "lp_bound": bound if bound < math.inf else None}
    # Only HiGHS's own interface tells the nodes.
    keys = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    started = time.process_time()
    with faithful_interrupts():
        solved = available_solver("highs").solve(model, rel_gap=0, time_limit=time_limit, **keys)
    row["seconds"] = time.process_time() - started
    row["nodes"] = max(solved.extra_info.mip_node_count, 0)
    if solved.termination_condition.name == "maxTimeLimit":
        row["note"] = "stopped by the time limit."
    if solved.incumbent_objective is None:
        return {"note": "the model has no solution."} | row
    solved.solution_loader.load_vars()
    verdict = Evaluator(problem)(design_of(model))
    judged = {"design": list(verdict.design), "feasible": verdict.feasible}
    return row | judged | {"value": solved.incumbent_objective, "objective": verdict.objective}
