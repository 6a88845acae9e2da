"""The LP relaxation of the single-level model, kept warm in HiGHS.

A re-solve through Pyomo costs many times the solve itself, so the model's matrix is handed over
once. Of the cuts in the pool, only those that bind are rows.
"""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from pyomo.common.collections import ComponentMap

from cordon.models.curves import Curves
from cordon.models.cuts import COUNT, REVENUE
from cordon.models.data.problem import Problem
from cordon.models.single_level import relaxed_model
from cordon.solvers.exact.certificates import Certificate
from cordon.solvers.exact.pool import PRICED, ROAD, Pool
from cordon.solvers.milp import linear_rows
from cordon.support.values import Bools, Floats, Ints

VIOLATION = 1e-6
IDLE_SOLVES = 10  # after which a cut that has not bound returns to the pool
CUTS_AT_ONCE = 6  # of each kind
SHRINK, SMALL = 2.5, 400  # a column that is fixed at 0 still costs HiGHS time
LEAST_DUALITY_GAP = -1e7  # keeps the LP bounded before it has cuts; no certificate relies on it


class Outcome(NamedTuple):
    """`totals` is None if the LP found no solution. The certificate is valid either way."""

    totals: Floats | None
    certificate: Certificate
    budget_weight: float


class Matrix:
    """The core model as arrays. The totals are the first columns, and the points follow."""

    def __init__(self, problem: Problem, curves: Curves) -> None:
        m = relaxed_model(problem, curves)
        groups = (m.checkpoints, m.inflow, m.price, m.revenue, m.road_objective, m.priced_objective)
        variables = [each for group in (*groups, m.weight) for each in group.values()]
        column = ComponentMap((variable, index) for index, variable in enumerate(variables))
        rows = list(linear_rows(m))
        names = [row.name for row in rows]
        self.side_rows = [names.index(each.name) for each in m.side_constraint.values()]
        self.duality_row = names.index(m.strong_duality.name)
        self.side, self.side_limits = problem.side_rows
        self.lower, self.upper = np.array([(row.lower, row.upper) for row in rows]).T
        self.starts = np.cumsum([0, *(len(row.variables) for row in rows)])[:-1]
        self.columns = np.array([column[each] for row in rows for each in row.variables])
        self.values = np.array([value for row in rows for value in row.coefficients], float)
        self.points = len(curves.entry)

    def corners(self, stretches: Ints) -> Bools:
        corners = np.zeros(self.points, bool)
        corners[stretches] = corners[stretches + 1] = corners[stretches + 2] = True
        return corners


class Relaxation:
    """The LP over some of the stretches, for designs with `costs` · counts ≤ `budget`."""

    def __init__(
        self, matrix: Matrix, pool: Pool, stretches: Ints, costs: Floats, budget: float
    ) -> None:
        self.matrix, self.pool, self.costs, self.budget = matrix, pool, costs, budget
        self.width = pool.rows.shape[1]
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_iteration_limit", 20_000)
        lower = np.append(np.full(self.width, -np.inf), np.zeros(matrix.points))
        self.highs.addVars(len(lower), lower, np.full(len(lower), np.inf))
        self._add_rows(matrix.lower, matrix.upper, matrix.starts, matrix.columns, matrix.values)
        self._add_rows([-np.inf], [budget], [0], np.arange(len(costs)), costs)
        self.budget_row, self.core_rows = len(matrix.lower), len(matrix.lower) + 1
        self.points = np.flatnonzero(matrix.corners(stretches))
        unused = self.width + np.flatnonzero(~matrix.corners(stretches))
        self.highs.deleteCols(len(unused), unused)
        self.gap_column = self.highs.getNumCol()
        self.highs.addCol(0.0, 0.0, 0.0, 1, np.array([matrix.duality_row]), np.array([-1.0]))
        self.allowed = np.ones(len(self.points), bool)
        self.may_close = np.zeros(len(costs), bool)
        self.active, self.idle = np.empty(0, int), np.empty(0, int)
        self.objective: Floats | None = np.zeros(self.width)

    def _add_rows(self, *arrays: ArrayLike) -> None:
        lower, upper, starts, columns, values = map(np.asarray, arrays)
        status = self.highs.addRows(len(upper), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused a row of the relaxation.")

    def fitted(self, stretches: Ints) -> "Relaxation":
        """This LP or, if it is far larger than `stretches` need, a small one with the same cuts."""
        if len(self.points) < max(SHRINK * 2 * len(stretches), SMALL):
            return self
        smaller = Relaxation(self.matrix, self.pool, stretches, self.costs, self.budget)
        smaller._activate(self.active[self.idle <= 1])
        return smaller

    def restrict(self, stretches: Ints, may_close: Bools) -> None:
        allowed = self.matrix.corners(stretches)[self.points]
        changed = np.flatnonzero(allowed != self.allowed)
        upper = np.where(allowed[changed], np.inf, 0.0)
        self.highs.changeColsBounds(len(changed), self.width + changed, np.zeros(len(upper)), upper)
        self.allowed, self.may_close = allowed, may_close
        stale = self.idle > IDLE_SOLVES
        stale &= stale.sum() > CUTS_AT_ONCE  # each deletion costs a new factorisation
        if may_close.any():
            stale |= self.pool.void(self.active, may_close)
        if stale.any():
            self.highs.deleteRows(int(stale.sum()), self.core_rows + np.flatnonzero(stale))
            self.active, self.idle = self.active[~stale], self.idle[~stale]

    def minimise(self, objective: Floats | None, on_budget: float = 0.0) -> Outcome:
        """Minimise a function of the totals or, given None, the left side of strong duality.

        `on_budget` is added to the budget's multiplier in the certificate of a solved LP.
        """
        if objective is not self.objective:
            free = objective is None
            costs = np.zeros(self.width) if objective is None else objective
            self.highs.changeColsCost(self.width, np.arange(self.width), costs)
            self.highs.changeColCost(self.gap_column, float(free))
            bounds = (LEAST_DUALITY_GAP, np.inf) if free else (0.0, 0.0)
            self.highs.changeColBounds(self.gap_column, *bounds)
            self.objective = objective
        while True:
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                _, found, ray = self.highs.getDualRay()  # type: ignore[attr-defined]
                if not found:
                    self.highs.clearSolver()
                    ray = np.zeros(self.core_rows + len(self.active))
                return Outcome(None, *self._certify(-ray, 0.0))
            solution = self.highs.getSolution()
            totals = np.array(solution.col_value[: self.width])
            if not self._enforce(totals):
                multipliers = -np.array(solution.row_dual)
                self.idle = np.where(multipliers[self.core_rows :] != 0, 0, self.idle + 1)
                self.pool.last_used[self.active[self.idle == 0]] = self.pool.size
                return Outcome(totals, *self._certify(multipliers, on_budget))

    def _enforce(self, totals: Floats) -> bool:
        """Add the cuts that `totals` breaks most; False if it breaks none."""
        broken, excess = self.pool.broken(totals, self.may_close)
        known = set(self.active.tolist())
        ranked = broken[np.argsort(-excess, kind="stable")][: np.sum(excess > VIOLATION)]
        broken = np.array([cut for cut in ranked.tolist() if cut not in known])
        if not len(broken):
            return False
        kinds = self.pool.rows[broken, ROAD] + self.pool.rows[broken, PRICED]
        chosen = np.concatenate([broken[kinds == kind][:CUTS_AT_ONCE] for kind in (-1, 0, 1)])
        self._activate(chosen)
        return True

    def _activate(self, chosen: Ints) -> None:
        rows, limits = self.pool.rows[chosen], self.pool.limits[chosen]
        which, columns = np.nonzero(rows)
        starts = np.searchsorted(which, np.arange(len(chosen)))
        self._add_rows(np.full(len(chosen), -np.inf), limits, starts, columns, rows[which, columns])
        self.active = np.append(self.active, chosen)
        self.idle = np.append(self.idle, np.zeros(len(chosen), int))

    def _certify(self, multipliers: Floats, on_budget: float) -> tuple[Certificate, float]:
        """Any multipliers give a valid certificate, once they are not negative and ψ, φ cancel."""
        multipliers = np.where(np.isfinite(multipliers) & (multipliers > 0), multipliers, 0.0)
        weights, rows = multipliers[self.core_rows :], self.pool.rows[self.active]
        primal, dual = rows[:, ROAD] != 0, rows[:, PRICED] != 0
        on_duality = min(weights[primal].sum(), weights[dual].sum())
        for kind in (primal, dual):
            weights[kind] *= on_duality / weights[kind].sum() if on_duality else 0.0
        links = np.einsum("i,ij->j", weights, rows)[:ROAD].reshape(4, -1)
        links[REVENUE] += on_duality
        on_side = multipliers[self.matrix.side_rows]
        on_budget += multipliers[self.budget_row]
        links[COUNT] += on_side @ self.matrix.side + on_budget * self.costs
        limit = weights @ self.pool.limits[self.active] + on_side @ self.matrix.side_limits
        return Certificate(links, float(limit + on_budget * self.budget)), on_budget
