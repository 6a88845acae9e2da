# %% [markdown]
# # Solutions to lesson 9
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../9-a-real-peak.py

# %% [markdown]
# **1.** Below a load of 1 nobody waits. Above it, the last driver waits $(\rho - 1)H$, and the mean
# is half of that.


# %%
def without_chance(inflow, checkpoints, service_rate):
    load = inflow / 60 / (checkpoints * service_rate)
    return max(load - 1, 0) * 60 / 2


fluid = cordon.solve(town.with_wait(without_chance))
with_chance = cordon.evaluate(hour, fluid.design)
print(fluid.headline(), with_chance.headline(), sep="\n")

# %% [markdown]
# It saves a checkpoint, and does not hold. A cheapest design runs at the limit of its model, so it
# fails in a world that is only a little worse.
#
# **2.** The last driver waits nearly twice the mean. A `service_level` limits such long waits.

# %%
last = max(row["last_wait"] for row in results[60].entry_rows())
fairer = cordon.solve(hour.with_cordon(hour.cordon.with_values(service_level=(5, 0.9))))
print(f"The last driver waits {last:.1f} min, where the mean is {results[60].max_wait:.1f}.")
print(fairer.headline())

# %% [markdown]
# That standard takes one checkpoint more than the limit on the mean alone.
