# %% [markdown]
# # Solutions to lesson 6
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../6-cuts.py

# %% [markdown]
# **1.** The town wants as few drivers as possible in the north. The most that it can do is a wait
# of 5 minutes there, and none in the south.

# %% tags=["varies"]
seeded = prove(relaxation, [np.array([5, 0])])

# %% [markdown]
# The first bound is now 10, the optimum. Even at those prices 385 vehicles an hour go north, and
# three checkpoints serve only 349. The two cuts carry enough of that into the model to rule out
# every design below 10. They are only two tangents, so a design of cost 10 with too few checkpoints
# in the north may still be proposed, and fail. The loop then needs more rounds to find the design,
# but not to raise the bound.
#
# Drivers see only the difference of the prices, so 6 and 1 give the same cuts. The best cuts come
# from prices near those of the cheap designs.
#
# **2.** The package adds our constraint to each of its models, and checks it again at each design's
# true equilibrium.


# %%
def with_limit(most):
    def school(model):
        model.school = pyo.Constraint(expr=model.inflow[3] <= most)

    return cordon.solve(problem, "outer-approximation", customise=school)


limited = {most: with_limit(most) for most in (400, 470)}
for most, result in limited.items():
    print(f"at most {most}: {result.design or 'no design'}\n  {result.headline()}")

# %% [markdown]
# A limit of 470 changes nothing, since the optimum has only 458 in the north. A limit of 400 cannot
# be met. To keep so many drivers away, the wait in the north would have to exceed 4 minutes at an
# inflow of 400 or less. But three checkpoints cannot serve the 385 who always come, and four serve
# 400 with hardly a wait. Counts are whole, so the town cannot set its prices freely.
