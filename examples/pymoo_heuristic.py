"""Bring your own heuristic: pymoo's GA, judged against the proved optimum. Needs pymoo.

A heuristic is a function of the evaluator and a random generator. The evaluator keeps the best
feasible design that it is shown, so the function need not return one.
"""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import cordon


def pymoo_ga(evaluator, rng):
    class Designs(ElementwiseProblem):
        def _evaluate(self, design, out, *args, **kwargs):
            verdict = evaluator(design)
            out["F"] = verdict.objective if verdict.feasible else verdict.cost
            out["G"] = verdict.violation

    designs = Designs(
        n_var=len(evaluator.cordon),
        n_ieq_constr=1,
        xl=[entry.min_checkpoints for entry in evaluator.cordon],
        xu=[entry.max_checkpoints for entry in evaluator.cordon],
        vtype=int,
    )
    whole = {"eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(30, IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    minimize(designs, algorithm, ("n_gen", 12), seed=int(rng.integers(2**31)))


if __name__ == "__main__":
    comparison = cordon.compare("nguyen-dupuis", ["local-search", pymoo_ga], seeds=4, workers=1)
    print(comparison)
