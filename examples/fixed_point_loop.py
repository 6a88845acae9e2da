"""The fixed-point loop from public parts: an integer program above, Frank-Wolfe and MSA below.

The program is exact for the inflows that it is given, but does not see that its design changes
them. So the loop can end above the optimum, as it does here with a fifth less demand.
"""

import cordon

problem = cordon.load("nguyen-dupuis", {"demand.scale": 0.8})
evaluator = cordon.Evaluator(problem, "msa")
inflows = evaluator.inflows()[0]  # without a cordon

while True:
    least = problem.cordon.least_counts(inflows)  # by Erlang C
    program = cordon.formulate(problem, "staffing", inflows=inflows)  # a Pyomo model
    if cordon.solve_milp(program).status == "optimal":  # by HiGHS
        design = cordon.design_of(program)
    else:  # some link needs more checkpoints than it may have
        pairs = zip(least, problem.cordon, strict=True)
        design = tuple(min(count, entry.max_checkpoints) for count, entry in pairs)
    if design in evaluator.verdicts:
        break
    verdict = evaluator(design)  # the drivers answer
    print(f"least counts {least}, design {design}, feasible: {verdict.feasible}")
    inflows = verdict.inflows

print(f"The loop ends with {evaluator.best.design}, at a cost of {evaluator.best.cost:g}.")
print(f"The proved optimum costs {cordon.solve(problem).cost:g}.")
