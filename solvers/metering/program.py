"""A small linear program, with a bound that does not rest on its solver."""

import highspy
import numpy as np

from cordon.support.values import Floats

PENALTY = 1e5  # for breaking the rows, once they and the gains are scaled to 1
ROUNDING = 1e-13


def maximise(
    gain: Floats, rows: Floats, limits: Floats, low: Floats, high: Floats
) -> tuple[Floats, float]:
    """A best z between `low` and `high` with rows @ z ≤ limits, and a bound on gain @ z.

    If there is no such z, the one returned breaks the rows least, and the bound is far down.
    """
    known = np.isfinite(rows).all(axis=1) & np.isfinite(limits)  # an equilibrium may break down
    rows, limits = rows[known], limits[known]
    scale = np.maximum(np.abs(rows).max(axis=1, initial=0.0), np.abs(limits))
    rows, limits = (rows.T / (scale + (scale == 0))).T, limits / (scale + (scale == 0))
    (count, size), unit = rows.shape, float(np.abs(gain).max()) or 1.0
    lp = highspy.Highs()
    lp.silent()
    lp.setOptionValue("presolve", "off")
    lp.addVars(size + 1, np.append(low, 0.0), np.append(high, np.inf))
    penalty = PENALTY * max(float(np.abs(high).max()), 1.0)
    lp.changeColsCost(size + 1, np.arange(size + 1), np.append(-gain / unit, penalty))
    matrix = np.column_stack([rows, -np.ones(count)]).ravel()
    places = np.arange(count) * (size + 1), np.tile(np.arange(size + 1), count)
    lp.addRows(count, np.full(count, -np.inf), limits, len(matrix), *places, matrix)
    lp.run()
    point, weights = low, np.zeros(count)
    if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        solution = lp.getSolution()
        point, weights = np.array(solution.col_value[:size]), unit * np.abs(solution.row_dual)
    # Weak duality holds for any weights.
    left = gain - weights @ rows
    bound = weights @ limits + np.maximum(left * low, left * high).sum()
    terms = (weights.sum() + unit) * (1 + np.maximum(np.abs(low), np.abs(high)).sum())
    return point, float(bound + ROUNDING * terms)
