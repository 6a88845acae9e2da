"""A side constraint: two entry links draw on one pool of staff.

Without it the staffing program splits into one problem for each link. With it, it does not: the
pool is too small for the inflows as they are, and only a method that counts on drivers moving to
other links finds the optimum.
"""

import cordon

free = cordon.load("nguyen-dupuis")
# A checkpoint takes three people on link 11 and two on link 19, and there are 30.
pool = cordon.SideConstraint({11: 3, 19: 2}, at_most=30, name="the staff pool")
pooled = free.with_constraints(pool)

inflows = [entry.inflow for entry in cordon.solve(free).entries]
for name, problem in (("without the pool", free), ("with the pool", pooled)):
    program = cordon.formulate(problem, "staffing", inflows=inflows)
    print(f"Staffing program {name}: {cordon.solve_milp(program).status}")

result = cordon.solve(pooled)
print(result)
