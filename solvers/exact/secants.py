"""Secant cuts: lower bounds on inflows, from real equilibria at the corners of the box of waits.

With the waits p alone as prices, φ(p) = min Z + p·λ is concave. For a shift h ≥ 0 and any mixture
k of flows, every feasible design has

    h·λ ≥ the least, over the corners v of the box, of φ(v + h) − Z^k − v·λ^k.

docs/proof.md derives that. A shift takes 2^m equilibria, so each is probed first.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cordon.models.costs import with_tolls
from cordon.models.cuts import crossing_cut
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.solvers.equilibrium.base import ROUNDING
from cordon.solvers.exact.separation import Separator
from cordon.support.values import Floats, Ints

MIXING_ROUNDS = 8


def equilibria_needed(links: int) -> float:
    return 2.0 ** min(links, 60) * (2 + links / 2)


class Secants:
    """For one period, in which no link may be closed. The box runs from 0 to `longest`."""

    def __init__(self, separator: Separator, longest: Floats, period: int) -> None:
        self._separator, self._longest, self._period = separator, longest, period
        self._known: dict[bytes, tuple[float, float, Floats]] = {}
        self._shifts = [np.ones(len(longest), int), *np.eye(len(longest), dtype=int)]

    def add_cuts(self, recent: Sequence[Floats]) -> None:
        """A cut must be able to cut off one of the `recent` inflows, if there are any.

        A shift that cannot is kept for the next call. Inflows are in veh/min, a row to a period.
        """
        shifts, self._shifts = self._shifts, []
        inflows = np.array(recent)[:, self._period] if shifts and recent else None
        for shift in shifts:
            weights = shift * self._longest
            if inflows is not None and not (inflows @ weights < self._at_most(shift)).any():
                self._shifts.append(shift)
            elif (least := self._least(shift) / MINUTES_PER_HOUR) > 0:
                self._separator.cuts.append(crossing_cut(weights, least, self._period))

    def _at_most(self, shift: Ints) -> float:
        """What the cut can be at best, by two corners."""
        corners = (shift, np.ones_like(shift))
        rises = (self._solve(v + shift)[0] - self._solve(v)[0] for v in corners)
        return min(rises) / MINUTES_PER_HOUR

    def _least(self, shift: Ints) -> float:
        corners = np.array(list(_gray_code(len(shift))))
        shifted = np.array([self._solve(corner + shift)[0] for corner in corners])
        mean, margins, best = np.full(len(shift), 0.5), [], -np.inf
        for _ in range(MIXING_ROUNDS):
            _, objective, inflow = self._solve(mean)
            margins.append(shifted - objective - (corners * (self._longest * inflow)).sum(axis=1))
            if not np.isfinite(margins[-1]).all() or (mixed := _mix(np.array(margins))) is None:
                break
            # The LP only proposes the mixture. The cut is valid for any.
            best = max(best, float((mixed[0][:, None] * margins).sum(axis=0).min()))
            mean = (mixed[1][:, None] * corners).sum(axis=0)
        return best

    def _solve(self, multiples: Floats | Ints) -> tuple[float, float, Floats]:
        """At tolls that are these multiples of the longest waits: φ or less, Z or more, and λ."""
        tolls, separator = multiples * self._longest, self._separator
        if tolls.tobytes() not in self._known:
            solver = separator.evaluator.periods[self._period].precise
            costs = with_tolls(solver.roads, separator.links, tolls)
            state = separator.solve(costs, "corners", self._period)
            assert state is not None  # no link is closed
            objective, inflow = solver.objective(state), state.flow[separator.links]
            rounding = 10 * ROUNDING * (abs(objective) + state.total_time) + state.table_error
            lowest = objective + float(tolls @ inflow) - state.excess - rounding
            found = (lowest if state.converged else -np.inf, objective + rounding, inflow)
            self._known[tolls.tobytes()] = found
        return self._known[tolls.tobytes()]


def _gray_code(size: int) -> Iterator[list[int]]:
    """Every corner, each one toll away from the last, so that equilibria start warm."""
    for number in range(2**size):
        yield [(number ^ number >> 1) >> bit & 1 for bit in range(size)]


def _mix(margins: Floats) -> tuple[Floats, Floats] | None:
    """The mixture of rows whose least column is greatest, and the columns' weights in the dual."""
    import highspy

    flows, corners = margins.shape
    lp = highspy.Highs()
    lp.silent()
    lp.addVars(flows + 1, np.append(np.zeros(flows), -np.inf), np.full(flows + 1, np.inf))
    lp.changeColCost(flows, -1.0)
    rows = np.column_stack([margins.T - margins.min(), -np.ones(corners)])
    starts, columns = np.arange(corners) * (flows + 1), np.tile(np.arange(flows + 1), corners)
    lp.addRows(
        corners,
        np.zeros(corners),
        np.full(corners, np.inf),
        rows.size,
        starts,
        columns,
        rows.ravel(),
    )
    lp.addRow(1.0, 1.0, flows, np.arange(flows), np.ones(flows))
    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = lp.getSolution()
    mixture = np.maximum(solution.col_value[:flows], 0.0)
    weights = np.abs(solution.row_dual[:corners])
    return mixture / mixture.sum(), weights / weights.sum()
