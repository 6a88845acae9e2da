"""A problem's Pyomo models in the user's terms, to read, change and solve.

Unlike an exported proof, these keep every allowed count, so they stay true to the problem whatever
a user adds to them.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cordon.methods.options import Options
from cordon.methods.unused import warn_of_unused
from cordon.models.core import Model
from cordon.models.curves import Curves
from cordon.models.cuts import Cut, well_scaled
from cordon.models.data.problem import Problem
from cordon.models.kkt.model import PIECES, kkt_model
from cordon.models.single_level import single_level_model
from cordon.models.staffing import Formulation, staffing_program
from cordon.questions.formulating.export import check_counts, refuse_bad_scale, search_for_cuts
from cordon.solvers.exact.ranges import whole_curves
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.values import Design, Floats

# The options that each model uses.
MODELS = {
    "staffing": ("inflows", "formulation"),
    "single-level": ("curves", "cuts", "time_limit"),
    "kkt": ("pieces",),
}


def check_model(model: str, **given: bool) -> None:
    """Refuse an unknown model, and warn of the options given that it does not use."""
    if model not in MODELS:
        hint = suggestion(model, MODELS)
        raise InputError(f"The model is single-level, staffing or kkt, not {model!r}.{hint}")
    others = [name for name in MODELS if name != model]
    unused = {key: [name] for name in others for key in MODELS[name] if given.get(key)}
    warn_of_unused(f"The model {model}", unused)


def formulate(
    problem: Problem,
    model: str,
    inflows: Any = None,
    formulation: str | Formulation = "bounds",
    curves: Curves | None = None,
    cuts: Iterable[Cut] | None = None,
    time_limit: float | None = None,
    pieces: int = PIECES,
) -> Model:
    if not problem.criterion.is_linear:
        raise InputError(
            f"{problem.criterion.name} cannot be the objective of a linear model. Formulate the "
            "problem with cost or total_wait, and then replace the model's objective."
        )
    if model == "kkt":
        refuse_bad_scale(program := kkt_model(problem, pieces))
        return program
    if model == "staffing":
        rows = Evaluator(problem).inflows() if inflows is None else _inflow_rows(problem, inflows)
        return staffing_program(problem, rows, formulation, by_link=True)
    curves = curves or curves_of(problem)
    cuts, failed = _proof(problem, time_limit) if cuts is None else (well_scaled(cuts), [])
    program = single_level_model(problem, curves, cuts, failed, by_link=True)
    refuse_bad_scale(program)
    return program


def curves_of(problem: Problem) -> Curves:
    check_counts(problem, (entry.counts for entry in problem.required_cordon))
    return whole_curves(Evaluator(problem))


def _proof(problem: Problem, time_limit: float | None) -> tuple[list[Cut], list[Design]]:
    """The cuts of an exact search, and the designs that it proved infeasible."""
    evaluator, result, cuts = search_for_cuts(problem, Options(time_limit=time_limit))
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    doubt = evaluator.record.cheapest_doubt
    if not problem.criterion.from_counts and doubt < math.inf:  # any rejection may be that one
        return cuts, []
    verdicts = evaluator.verdicts.values()
    return cuts, [each.design for each in verdicts if not each.feasible and each.cost < doubt]


def _inflow_rows(problem: Problem, inflows: Any) -> Floats:
    links = problem.required_cordon.links
    if isinstance(inflows, Mapping):
        if set(inflows) != set(links):
            raise InputError(f"inflows needs a value for each entry link: {listing(links, 40)}.")
        inflows = [inflows[link] for link in links]
    try:
        rows = np.atleast_2d(np.array(inflows, float))
    except (TypeError, ValueError):
        rows = np.full((1, 1), np.nan)
    if rows.ndim > 2 or not (np.isfinite(rows) & (rows >= 0)).all():
        raise InputError(f"inflows are numbers of veh/h, from 0 up, and not {inflows!r}.")
    if len(rows) not in (1, len(problem.demands)):
        raise InputError(f"inflows has {len(rows)} rows: give one, or one for each period.")
    return rows
