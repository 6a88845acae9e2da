# %% [markdown]
# # Solutions to lesson 4
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../4-fixed-point.py

# %% [markdown]
# **1.** Each checkpoint clears 120 vehicles an hour.


# %%
def hopeful(inflows):
    m = staffing(0.9 * np.array(inflows))
    m.in_all = pyo.Constraint(expr=120 * sum(m.checkpoints.values()) >= sum(inflows))
    return m


lucky = evaluator(take_turns(cordon.assign(problem).flow, hopeful)[-1])
print(f"{lucky.design} is feasible: {lucky.feasible}\n")

quieter = cordon.Problem(roads, cordon.Demand.fixed({("home", "town"): 590}), entries)
evaluator = cordon.Evaluator(quieter)
unlucky = evaluator(take_turns(cordon.assign(quieter).flow, hopeful)[-1])
print(f"{unlucky.design} is feasible: {unlucky.feasible}")

# %% [markdown]
# With 620 trips the hope comes true, and the loop ends at an optimum. With 590 it ends at a design
# that is not even feasible. The 90% is a guess at the drivers' reply, and no guess fits every case.
#
# **2.** Link 16 goes from two checkpoints to three.

# %%
more = judge((5, 6, 3, 6))

# %% [markdown]
# The design with *more* checkpoints is infeasible. A shorter wait on link 16 changes routes and
# destinations all over the network, and link 11 ends up just over its limit. So a search may not
# conclude from one infeasible design that all smaller ones are infeasible.
