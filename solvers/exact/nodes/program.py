"""The single-level model as arrays, for compiled code.

The *totals* are one vector: each value of the points, site by site, then ψ and φ of each period,
and last the duality gap. A *row* is a linear inequality on the totals. The rows that every node
has are read from the Pyomo model.
"""

import math
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from cordon.models.curves import COUNT, INFLOW, PRICE, QUEUE, REVENUE, VALUES, Curves
from cordon.models.data.problem import Problem
from cordon.models.single_level import totals_model
from cordon.solvers.milp import linear_rows
from cordon.support.values import Floats, Ints

CEILING, FLOOR, FIRST_DUALITY = 0, 1, 2  # the places of the objective's two rows, and the next
NO_LIMIT = 1e30


class Program(NamedTuple):
    """A segment is named by its first corner. Site s is link s % links in period s // links."""

    site: Ints  # of each point
    values: Floats  # of each point
    segments: Ints
    rows: Floats
    limits: Floats
    scale: float  # by which the objective is divided in its two rows
    links: int
    sites: int

    def between(self, floor: float, ceiling: float) -> "Program":
        """The program for designs whose objective lies in that range."""
        limits = self.limits.copy()
        for row, limit in ((CEILING, ceiling), (FLOOR, -floor)):
            limits[row] = min((limit + 1e-10 * abs(limit)) / self.scale + 1e-10, NO_LIMIT)
        return self._replace(limits=limits)

    def within(self, low: Ints, high: Ints) -> Ints:
        """The segments of the counts from `low` to `high`."""
        link, count = self.site[self.segments] % self.links, self.values[self.segments, COUNT]
        return np.compress((low[link] <= count) & (count <= high[link]), self.segments)


def read_program(problem: Problem, curves: Curves) -> Program:
    m, links, periods = totals_model(problem), len(problem.required_cordon), len(problem.demands)
    sites = links * periods
    width, column = VALUES * sites + 2 * periods + 1, ComponentMap()
    totals = {COUNT: "checkpoints", INFLOW: "inflow", PRICE: "price", REVENUE: "revenue"}
    for value, name in (totals | {QUEUE: "queue"}).items():
        column.update((v, value * sites + s) for s, v in enumerate(getattr(m, name, {}).values()))
    for offset, total in enumerate((m.road_objective, m.priced_objective)):
        column.update((v, VALUES * sites + 2 * t + offset) for t, v in enumerate(total.values()))

    def dense(variables: tuple[object, ...], coefficients: tuple[float, ...]) -> Floats:
        row = np.zeros(width)
        row[[column[variable] for variable in variables]] = coefficients
        return row

    terms = generate_standard_repn(next(m.component_data_objects(pyo.Objective, active=True)).expr)
    objective = dense(terms.linear_vars, terms.linear_coefs)
    scale = float(objective.max()) or 1.0
    dualities, others = [], []
    for row in linear_rows(m):
        assert row.lower == -math.inf
        coefficients = dense(row.variables, row.coefficients)
        if row.name.startswith(m.strong_duality.name):
            coefficients[-1] = -1.0  # the LP minimises the gap by which these are broken
            dualities.append((coefficients, row.upper))
        else:
            others.append((coefficients, row.upper))
    for site in range(links, sites):  # a link has one count in all periods
        same = np.zeros(width)
        same[[COUNT * sites + site, COUNT * sites + site % links]] = 1.0, -1.0
        others += [(same, 0.0), (-same, 0.0)]
    bounds = [(objective / scale, NO_LIMIT), (-objective / scale, NO_LIMIT)]
    rows, limits = map(np.array, zip(*bounds, *dualities, *others, strict=True))
    site_of = curves.period * links + curves.entry
    return Program(site_of, curves.values, curves.first, rows, limits, scale, links, sites)
