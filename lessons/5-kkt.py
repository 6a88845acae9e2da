# %% [markdown]
# # 5. The textbook's single level, and its big M
#
# ## The problem
#
# We want one model that holds both the town's choice and the drivers' reply. Again 620 vehicles an
# hour drive to town. The north road takes 10 minutes when empty, but the south road is now a long
# way round, and takes 22. Each must have at least one checkpoint.
#
# The town would like some drivers to go south, where a checkpoint stands anyway. But it cannot make
# them. What is its cheapest feasible design?
#
# ## The mathematics
#
# The usual method replaces the drivers' problem by its optimality conditions, named **KKT** after
# Karush, Kuhn and Tucker. Here they are just Wardrop's principle. Let $\pi$ be the least time to
# town, and let $d_i \ge 0$ be the **detour** of road $i$: by how much it is slower than that.
#
# $$t_i + 0.01\,\lambda_i + W_i = \pi + d_i, \qquad \sum_i \lambda_i = D, \qquad
#   \lambda_i\,d_i = 0.$$
#
# Two things here are not linear.
#
# **The product.** $\lambda_i d_i = 0$ says that a road is unused or has no detour. That is called
# *complementarity*, as in LP duality. A binary $z_i$, which is 1 if the road is used, chooses:
#
# $$\lambda_i \le D\,z_i, \qquad d_i \le M\,(1 - z_i).$$
#
# **The wait.** For each count $k$, we draw its curve as straight pieces, from no inflow up to the
# wait limit. Piece $j$ starts at $(\lambda_{kj}, W_{kj})$ and rises by
# $(\Delta\lambda_{kj}, \Delta W_{kj})$. A binary $y_{ikj}$ picks one piece of one count, and
# $s_{ikj}$ says how far along it we are:
#
# $$\lambda_i = \sum_{kj} \lambda_{kj}\,y_{ikj} + \Delta\lambda_{kj}\,s_{ikj}, \qquad
#   W_i = \sum_{kj} W_{kj}\,y_{ikj} + \Delta W_{kj}\,s_{ikj}, \qquad
#   0 \le s_{ikj} \le y_{ikj}, \qquad \sum_{kj} y_{ikj} = 1.$$
#
# The objective is $\min \sum_i c_i$, with $c_i = \sum_{kj} k\,y_{ikj}$. Lesson 3 needed no binaries
# for its pieces. We do, because the town would gladly overstate a wait to push drivers away.
#
# **By hand.** $M$ must be at least any detour that an unused road can have. An unused road is
# empty, so it takes at most 22 minutes, and $\pi$ is at least 10. So $M = 12$ is safe.
#
# ## The model

# %%
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon

TRIPS, SLOPE, LIMIT = 620, 0.01, 5.0
EMPTY = {"north": 10, "south": 22}
COUNTS, PIECES = range(1, 8), 4
SAFE_M = max(EMPTY.values()) - min(EMPTY.values())

# The ends of the pieces: a few waits, and for each count the inflows that cause them.
waits = LIMIT * np.linspace(0, 1, PIECES + 1) ** 2
ends = {
    k: [0, *(cordon.EntryLink("any", max_wait=wait).greatest_inflow(k) for wait in waits[1:])]
    for k in COUNTS
}


def kkt(big_m):
    m = pyo.ConcreteModel()
    m.ENTRIES = pyo.Set(initialize=list(EMPTY))
    m.PIECES = pyo.Set(initialize=[(k, j) for k in COUNTS for j in range(PIECES)])
    m.checkpoints = pyo.Var(m.ENTRIES, domain=pyo.PositiveIntegers, bounds=(1, max(COUNTS)))
    m.on = pyo.Var(m.ENTRIES, m.PIECES, domain=pyo.Binary, doc="y")
    m.along = pyo.Var(m.ENTRIES, m.PIECES, bounds=(0, 1), doc="s")
    m.used = pyo.Var(m.ENTRIES, domain=pyo.Binary, doc="z")
    m.detour = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals, doc="d")
    m.least_time = pyo.Var(doc="π")
    m.cost = pyo.Objective(expr=sum(m.checkpoints.values()))

    def on_curve(i, values):
        return sum(
            values[k][j] * m.on[i, k, j] + (values[k][j + 1] - values[k][j]) * m.along[i, k, j]
            for k, j in m.PIECES
        )

    m.inflow = pyo.Expression(m.ENTRIES, rule=lambda m, i: on_curve(i, ends))
    m.wait = pyo.Expression(m.ENTRIES, rule=lambda m, i: on_curve(i, dict.fromkeys(COUNTS, waits)))
    m.all_travel = pyo.Constraint(expr=sum(m.inflow.values()) == TRIPS)

    @m.Constraint(m.ENTRIES)
    def one_piece(m, i):
        return sum(m.on[i, k, j] for k, j in m.PIECES) == 1

    @m.Constraint(m.ENTRIES, m.PIECES)
    def along_that_piece(m, i, k, j):
        return m.along[i, k, j] <= m.on[i, k, j]

    @m.Constraint(m.ENTRIES)
    def count(m, i):
        return m.checkpoints[i] == sum(k * m.on[i, k, j] for k, j in m.PIECES)

    @m.Constraint(m.ENTRIES)
    def road_time(m, i):
        return EMPTY[i] + SLOPE * m.inflow[i] + m.wait[i] == m.least_time + m.detour[i]

    @m.Constraint(m.ENTRIES)
    def flow_if_used(m, i):
        return m.inflow[i] <= TRIPS * m.used[i]

    @m.Constraint(m.ENTRIES)
    def quickest_if_used(m, i):
        return m.detour[i] <= big_m * (1 - m.used[i])

    return m


# %% [markdown]
# The pieces only approximate the wait. So whatever the model says, its design must still be judged
# at the true equilibrium.

# %%
link = cordon.EntryLink("any", max_wait=LIMIT)
inflows = np.linspace(0, ends[3][-1], 500)
plt.plot(inflows, [link.queue(x, 3).wait for x in inflows], label="the true wait")
plt.plot(ends[3], waits, "o-", label="the model's pieces")
plt.gca().set(xlabel="inflow (veh/h)", ylabel="mean wait with three checkpoints (min)")
plt.legend()
plt.show()

empty = np.array(list(EMPTY.values()))
roads = cordon.Network(
    ["home"] * 2, ["town"] * 2, empty, empty / SLOPE, alpha=1, beta=1, link_ids=list(EMPTY)
)
entries = cordon.Cordon.on_links(EMPTY, max_wait=LIMIT, max_checkpoints=max(COUNTS))
trips = cordon.Demand.fixed({("home", "town"): TRIPS})
problem = cordon.Problem(roads, trips, entries, name="two roads")


def outcome(m, **options):
    if cordon.solve_milp(m, options=options).status != "optimal":
        return "no solution"
    design = cordon.design_of(m)
    truth = "feasible" if cordon.evaluate(problem, design).feasible else "INFEASIBLE"
    return f"{design}, which is {truth}"


print(outcome(kkt(SAFE_M)))

# %% [markdown]
# ## Experiment: a wrong M
#
# Solvers try to repair a large $M$ in a first step called presolve. In a model this small they
# succeed, so we switch it off, to see what happens where they do not.

# %%
outcomes = {big_m: outcome(kkt(big_m), presolve="off") for big_m in (3, SAFE_M, 1000, 10**7)}
for big_m, text in outcomes.items():
    print(f"M = {big_m:<10,} {text}")

# %% [markdown]
# **Too small an M cuts off the truth.** At the optimum the south road's detour is 5.4 minutes.
# $M = 3$ forbids that, and the model reports that no design exists. In a larger model it may
# instead return a dearer design, and nothing warns us.
#
# **Too large an M lets a falsehood in.** A solver takes 0.999999 for 1. With $M = 10^7$, a road
# that counts as used may then have a detour of $10^7 \cdot 10^{-6} = 10$ minutes. The model sends
# drivers south against their will, and saves a checkpoint that the town really needs.
#
# The package has this model for any small network, and derives an $M$ for each route. If a design
# fails, it excludes that design and solves again. It never says "optimal", since the pieces might
# have hidden a cheaper design.

# %%
result = cordon.solve(problem, "kkt")
print(result.headline())

# %% [markdown]
# ## Exercises
#
# **1.** The town may charge a toll on the north road, which drivers feel as up to 3 minutes. Add it
# as a variable. How many checkpoints does it save, and what is the least toll that does so? Does
# $M$ have to change?

# %%
m = kkt(SAFE_M)
m.toll = pyo.Var(bounds=(0, 3))
# Change m.road_time["north"] with its method set_value, and solve.

# %% [markdown]
# **2.** Drop `quickest_if_used`. Whose problem does the model solve now? Is its value a bound on
# the true optimum, and from which side?

# %%
m = kkt(SAFE_M)
# Deactivate the constraint here.
print(outcome(m))
