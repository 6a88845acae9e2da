"""The upper level, (9)-(13), for inflows that do not respond to the design.

Every built-in measure of a queue falls as checkpoints are added, and a user's own is assumed to. So
for a given inflow the nonlinear constraints (10) and (11), like any standard, say no more than "at
least this many". Three formulations state that; they have the same optimum.
"""

import math
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from cordon.models.core import Model, design_model
from cordon.models.core import design_of as design_of  # a released import path
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError, suggestion
from cordon.support.values import Floats, Id

Counts = Mapping[Id, range]
Formulation = Callable[[Model, Counts], None]
NO_GAIN = 1e-8  # vehicles; solvers drop a smaller coefficient


def staffing_program(
    problem: Problem,
    inflows: ArrayLike,
    formulation: str | Formulation = "bounds",
    *,
    by_link: bool = False,
) -> Model:
    """The best design for `inflows`, in veh/h, as "bounds", "binary", "unary" or a function.

    With periods, `inflows` may have one row for each.
    """
    if not callable(formulation):
        check_formulation(formulation)
        formulation = FORMULATIONS[formulation]
    cordon, periods = problem.required_cordon, np.atleast_2d(np.asarray(inflows, float))
    if len(periods) == 1:
        periods = periods.repeat(len(problem.demands), axis=0)
    least, busiest = problem.least_counts(periods), periods.max(axis=0).tolist()
    m = design_model(problem, "staffing", by_link)
    entries = dict(zip(m.ENTRIES, cordon, strict=True))
    m.inflow = pyo.Param(m.ENTRIES, initialize=dict(zip(entries, busiest, strict=True)), doc="λ_i")
    m.least_feasible = pyo.Param(
        m.ENTRIES, initialize=dict(zip(entries, least, strict=True)), doc="by Erlang C"
    )
    formulation(m, {i: entry.counts for i, entry in entries.items()})
    if not isinstance(m.component("wait_limit"), pyo.Constraint):
        raise InputError("A staffing formulation must add a constraint named wait_limit.")
    if problem.criterion.sums_queues:
        _total_wait(m, problem, periods)
    return m


def without_wait_limit(
    problem: Problem, inflows: ArrayLike, formulation: str | Formulation
) -> Model:
    """The program by link, with nothing but the rules left to restrict the counts."""
    m = staffing_program(problem, inflows, formulation, by_link=True)
    m.wait_limit.deactivate()
    return m


def _total_wait(m: Model, problem: Problem, inflows: Floats) -> None:
    """For a given inflow the mean queue is convex in the count, so its chords state it exactly."""
    m.cost.deactivate()
    m.queue = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals, doc="λ_i W_i, averaged over periods")
    m.total_wait = pyo.Objective(expr=sum(m.queue.values()))
    m.chord = pyo.ConstraintList()
    for n, (i, entry) in enumerate(zip(m.ENTRIES, problem.required_cordon, strict=True)):
        own = [(problem.at(t).required_cordon.entries[n], row[n]) for t, row in enumerate(inflows)]
        gain = math.inf
        for k in range(max(m.least_feasible[i], entry.min_checkpoints), entry.max_checkpoints + 1):
            here, after = (fmean(e.queue(x, c).total_wait for e, x in own) for c in (k, k + 1))
            if k < entry.max_checkpoints and not -NO_GAIN <= here - after <= gain + NO_GAIN:
                raise InputError(
                    f"The staffing program cannot state the total wait: on entry link {entry.link} "
                    f"it does not fall ever more slowly at {k} checkpoints. Use the method exact."
                )
            if (gain := here - after) < NO_GAIN:
                m.queue[i].setlb(here if here > 100 * NO_GAIN else 0.0)
                break
            m.chord.add(m.queue[i] >= here - gain * (m.checkpoints[i] - k))


def check_formulation(name: str) -> None:
    if name not in FORMULATIONS:
        known, hint = ", ".join(FORMULATIONS), suggestion(name, FORMULATIONS)
        raise InputError(f"There is no formulation {name!r}; there are {known}.{hint}")


def _bounds(m: Model, counts: Counts) -> None:
    """One general integer a link."""

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: Id) -> Any:
        return m.checkpoints[i] >= m.least_feasible[i]


def _binary(m: Model, counts: Counts) -> None:
    """One binary for each count: x_ik = 1 if c_i = k."""
    m.CHOICES = pyo.Set(initialize=[(i, k) for i in m.ENTRIES for k in counts[i]])
    m.exactly = pyo.Var(m.CHOICES, domain=pyo.Binary, doc="x_ik")

    @m.Constraint(m.ENTRIES)
    def one_count(m: Model, i: Id) -> Any:
        return sum(m.exactly[i, k] for k in counts[i]) == 1

    @m.Constraint(m.ENTRIES)
    def count(m: Model, i: Id) -> Any:
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in counts[i])

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: Id) -> Any:
        too_few = [m.exactly[i, k] for k in counts[i] if k < m.least_feasible[i]]
        return sum(too_few) == 0 if too_few else pyo.Constraint.Skip


def _unary(m: Model, counts: Counts) -> None:
    """One binary for each checkpoint: y_ik = 1 if c_i ≥ k."""
    steps = {i: range(1, own.stop) for i, own in counts.items()}
    m.STEPS = pyo.Set(dimen=2, initialize=[(i, k) for i in m.ENTRIES for k in steps[i]])
    m.at_least = pyo.Var(m.STEPS, domain=pyo.Binary, doc="y_ik")

    @m.Constraint(m.STEPS)
    def in_order(m: Model, i: Id, k: int) -> Any:
        return m.at_least[i, k] <= m.at_least[i, k - 1] if k > 1 else pyo.Constraint.Skip

    @m.Constraint(m.ENTRIES)
    def count(m: Model, i: Id) -> Any:
        return m.checkpoints[i] == sum(m.at_least[i, k] for k in steps[i])

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: Id) -> Any:
        least = m.least_feasible[i]
        # With no binary for so many checkpoints, the count itself says that they cannot be had.
        return m.at_least[i, least] == 1 if least in steps[i] else m.checkpoints[i] >= least


FORMULATIONS: dict[str, Formulation] = {
    "bounds": _bounds,
    "binary": _binary,
    "unary": _unary,
}
