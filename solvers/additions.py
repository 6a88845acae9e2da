"""A user's additions to the models, and the evaluator that holds every design to them.

A model's inflows are relaxed or approximate, and some designs come from no model at all. So each
design that meets the standards is also put into a *stand-in*: the method's model without its own
approximations, with the additions, and with the design's true state in its variables.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables

from cordon.models.core import Model, objective_of, switch_off
from cordon.models.costs import delays
from cordon.models.curves import enclose, split_roads
from cordon.models.data.problem import Problem
from cordon.models.kkt.model import kkt_model
from cordon.models.single_level import single_level_model
from cordon.models.staffing import Formulation, without_wait_limit
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Stop
from cordon.solvers.judging.verdict import Verdict
from cordon.solvers.milp import solve_milp
from cordon.support.errors import InputError
from cordon.support.values import Design

Customise: TypeAlias = Callable[[Any], object]
# The variables that have a true value. In the staffing program, all follow from the counts.
TRUE = ("checkpoints", "exactly", "inflow", "price", "wait", "queue", "flow")


def single_level_stand_in(problem: Problem, formulation: object, verdict: Verdict) -> Model:
    counts = [entry.counts for entry in problem.required_cordon]
    curves = enclose(problem, counts, np.zeros((len(problem.demands), len(counts))))  # not used
    return switch_off(single_level_model(problem, curves, [], by_link=True))


def staffing_stand_in(problem: Problem, formulation: str | Formulation, verdict: Verdict) -> Model:
    return without_wait_limit(problem, verdict.period_inflows, formulation)


def kkt_stand_in(problem: Problem, formulation: object, verdict: Verdict) -> Model:
    return switch_off(kkt_model(problem))


class Customised(Evaluator):
    """Calls a design feasible only if it also satisfies what `customise` adds to a model."""

    def __init__(
        self,
        problem: Problem,
        customise: Customise,
        stand_in: Callable[[Verdict], Model],
        milp_solver: str,
        **keys: Any,
    ) -> None:
        super().__init__(problem, **keys)
        self._customise, self._stand_in, self._milp_solver = customise, stand_in, milp_solver
        name = str(getattr(customise, "__name__", ""))
        self.additions = f"the additions of {name if name.isidentifier() else 'customise'}"

    def add_to(self, model: Any) -> Any:
        """Call the user's function, and refuse any change that a verdict could not account for."""
        rows = ComponentMap((row, row.expr) for row in _rows(model))
        names = ComponentMap((row, row.parent_component().name) for row in rows)
        objective, inner = _objective_terms(model), ComponentMap()
        if model.name != "staffing":
            for variable in model.component_data_objects(pyo.Var):
                if variable.parent_component().local_name not in TRUE:
                    inner[variable] = _freedom(variable)
        self._customise(model)
        if _objective_terms(model) != objective:
            raise InputError(
                "customise must leave the objective as it is, since designs are judged by the "
                "problem's own. Use problem.with_objective, or solve a model from formulate."
            )
        now = ComponentSet(_rows(model))
        for row in (row for row, was in rows.items() if row not in now or row.expr is not was):
            raise InputError(
                f"customise may only add to a model, but it changed or replaced {names[row]}. "
                "Give what you add a name that the model does not have."
            )
        used = [v for row in now if row not in rows for v in identify_variables(row.expr)]
        used += [variable for variable, was in inner.items() if _freedom(variable) != was]
        for variable in (variable for variable in used if variable in inner):
            raise InputError(
                f"customise uses {variable.name}, which has no true value to check a design "
                f"against. It may use variables of its own, and {', '.join(TRUE)}."
            )
        return model

    def _weigh(self, design: Design, tight: bool = False) -> tuple[Verdict, list[Equilibrium], str]:
        verdict, states, doubt = super()._weigh(design, tight)
        if verdict.feasible and not self._satisfies_additions(verdict, states):
            return replace(verdict, feasible=False, waits=None, objective=None), states, ""
        return verdict, states, doubt

    def _satisfies_additions(self, verdict: Verdict, states: Sequence[Equilibrium]) -> bool:
        model = self._stand_in(verdict)
        # Rows rather than `fix`, which would override a user's own bounds and fixings.
        pins = [v == value for v, value in self._true_values(model, verdict.design, states)]
        self.add_to(model)
        truth = pyo.Constraint(range(len(pins)), rule=lambda model, n: pins[n])
        model.add_component(unique_component_name(model, "true_state"), truth)
        status = solve_milp(model, self._milp_solver, self.record.seconds_left).status
        if status == "time limit":
            raise Stop(status)
        return status == "optimal"

    def _true_values(
        self, model: Model, design: Design, states: Sequence[Equilibrium]
    ) -> Iterator[tuple[Any, float]]:
        counts = dict(zip(model.ENTRIES, design, strict=True))
        yield from ((model.checkpoints[i], count) for i, count in counts.items())
        if model.name == "staffing":
            return
        yield from ((model.exactly[i, k], float(counts[i] == k)) for i, k in model.CHOICES)
        priced, links = split_roads(self.problem)[1], self.problem.entry_positions
        sites = iter(model.SITES)
        for state in states:
            delay = delays(priced, state.flow).value
            cordon = self.problem.at(state.period).required_cordon
            for entry, count, k in zip(cordon, design, links, strict=True):
                site, queue = next(sites), entry.queue(state.flow[k], count)
                values = {"inflow": queue.inflow, "wait": queue.wait, "queue": queue.total_wait}
                for name, value in (values | {"price": queue.wait + delay[k]}).items():
                    if (variable := model.component(name)) is not None:
                        yield variable[site], float(value)
        for drivers, state in zip(getattr(model, "drivers", {}).values(), states, strict=False):
            yield from zip(drivers.flow.values(), state.flow.tolist(), strict=True)


def _rows(model: Model) -> Iterator[Any]:
    yield from model.component_data_objects(pyo.Constraint, active=True)


def _freedom(variable: Any) -> tuple[object, ...]:
    return variable.bounds, variable.fixed, variable.is_integer()


def _objective_terms(model: Model) -> object:
    if len(list(model.component_data_objects(pyo.Objective, active=True))) != 1:
        return None
    return str((objective := objective_of(model)).expr), objective.sense
