"""The bilevel problem as one mixed-integer linear program. docs/proof.md derives it.

Every feasible design is a solution, whatever the cuts, so the optimal value is a lower bound. Cuts
raise it towards the optimum. A *site* is an entry link or, with periods, a link in one period.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cordon.models.core import Model, design_model
from cordon.models.curves import COUNT, INFLOW, PRICE, VALUES, Curves
from cordon.models.cuts import SHAPES, Cut
from cordon.models.data.problem import Problem
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.support.values import Design

Mean = Callable[[Any, tuple[Any, ...]], Any]
FAINT = 1e-6  # a smaller weight in a cut is lost in a solver's tolerances


def totals_model(problem: Problem, by_link: bool = False) -> Model:
    """All that ties the sites together. What each can do by itself is left to its curves."""
    m = design_model(problem, "single_level", by_link)
    names = list(problem.periods)
    m.SITES = pyo.Set(initialize=[(i, t) for t in names for i in m.ENTRIES] or list(m.ENTRIES))
    each_period = [names] if names else []
    m.inflow = pyo.Var(m.SITES, doc=f"λ_i, in veh/{'h' if by_link else 'min'}")
    m.price = pyo.Var(m.SITES, doc="p_i: the wait and the link's own congestion delay")
    m.revenue = pyo.Var(m.SITES, doc="g_i ≤ λ_i p_i")
    m.road_objective = pyo.Var(*each_period, doc="ψ")
    m.priced_objective = pyo.Var(*each_period, doc="φ")

    @m.Constraint(*each_period, doc="the lower level: these prices bring about these inflows")
    def strong_duality(m: Model, t: str | None = None) -> Any:
        revenue = sum(m.revenue[i if t is None else (i, t)] for i in m.ENTRIES)
        return m.road_objective[t] - m.priced_objective[t] + revenue <= 0

    if problem.criterion.sums_queues:
        # A curve can dip below 0, and would then hide another link's queue.
        m.queue = pyo.Var(m.SITES, domain=pyo.NonNegativeReals, doc="q_i ≤ λ_i W_i")
        m.cost.deactivate()
        m.total_wait = pyo.Objective(expr=sum(m.queue.values()) / len(problem.demands))
    return m


def relaxed_model(problem: Problem, curves: Curves, *, by_link: bool = False) -> Model:
    """The core, in which a link may still mix the points of different counts."""
    m, mean = _weighted_model(problem, curves, by_link)

    @m.Constraint(m.SITES)
    def one_state(m: Model, *site: Any) -> Any:
        return mean(np.ones(len(curves.entry)), site) == 1

    @m.Constraint(m.SITES, doc="the same count in every period")
    def count_of_state(m: Model, *site: Any) -> Any:
        return m.checkpoints[site[0]] == mean(curves.count, site)

    return m


def _weighted_model(problem: Problem, curves: Curves, by_link: bool) -> tuple[Model, Mean]:
    """A model whose sites' totals are weighted sums of their points, and how to form such a sum."""
    m = totals_model(problem, by_link)
    m.POINTS = pyo.Set(initialize=range(len(curves.entry)))
    m.weight = pyo.Var(m.POINTS, bounds=(0, 1), doc="x_j")
    number = curves.period * len(m.ENTRIES) + curves.entry
    own = {site: np.flatnonzero(number == n).tolist() for n, site in enumerate(m.SITES)}

    inflow = curves.inflow * (MINUTES_PER_HOUR if by_link else 1)

    def mean(values: Any, site: tuple[Any, ...]) -> Any:
        points = own[site if problem.periods else site[0]]
        return pyo.quicksum(float(values[j]) * m.weight[j] for j in points if values[j])

    @m.Constraint(m.SITES, doc="(10), (11): no point lies beyond Λ(c)")
    def inflow_of_state(m: Model, *site: Any) -> Any:
        return m.inflow[site] == mean(inflow, site)

    @m.Constraint(m.SITES, doc="(4), (18)")
    def price_of_state(m: Model, *site: Any) -> Any:
        return m.price[site] == mean(curves.price, site)

    @m.Constraint(m.SITES)
    def revenue_of_state(m: Model, *site: Any) -> Any:
        return m.revenue[site] == mean(curves.revenue, site)

    if problem.criterion.sums_queues:

        @m.Constraint(m.SITES, doc="(1)")
        def queue_of_state(m: Model, *site: Any) -> Any:
            return m.queue[site] >= mean(curves.queue, site)

    return m, mean


def single_level_model(
    problem: Problem,
    curves: Curves,
    cuts: Sequence[Cut],
    excluded: Iterable[Design] = (),
    *,
    by_link: bool = False,
    faint: float = FAINT,
) -> Model:
    """The core with one count for each link, the `cuts`, and without the `excluded` designs.

    A cut's term whose weight is below `faint` is replaced by the least that it can be.
    """
    m, _ = _weighted_model(problem, curves, by_link)
    links = list(m.ENTRIES)
    periods: list[str | None] = [*problem.periods] or [None]
    points = defaultdict(list)
    labels = zip(curves.entry.tolist(), curves.count.tolist(), curves.period.tolist(), strict=True)
    for j, (i, k, t) in enumerate(labels):
        points[(links[i], k) if periods[t] is None else (links[i], k, periods[t])].append(j)
    m.CHOICES = pyo.Set(initialize=list(dict.fromkeys(state[:2] for state in points)))
    m.exactly = pyo.Var(m.CHOICES, domain=pyo.Binary, doc="1 if c_i = k")
    others = [list(zip(links, design, strict=True)) for design in excluded]
    others = [pairs for pairs in others if all(pair in m.CHOICES for pair in pairs)]
    ceilings = [priced_objective_ceiling(curves, cuts, t) for t in range(len(periods))]
    greatest = np.zeros((len(periods), len(links), VALUES))
    np.maximum.at(greatest, (curves.period, curves.entry), curves.values)

    # Said of the weights, these two rows would repeat in each period what `one_count` implies.
    @m.Constraint(m.ENTRIES)
    def one_state(m: Model, i: Any) -> Any:
        return sum(m.exactly[i, k] for link, k in m.CHOICES if link == i) == 1

    @m.Constraint(m.ENTRIES)
    def count_of_state(m: Model, i: Any) -> Any:
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for link, k in m.CHOICES if link == i)

    @m.Constraint(list(points))
    def one_count(m: Model, *state: Any) -> Any:
        return pyo.quicksum(m.weight[j] for j in points[state]) == m.exactly[state[:2]]

    @m.Constraint(range(len(cuts)), doc="see cordon.models.cuts")
    def cut(m: Model, index: int) -> Any:
        this = cuts[index]
        shape, t = SHAPES[this.kind], periods[this.period]
        weights = this.weights / (MINUTES_PER_HOUR if by_link and shape.total == INFLOW else 1)
        # No weight is positive, so a term is least where its total is greatest.
        weak = weights > -faint
        limit = this.limit - float(this.weights[weak] @ greatest[this.period, weak, shape.total])
        total = {COUNT: m.checkpoints, INFLOW: m.inflow, PRICE: m.price}[shape.total]
        in_period = t is not None and shape.total != COUNT
        terms = compress(zip(links, weights.tolist(), strict=True), ~weak)
        left = sum(w * total[(i, t) if in_period else i] for i, w in terms)
        if shape.priced:
            closed = sum(m.exactly[i, 0] for i in compress(links, weights) if (i, 0) in m.CHOICES)
            lift = max(ceilings[this.period] - limit, 1.0)
            return left + m.priced_objective[t] <= limit + lift * closed
        if shape.road:
            return left - m.road_objective[t] <= limit
        if weak.all():  # a row needs a variable, and this one says that no design is feasible
            return pyo.Constraint.Skip if limit >= 0 else sum(m.checkpoints.values()) <= -1
        return left <= limit

    @m.Constraint(range(len(others)), doc="a design that has been judged")
    def no_good(m: Model, index: int) -> Any:
        return sum(m.exactly[pair] for pair in others[index]) <= len(links) - 1

    return m


def priced_objective_ceiling(curves: Curves, cuts: Sequence[Cut], period: int = 0) -> float:
    """A value that φ never needs to exceed. It lifts a dual cut out of the way of a closure.

    ψ need be no more than the highest primal cut, and each is highest at λ = 0. Then φ = ψ + Σ g
    meets strong duality, and no g exceeds its link's greatest revenue.
    """
    primal = (-cut.limit for cut in cuts if (cut.kind, cut.period) == ("primal", period))
    revenue, entry = (values[curves.period == period] for values in (curves.revenue, curves.entry))
    return max(primal, default=0.0) + float(
        sum(revenue[entry == i].max() for i in np.unique(entry))
    )
