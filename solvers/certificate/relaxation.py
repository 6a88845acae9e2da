"""The LP that proposes an inequality's weights. Its errors can weaken a step, but not falsify it.

It is the single-level model of docs/proof.md on points of the curves, and minimises the duality
gap. Every row can be broken at a penalty, so it always has a solution and weights.
"""

from typing import Any, NamedTuple

import numpy as np

from cordon.solvers.certificate.curves import Box, Curves
from cordon.solvers.certificate.witnesses import Flow, Toll
from cordon.support.values import Bools, Floats

PENALTY = 1e3  # for breaking a row by one checkpoint, or by what one serves
LOWEST_GAP = -1e4
LARGEST = 1e7  # a cut with a larger coefficient or limit is left out
SPARE_CUTS = 2  # for each site: once the LP holds more than twice as many, idle ones are dropped
NEW_CUTS = 3  # of each kind, in one round
MOST_ROUNDS = 30
NOTICED = 0.02  # a cut that is broken by less than this share of the gap is left out
# One box's LP is a few pivots from the last, so preparing for a long solve does not pay.
OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 5000,
}


class Row(NamedTuple):
    """coefficients · design ≤ limit"""

    coefficients: Floats
    limit: float


class Proposal(NamedTuple):
    """`gap` is above 0 if the box seems empty. All from `inflows` on have a row a period."""

    gap: float
    counts: Floats
    row_weights: Floats
    inflows: Floats
    prices: Floats
    revenues: Floats
    flows: list[list[tuple[Flow, float]]]
    tolls: list[list[tuple[Toll, float]]]


class Relaxation:
    """Inflows are in units of `flow_unit` here, and prices in units of `time_unit`.

    The columns are the totals, and then the weights of the points. Cuts wait in a pool until a
    solution breaks them.
    """

    def __init__(
        self, curves: Curves, periods: int, rows: list[Row], flow_unit: float, time_unit: float
    ) -> None:
        import highspy

        self._lp = highspy.Highs()
        self._lp.silent()
        for option, value in OPTIONS.items():
            self._lp.setOptionValue(option, value)
        self._curves, self._flow_unit, self._time_unit = curves, flow_unit, time_unit
        self._unit = flow_unit * time_unit
        links = int(curves.entry[-1]) + 1
        sizes = [links, periods * links, periods * links, periods * links, periods, periods, 1, 1]
        self._totals = sum(sizes)
        columns = np.split(np.arange(self._totals), np.cumsum(sizes)[:-1])
        self._count, self._road, self._priced, self._gap, self._breach = columns[:1] + columns[4:]
        self._inflow, self._price, self._revenue = (c.reshape(periods, links) for c in columns[1:4])
        self._add_columns(periods)
        self._add_sites()
        self._first_row = self._lp.getNumRow()
        self._row_scales = np.array([np.abs(row.coefficients).max() or 1.0 for row in rows])
        for row, scale in zip(rows, self._row_scales, strict=True):
            self._add_row(
                [self._count, self._breach], [row.coefficients / scale, [-1]], row.limit / scale
            )
        self._first_cut = self._lp.getNumRow()
        self._references: dict[int, float] = {}  # taken from the objective, which would drown cuts
        self._pool: list[Flow | Toll] = []
        self._cuts, self._limits = np.zeros((64, self._totals)), np.zeros(64)
        self._kinds = np.zeros(64, int)
        self._held: list[int] = []  # the cuts in the LP, by their place in the pool
        self._closable = np.zeros(links, bool)

    def set_level(self, level: float) -> None:
        self._lp.changeRowBounds(self._first_row, -np.inf, level / self._row_scales[0])

    def add(self, witness: Flow | Toll) -> None:
        cut, t = np.zeros(self._totals), witness.period
        if isinstance(witness, Flow):
            cut[self._price[t]], cut[self._priced[t]] = -witness.inflows / self._flow_unit, 1
            limit = witness.objective - self._references.setdefault(t, witness.objective)
        else:
            cut[self._inflow[t]] = -witness.prices / self._time_unit
            limit = -witness.least
            if witness.link_flows is None:
                cut[self._breach] = -1 / self._time_unit
            else:
                cut[self._road[t]] = -1
                limit += self._references.setdefault(t, witness.least)
        if max(np.abs(cut).max(), abs(limit) / self._unit) > LARGEST:
            return
        place = len(self._pool)
        if place == len(self._limits):
            grown = (np.concatenate([x, x]) for x in (self._cuts, self._limits, self._kinds))
            self._cuts, self._limits, self._kinds = grown
        self._pool.append(witness)
        self._cuts[place], self._limits[place] = cut, limit / self._unit
        self._kinds[place] = 2 * t + isinstance(witness, Flow)

    def solve(self, box: Box, enough: float) -> Proposal | None:
        """No more cuts are taken from the pool once the gap is above `enough`."""
        self._enter(box)
        size = len(self._pool)
        usable = self._usable(slice(size))
        for rounds_left in reversed(range(MOST_ROUNDS)):
            self._lp.run()
            solution = self._lp.getSolution()
            if not solution.dual_valid:
                self._lp.clearSolver()
                return None
            totals = np.array(solution.col_value[: self._totals])
            gap = float(totals[self._gap[0]] + PENALTY * totals[self._breach[0]])
            broken = (self._cuts[:size] @ totals - self._limits[:size]) * usable
            broken[self._held] = 0.0
            noticed = 1e-6 if totals[self._gap[0]] <= LOWEST_GAP else NOTICED * abs(gap) + 1e-6
            if gap * self._unit > enough or not rounds_left or not self._hold(broken, noticed):
                break
        weights = np.maximum(-np.array(solution.row_dual[self._first_row :]), 0.0)
        row_weights, cut_weights = np.split(weights, [len(self._row_scales)])
        cited: list[list[Any]] = [[] for _ in range(2 * len(self._road))]
        for place, weight in zip(self._held, cut_weights.tolist(), strict=True):
            if weight and usable[place]:
                cited[self._kinds[place]].append((self._pool[place], weight))
        return Proposal(
            gap * self._unit,
            totals[self._count],
            row_weights * self._unit / self._row_scales,
            totals[self._inflow] * self._flow_unit,
            totals[self._price] * self._time_unit,
            totals[self._revenue] * self._unit,
            flows=cited[1::2],
            tolls=cited[::2],
        )

    def _add_columns(self, periods: int) -> None:
        self._point_row, point = np.nonzero(self._curves.in_lp)
        self._points = self._point_row, point
        self._allowed = np.ones(len(point), bool)
        lower = np.append(np.full(self._totals, -np.inf), np.zeros(periods * len(point)))
        lower[self._gap], lower[self._breach] = LOWEST_GAP, 0.0
        self._lp.addVars(len(lower), lower, np.full(len(lower), np.inf))
        self._lp.changeColsCost(2, np.append(self._gap, self._breach), np.array([1.0, PENALTY]))

    def _add_sites(self) -> None:
        """Each site's totals are a mean of its points, and each period has its duality gap."""
        curves, size = self._curves, len(self._allowed)
        inflow = curves.inflow[self._points] / self._flow_unit
        price = curves.price[self._points] / self._time_unit
        values = (curves.count[self._point_row], inflow, price, inflow * price)
        for t, i in np.ndindex(self._inflow.shape):
            own = np.flatnonzero(curves.entry[self._point_row] == i)
            points = self._totals + t * size + own
            self._add_row([points], [np.ones(len(own))], 1.0, lower=1.0)
            totals = (self._count[i], self._inflow[t, i], self._price[t, i], self._revenue[t, i])
            for total, value in zip(totals, values, strict=True):
                self._add_row([points, [total]], [value[own], [-1]], 0.0, lower=0.0)
        for revenue, road, priced in zip(self._revenue, self._road, self._priced, strict=True):
            self._add_row(
                [revenue, [road, priced], self._gap], [np.ones(len(revenue)), [1, -1, -1]], 0.0
            )

    def _add_row(
        self, columns: list[Any], values: list[Any], upper: float, lower: float = -np.inf
    ) -> None:
        indices = np.concatenate(columns)
        self._lp.addRow(lower, upper, len(indices), indices, np.concatenate(values).astype(float))

    def _usable(self, places: slice | list[int]) -> Bools:
        """A closed link's price has no bound, so a flow that uses the link says nothing."""
        return np.asarray(
            ~self._cuts[places][:, self._price[:, self._closable].ravel()].any(axis=1)
        )

    def _enter(self, box: Box) -> None:
        in_box = np.zeros(len(self._curves.entry), bool)
        in_box[self._curves.rows(box)] = True
        allowed = in_box[self._point_row]
        changed = np.flatnonzero(np.tile(allowed != self._allowed, len(self._road)))
        upper = np.where(allowed[changed % len(allowed)], np.inf, 0.0)
        if len(self._held) > 2 * SPARE_CUTS * self._inflow.size + 10:
            self._drop_idle_cuts()
        self._lp.changeColsBounds(len(changed), self._totals + changed, np.zeros(len(upper)), upper)
        self._allowed = allowed
        closable = np.array([counts[0] == 0 for counts in box])
        if (closable != self._closable).any():
            self._closable = closable
            limits = np.where(self._usable(self._held), self._limits[self._held], np.inf)
            for row, limit in enumerate(limits, self._first_cut):
                self._lp.changeRowBounds(row, -np.inf, limit)

    def _hold(self, broken: Floats, noticed: float) -> bool:
        """Move the most broken cuts of each kind into the LP. False if there are none."""
        places = np.flatnonzero(broken > noticed)
        places = places[np.argsort(-broken[places])]
        for kind in np.unique(self._kinds[places]):
            for place in places[self._kinds[places] == kind][:NEW_CUTS].tolist():
                columns = np.flatnonzero(self._cuts[place])
                self._add_row([columns], [self._cuts[place, columns]], self._limits[place])
                self._held.append(place)
        return bool(len(places))

    def _drop_idle_cuts(self) -> None:
        """The oldest go first."""
        weights = np.array(self._lp.getSolution().row_dual[self._first_cut :])
        idle = np.flatnonzero(weights[: -SPARE_CUTS * self._inflow.size // 2] == 0)
        self._lp.deleteRows(len(idle), self._first_cut + idle)
        self._held = np.delete(self._held, idle).tolist()
