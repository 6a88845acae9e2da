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

# %%
seeded = prove(relaxation, [np.array([5, 0])])

# %% [markdown]
# Even at those prices 385 vehicles an hour go north, and three checkpoints serve only 349. The two
# cuts carry that fact into the model, and every cheaper design is gone at once. The best cuts come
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
    print(f"at most {most}: {result.design}. {result.headline()}")

# %% [markdown]
# A limit of 470 can be met, and 400 cannot. To keep so many drivers away, the wait in the north
# would have to exceed 4 minutes at an inflow of 400 or less. But three checkpoints cannot serve the
# 385 who always come, and four serve 400 with hardly a wait. Counts are whole, so the town cannot
# set its prices freely.
