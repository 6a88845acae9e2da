# %% [markdown]
# # Solutions to lesson 3
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../3-equilibrium.py

# %% [markdown]
# **1.** The LP minimises the integral of whatever it is given. So give it the derivative of
# $v\,\tau(v)$, which is $\tau + v\,\tau'$: a driver's own time, and the delay caused to others.


# %%
def marginal_time(road, flow):
    return time(road, flow) + flow * (time(road, flow) - time(road, flow - 1e-3)) / 1e-3


def total_hours(split):
    return sum(flow * time(road, flow) for road, flow in split.items()) / 60


selfish, planned = flows(equilibrium_lp(320)), flows(equilibrium_lp(320, marginal_time))
print(f"drivers: {selfish}, {total_hours(selfish):.1f} vehicle-hours an hour")
print(f"planner: {planned}, {total_hours(planned):.1f} vehicle-hours an hour")

# %% [markdown]
# The planner moves a few drivers south, to a route that is slower for them, and everyone on the
# north road waits less. The saving is small, but it shows that drivers do not act for the common
# good. A model of the town's problem may not simply let the town choose the flows.
#
# **2.** The integral of a constant time is that time times the flow.

# %%
m = equilibrium_lp(320)
m.ferry = pyo.Var(domain=pyo.NonNegativeReals)
m.all_travel.set_value(sum(m.flow.values()) + m.ferry == TRIPS)
m.potential.set_value(m.potential.expr + 14 * m.ferry)
times = [time(road, flow) for road, flow in flows(m).items()]
print(f"{m.ferry.value:.0f} veh/h take the ferry, and the roads take {np.round(times, 1)} min")

# %% [markdown]
# Drivers leave the roads until these take 14 minutes too, as Wardrop's principle says.
