# %% [markdown]
# # Solutions to lesson 5
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../5-kkt.py

# %% [markdown]
# **1.** The toll joins the north road's time. A small weight on it in the objective picks the least
# toll among the cheapest designs. An empty north road now takes at most 13 minutes, so $M = 12$ is
# still safe.

# %%
tolled = m = kkt(SAFE_M)
m.toll = pyo.Var(bounds=(0, 3))
north = EMPTY["north"] + SLOPE * m.inflow["north"] + m.wait["north"] + m.toll
m.road_time["north"].set_value(north == m.least_time + m.detour["north"])
m.cost.set_value(m.cost.expr + 0.01 * m.toll)
cordon.solve_milp(m)
print(f"{cordon.design_of(m)} with a toll of {m.toll.value:.2f} min")

# %% [markdown]
# One checkpoint is saved. Five serve 589 vehicles an hour, in $10 + 5.89 + 5 = 20.9$ minutes. The
# other 31 go south in about 22.5, and the toll makes up the difference.
#
# **2.** Without that row a road may carry traffic although it is slower.

# %%
m = kkt(SAFE_M)
m.quickest_if_used.deactivate()
directed = outcome(m)
print(directed)

# %% [markdown]
# This is the problem of a town that can direct every driver. It has more solutions than the true
# problem, so its value, 6, is a bound from below, even though its design fails. Lesson 6 starts
# from a bound of this kind and raises it.
