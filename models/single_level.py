"""The bilevel problem as one mixed-integer linear program. docs/mathematics.md derives it.

Every feasible design is a solution, whatever the cuts, so the optimal value is a lower bound. Cuts
raise it towards the optimum.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cordon.models.core import Model, design_model
from cordon.models.curves import Curves
from cordon.models.cuts import INFLOW, PRICE, Cut
from cordon.models.data.problem import Problem
from cordon.support.values import Design


def relaxed_model(problem: Problem, curves: Curves) -> Model:
    """The core, in which a link may still mix the points of different counts."""
    m = design_model(problem, "single_level")
    m.POINTS = pyo.Set(initialize=range(len(curves.entry)))
    own = [np.flatnonzero(curves.entry == i).tolist() for i in m.ENTRIES]
    m.weight = pyo.Var(m.POINTS, bounds=(0, 1), doc="x_j")
    m.inflow = pyo.Var(m.ENTRIES, doc="λ_i")
    m.price = pyo.Var(m.ENTRIES, doc="p_i: the wait and the link's own congestion delay")
    m.revenue = pyo.Var(m.ENTRIES, doc="g_i ≤ λ_i p_i")
    m.road_objective = pyo.Var(doc="ψ")
    m.priced_objective = pyo.Var(doc="φ")

    def mean(values: Any, i: int) -> Any:
        return pyo.quicksum(float(values[j]) * m.weight[j] for j in own[i] if values[j])

    @m.Constraint(m.ENTRIES)
    def one_state(m: Model, i: int) -> Any:
        return pyo.quicksum(m.weight[j] for j in own[i]) == 1

    @m.Constraint(m.ENTRIES)
    def count_of_state(m: Model, i: int) -> Any:
        return m.checkpoints[i] == mean(curves.count, i)

    @m.Constraint(m.ENTRIES, doc="(10), (11): no point lies beyond Λ(c, T)")
    def inflow_of_state(m: Model, i: int) -> Any:
        return m.inflow[i] == mean(curves.inflow, i)

    @m.Constraint(m.ENTRIES, doc="(4), (18)")
    def price_of_state(m: Model, i: int) -> Any:
        return m.price[i] == mean(curves.price, i)

    @m.Constraint(m.ENTRIES)
    def revenue_of_state(m: Model, i: int) -> Any:
        return m.revenue[i] == mean(curves.revenue, i)

    @m.Constraint(doc="the lower level: these prices bring about these inflows")
    def strong_duality(m: Model) -> Any:
        return m.road_objective - m.priced_objective + sum(m.revenue.values()) <= 0

    return m


def single_level_model(
    problem: Problem, curves: Curves, cuts: Sequence[Cut], excluded: Iterable[Design] = ()
) -> Model:
    """The core with one count for each link, the `cuts`, and without the `excluded` designs."""
    m = relaxed_model(problem, curves)
    points = defaultdict(list)
    for j, choice in enumerate(zip(curves.entry.tolist(), curves.count.tolist(), strict=True)):
        points[choice].append(j)
    m.CHOICES = pyo.Set(initialize=list(points))
    m.exactly = pyo.Var(m.CHOICES, domain=pyo.Binary, doc="1 if c_i = k")
    others = [design for design in excluded if all(pair in points for pair in enumerate(design))]
    ceiling = priced_objective_ceiling(curves, cuts)

    @m.Constraint(m.CHOICES)
    def one_count(m: Model, i: int, k: int) -> Any:
        return pyo.quicksum(m.weight[j] for j in points[i, k]) == m.exactly[i, k]

    @m.Constraint(range(len(cuts)), doc="see cordon.models.cuts")
    def cut(m: Model, index: int) -> Any:
        this = cuts[index]
        on_inflow, on_price = this.links[INFLOW].tolist(), this.links[PRICE].tolist()
        total = sum(on_inflow[i] * m.inflow[i] + on_price[i] * m.price[i] for i in m.ENTRIES)
        if this.kind == "primal":
            return total - m.road_objective <= this.limit
        if this.kind == "dual":
            closed = sum(m.exactly[i, 0] for i in m.ENTRIES if on_price[i] and (i, 0) in points)
            lift = max(ceiling - this.limit, 1.0)
            return total + m.priced_objective <= this.limit + lift * closed
        return total <= this.limit

    @m.Constraint(range(len(others)), doc="a design that has been judged")
    def no_good(m: Model, index: int) -> Any:
        return sum(m.exactly[pair] for pair in enumerate(others[index])) <= len(m.ENTRIES) - 1

    return m


def priced_objective_ceiling(curves: Curves, cuts: Sequence[Cut]) -> float:
    """A value that φ never needs to exceed. It lifts a dual cut out of the way of a closure.

    ψ need be no more than the highest primal cut, and each is highest at λ = 0. Then φ = ψ + Σ g
    meets strong duality, and no g exceeds its link's greatest revenue.
    """
    highest = max((-cut.limit for cut in cuts if cut.kind == "primal"), default=0.0)
    revenues = [curves.revenue[curves.entry == i].max() for i in np.unique(curves.entry)]
    return highest + float(sum(revenues))
