# %% [markdown]
# # Solutions to lesson 1
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../1-one-queue.py

# %% [markdown]
# **1.** The cost of each count is a number that we can work out beforehand, so the model is linear
# in the binaries whatever the shape of that cost.

# %%
hourly = {k: 30 * k + 10 * link.queue(INFLOW, k).length for k in counts}
m = pyo.ConcreteModel()
m.exactly = pyo.Var(counts, domain=pyo.Binary)
m.one_count = pyo.Constraint(expr=sum(m.exactly.values()) == 1)
m.cost = pyo.Objective(expr=sum(hourly[k] * m.exactly[k] for k in counts))
cordon.solve_milp(m)
chosen = next(k for k in counts if m.exactly[k].value)
print(chosen, "checkpoints; the cost of each count is", {k: round(hourly[k]) for k in counts})

# %% [markdown]
# Ten, and not nine. The tenth checkpoint costs 30 and saves drivers about 275. A wait limit
# alone leaves the queue on the steep part of its curve.
#
# **2.** Subtract the greatest inflow from what the checkpoints could clear.

# %%
idle = [60 * RATE * c - link.greatest_inflow(c) for c in (1, 10, 100)]
print(np.round(idle, 1), "veh/h")

# %% [markdown]
# Nearly the same for any count. At the limit almost everyone waits, so $C \approx 1$ and
# $c\mu - \lambda \approx 1/T$, which is 12 vehicles an hour. Large sites can run nearly full.
