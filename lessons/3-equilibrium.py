# %% [markdown]
# # 3. Where the drivers go
#
# ## The problem
#
# So far the inflows were given. But drivers choose their roads, and they avoid a long wait. Say
# that 620 vehicles an hour drive from home to town, on two roads with three checkpoints each.
#
# ```
#          north: 10 min when empty
#   home ===========================> town
#          south: 11 min when empty
# ```
#
# A road slows as it fills, here by a minute for each 100 vehicles an hour. How does the traffic
# split?
#
# If one road were quicker, some drivers would move to it and slow it down. They stop moving when
# **all routes in use take the same time, and no unused route is quicker**. This is Wardrop's
# principle, and such a split is called an **equilibrium**.
#
# ## The mathematics
#
# Road $a$ carries the flow $v_a$. Its time, with the wait, is
# $\tau_a(v_a) = t_a + 0.01\,v_a + W(v_a; c_a)$. Nobody minimises anything for all drivers, yet the
# equilibrium of $D$ trips solves
#
# $$\min \sum_a \int_0^{v_a} \tau_a(x)\,dx \quad\text{such that}\quad
#   \sum_a v_a = D, \qquad v_a \ge 0.$$
#
# The objective is called the **potential**. It has no meaning of its own. It is built so that its
# derivative by $v_a$ is the road's time. At a minimum, moving a vehicle from a used road to another
# cannot lower it, and that is Wardrop's principle.
#
# **By hand.** Without checkpoints, $10 + 0.01\,v = 11 + 0.01\,(620 - v)$. So $v = 360$ go north and
# 260 go south, and both take 13.6 minutes. But three checkpoints clear just 360 an hour, so with
# them some drivers must give way.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon
from cordon.report import plot_network

TRIPS, SLOPE = 620, 0.01  # veh/h, and minutes for each veh/h
EMPTY = {"north": 10, "south": 11}  # minutes
DESIGN = {"north": 3, "south": 3}
link = cordon.EntryLink("any", service_rate=2.0, max_wait=5.0)


def time(road, flow):
    return EMPTY[road] + SLOPE * flow + link.queue(flow, DESIGN[road]).wait


north = np.linspace(0, TRIPS, 1000)
plt.plot(north, [time("north", v) for v in north], label="time on the north road")
plt.plot(north, [time("south", TRIPS - v) for v in north], label="time on the south road")
plt.gca().set(xlabel="flow north (veh/h); the rest goes south", ylabel="minutes", ylim=(9, 22))
plt.legend(loc="lower right")
plt.show()

# %% [markdown]
# The equilibrium is where the curves cross.
#
# ## The model
#
# Times rise with flow, so the potential is convex. Cut each road's range of flow into pieces, and
# charge each piece the time at its middle. An LP then fills the cheap pieces first, which are the
# early ones, without being told to. No binaries are needed.


# %%
def equilibrium_lp(pieces, time=time):
    width = {road: link.service(DESIGN[road]) / pieces for road in EMPTY}
    m = pyo.ConcreteModel()
    m.piece = pyo.Var(list(EMPTY), range(pieces), bounds=lambda m, road, j: (0, width[road]))
    m.flow = pyo.Expression(list(EMPTY), rule=lambda m, road: sum(m.piece[road, :]))
    m.all_travel = pyo.Constraint(expr=sum(m.flow.values()) == TRIPS)
    m.potential = pyo.Objective(
        expr=sum(time(road, (j + 0.5) * width[road]) * m.piece[road, j] for road, j in m.piece)
    )
    return m


def flows(m):
    if cordon.solve_milp(m).status != "optimal":
        return "no solution, as the checkpoints cannot clear all trips"
    return {road: round(pyo.value(flow), 1) for road, flow in m.flow.items()}


for pieces in (4, 16, 64, 256):
    print(f"{pieces:3} pieces:", flows(equilibrium_lp(pieces)))

# %% [markdown]
# ## Experiment: against the package's solver
#
# The package writes a road's time as $t(1 + \alpha (v / K)^\beta)$, where $K$ is called its
# capacity. Ours is the case $\alpha = \beta = 1$ and $K = t / 0.01$.

# %%
empty = np.array(list(EMPTY.values()))
roads = cordon.Network(
    ["home"] * 2, ["town"] * 2, empty, empty / SLOPE, alpha=1, beta=1, link_ids=list(EMPTY)
)
trips = cordon.Demand.fixed({("home", "town"): TRIPS})
precise = cordon.evaluate(cordon.Problem(roads, trips, cordon.Cordon.on_links(EMPTY)), DESIGN)
print(precise.headline())
for road, queue in zip(EMPTY, precise.queues, strict=False):
    print(f"{road}: {queue.inflow:.1f} veh/h, and a wait of {queue.wait:.2f} min")

# %% [markdown]
# With more pieces, the LP closes in on these flows. A design is called **feasible** if every wait
# meets its limit *at that design's own equilibrium*.
#
# In a real network a route has many links, and routes share them. The potential is still one
# integral for each link. Drivers may also choose *where* to go. In the **logit** model, an origin's
# trips $q_s$ to destination $s$ are in proportion to $\exp(\beta_s - \theta\,\pi_s)$. Here $\pi_s$
# is the time to get there, $\beta_s$ its appeal, and $\theta$ the dislike of time. This adds the
# convex term $\sum_s q_s(\ln q_s - 1 - \beta_s)/\theta$ to the potential.
#
# Here is the network of Lin (2021), which later lessons use. Trips start at nodes 1 and 4, and
# choose between 2 and 3, which lie inside the cordon.

# %%
plot_network(cordon.evaluate("nguyen-dupuis", (9, 1, 4, 4)))
plt.show()

# %% [markdown]
# ## Exercises
#
# **1.** A planner who could direct every driver would minimise the total time
# $\sum_a v_a \tau_a(v_a)$. Which function must take the place of `time` in the LP? How much time
# does the planner save?


# %%
def marginal_time(road, flow):
    return time(road, flow)  # change this


flows(equilibrium_lp(320, marginal_time))

# %% [markdown]
# **2.** A ferry takes 14 minutes however many use it, and has no queue. Add it to the model. How
# many take it, and how long do the roads take then?

# %%
m = equilibrium_lp(320)
m.ferry = pyo.Var(domain=pyo.NonNegativeReals)
# Change `all_travel` and `potential`, each with its method set_value.
flows(m)
