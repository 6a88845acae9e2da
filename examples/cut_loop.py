"""A new exact method, from the public pieces: cuts from the LP first, and then from the MILP.

An LP solves quickly, and the inflows and prices that it proposes are as good a place for a cut as
any. Every model here is a relaxation, so the first design that is feasible is optimal.
"""

import numpy as np
import pyomo.environ as pyo

import cordon

LP_ROUNDS = 3


def prove(problem):
    """The cheapest feasible design's verdict, or None if there is none."""
    evaluator = cordon.Evaluator(problem)
    separator = cordon.Separator(evaluator)  # makes two cuts of each equilibrium that is solved
    separator.seed()
    curves, lp_rounds = cordon.curves_of(problem), LP_ROUNDS
    while True:
        model = cordon.formulate(problem, "single-level", curves=curves, cuts=separator.cuts)
        for failed in evaluator.verdicts:
            cordon.exclude(model, failed)
        if lp_rounds:
            pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
        if (solution := cordon.solve_milp(model)).status == "infeasible":
            return None
        print(f"{'LP' if lp_rounds else 'MILP'}: bound {solution.objective:.2f}")
        if not lp_rounds and (verdict := evaluator(cordon.design_of(model))).feasible:
            return verdict
        lp_rounds = max(lp_rounds - 1, 0)
        # One row for each period. The separator takes inflows in veh/min.
        shape, closed = (-1, len(problem.cordon)), np.zeros(len(problem.cordon), bool)
        inflows = np.reshape([each.value / 60 for each in model.inflow.values()], shape)
        prices = np.reshape([each.value for each in model.price.values()], shape)
        for period, (inflow, price) in enumerate(zip(inflows, prices, strict=True)):
            separator.at_prices(price, closed, period=period)
            separator.at_inflows(inflow, price, closed, period=period)


if __name__ == "__main__":
    best = prove(cordon.load("nguyen-dupuis"))
    print(f"{best.design} is optimal, at a cost of {best.cost:g}.")
