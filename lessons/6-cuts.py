# %% [markdown]
# # 6. Cuts, and a proof
#
# ## The problem
#
# The model of lesson 5 approximates, so it proves nothing, and it needs a binary for every route.
# We now build a **relaxation**: a model that admits every feasible design, and perhaps others. Its
# value is a lower bound. If its best design turns out to be feasible, that design is optimal.
#
# There are two roads again, of 10 and 18 minutes, and each slows by 0.02 minutes for each vehicle
# an hour. A checkpoint costs 2 in the north and 1 in the south. The town would like to do its
# checking in the south, and the drivers prefer the north.
#
# ## The mathematics
#
# Let $Z(\lambda)$ be the potential of lesson 3 for the roads alone, without the waits. To a driver
# the wait at link $i$ is a **price** $p_i$, like a toll. At given prices, the equilibrium is the
# flow that minimises $Z(\lambda) + p\cdot\lambda$. Call that minimum $\varphi(p)$. No flow can get
# below it, so one inequality says that $\lambda$ is the equilibrium:
#
# $$Z(\lambda) + p\cdot\lambda \le \varphi(p).$$
#
# This is **strong duality**. It takes the place of all the KKT conditions. None of its three terms
# is linear, so we give each a variable, and hold that variable by linear rows which the true value
# always obeys.
#
# **The potential and its minimum.** Solve the equilibrium at any prices $p^k$. Get $\lambda^k$ and
# $Z^k = Z(\lambda^k)$. At those prices no flow beats $\lambda^k$. And at any prices, the best flow
# is at least as good as $\lambda^k$. That gives two **cuts**, where $\psi$ stands for $Z(\lambda)$:
#
# $$\psi \ge Z^k - p^k\cdot(\lambda - \lambda^k), \qquad \varphi \le Z^k + p\cdot\lambda^k.$$
#
# **The product.** Write $g_i$ for $\lambda_i p_i$. With a given count, the inflow fixes the wait,
# so a link's states lie on a curve that ends at the wait limit. The package encloses each curve
# with a few points $j$. The model takes a mean of the points of one count, with weights
# $x_j \ge 0$:
#
# $$(\lambda_i, p_i, g_i) = \sum_j x_j\,(\lambda_j, p_j, g_j), \qquad
#   \sum_{j \text{ of count } k} x_j = y_{ik}, \qquad \sum_k y_{ik} = 1, \qquad
#   c_i = \sum_k k\,y_{ik}.$$
#
# The whole model minimises $\sum_i w_i c_i$ over these rows, with binary $y$, the cuts,
# $\sum_i \lambda_i = D$ and $\psi + \sum_i g_i \le \varphi$.
#
# **By hand.** At prices of 0, $10 + 0.02\,v = 18 + 0.02\,(620 - v)$, so 510 go north and 110 south.
# Then $Z = 10 \cdot 510 + 0.01 \cdot 510^2 + 18 \cdot 110 + 0.01 \cdot 110^2 = 9802$. The cuts are
# $\psi \ge 9802$ and $\varphi \le 9802 + 510\,p_{north} + 110\,p_{south}$. Here they are, with
# those of two other prices.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon

TRIPS, SLOPE = 620, 0.02
EMPTY, COSTS = np.array([10, 18]), [2, 1]  # north and south


def potential(flows):
    return EMPTY @ flows + SLOPE / 2 * flows @ flows


def equilibrium(prices):
    north, south = EMPTY + prices
    flow = np.clip((south - north + SLOPE * TRIPS) / (2 * SLOPE), 0, TRIPS)
    return np.array([flow, TRIPS - flow])


splits = np.array([[north, TRIPS - north] for north in np.linspace(0.4 * TRIPS, TRIPS)])
tolls = np.array([[north, 0] for north in np.linspace(0, 12)])
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.plot(splits[:, 0], [potential(flows) for flows in splits], "k", linewidth=3, label="Z")
least = [potential(equilibrium(p)) + p @ equilibrium(p) for p in tolls]
right.plot(tolls[:, 0], least, "k", linewidth=3, label="φ")
for prices in np.array([[0, 0], [4, 0], [9, 0]]):
    flows, label = equilibrium(prices), f"cut from a north price of {prices[0]}"
    left.plot(splits[:, 0], potential(flows) - (splits - flows) @ prices, label=label)
    right.plot(tolls[:, 0], potential(flows) + tolls @ flows, label=label)
left.set(xlabel="inflow north (veh/h)", ylabel="veh/h × min", title="Cuts hold ψ up")
left.set_ylim(bottom=0.98 * potential(equilibrium(np.zeros(2))))
right.set(xlabel="price north (min)", title="Cuts hold φ down")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# Each cut is a tangent. Between the tangents and the black curves is room in which the model can
# cheat, and each new cut takes some of it away.
#
# ## The model
#
# Each road now ends in a short entry link of its own, so that the link's price is just its wait.

# %%
roads = cordon.Network(
    tails=["home", "home", "n", "s"],
    heads=["n", "s", "town", "town"],
    free_flow_time=[*EMPTY, 0, 0],
    capacity=[*(EMPTY / SLOPE), 1, 1],
    alpha=1,
    beta=1,
)
entries = cordon.Cordon(cordon.EntryLink(3 + i, cost=COSTS[i], max_checkpoints=6) for i in (0, 1))
trips = cordon.Demand.fixed({("home", "town"): TRIPS})
problem = cordon.Problem(roads, trips, entries, name="two roads")
curves = cordon.curves_of(problem)  # their flows are in veh/min, hence the 60 below
COUNTS = entries.entries[0].counts


def relaxation(known_prices):
    m = pyo.ConcreteModel()
    m.ENTRIES = pyo.Set(initialize=[0, 1])
    m.checkpoints = pyo.Var(m.ENTRIES, domain=pyo.Integers, bounds=(COUNTS[0], COUNTS[-1]))
    m.exactly = pyo.Var(m.ENTRIES, COUNTS, domain=pyo.Binary, doc="y")
    m.weight = pyo.Var(range(len(curves.entry)), bounds=(0, 1), doc="x")
    m.psi, m.phi = pyo.Var(), pyo.Var()
    m.cost = pyo.Objective(expr=sum(COSTS[i] * m.checkpoints[i] for i in m.ENTRIES))

    def mean(values):
        return lambda m, i: sum(values[j] * m.weight[j] for j in m.weight if curves.entry[j] == i)

    m.inflow = pyo.Expression(m.ENTRIES, rule=mean(60 * curves.inflow))
    m.price = pyo.Expression(m.ENTRIES, rule=mean(curves.price))
    m.product = pyo.Expression(m.ENTRIES, rule=mean(60 * curves.revenue), doc="g")
    m.all_travel = pyo.Constraint(expr=sum(m.inflow.values()) == TRIPS)
    m.strong_duality = pyo.Constraint(expr=m.psi + sum(m.product.values()) <= m.phi)

    @m.Constraint(m.ENTRIES, COUNTS)
    def points_of_count(m, i, k):
        return mean(1.0 * (curves.count == k))(m, i) == m.exactly[i, k]

    @m.Constraint(m.ENTRIES)
    def one_count(m, i):
        return sum(m.exactly[i, k] for k in COUNTS) == 1

    @m.Constraint(m.ENTRIES)
    def count(m, i):
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in COUNTS)

    m.cuts = pyo.ConstraintList()
    for prices in known_prices:
        flows = equilibrium(prices)
        moved = sum(prices[i] * (m.inflow[i] - flows[i]) for i in m.ENTRIES)
        m.cuts.add(m.psi >= potential(flows) - moved)
        m.cuts.add(m.phi <= potential(flows) + sum(flows[i] * m.price[i] for i in m.ENTRIES))
    return m


# %% [markdown]
# ## Experiment: the loop
#
# Start without cuts. Solve, and judge the design. If it fails, exclude it and add cuts at the two
# places where the model cheated: at the prices that it chose, and at the prices that would really
# bring about the inflows that it chose. Then solve again.


# %%
def prove(build, known_prices=()):
    """The lower bound of each round."""
    evaluator, known_prices, bounds = cordon.Evaluator(problem), list(known_prices), []
    while True:
        m = build(known_prices)
        for design in evaluator.verdicts:
            cordon.exclude(m, design)
        if cordon.solve_milp(m).status == "infeasible":
            print("No design is feasible.")
            return bounds
        verdict = evaluator(cordon.design_of(m))
        bounds.append(verdict.cost)
        print(f"bound {verdict.cost:g}: {verdict.design}", "holds" if verdict.feasible else "fails")
        if verdict.feasible:
            return bounds
        chosen = np.array([pyo.value(m.price[i]) for i in m.ENTRIES])
        times = EMPTY + SLOPE * np.array([pyo.value(m.inflow[i]) for i in m.ENTRIES])
        known_prices += [chosen.round(3), (times.max() - times).round(3)]


# %% tags=["varies"]
print("With cuts")
with_cuts = prove(relaxation)
print("\nOnly excluding the designs that failed")
without_cuts = prove(lambda known_prices: relaxation([]))

# %% [markdown]
# Without cuts the loop tries the designs one by one, cheapest first. With them, one equilibrium
# rules out designs that were never tried. The last bound is the cost of a feasible design, and that
# is the proof.
#
# The model's size depends on the cordon and not on the network, whose roads appear only in the
# cuts. That is why it also works for a city. `cordon.solve` uses it inside one search tree.

# %%
result = cordon.solve(problem)
print(result.headline())
for entry in result.entries:
    print(f"link {entry.link}: {entry.checkpoints} checkpoints for {entry.inflow:.0f} veh/h")

# %% [markdown]
# ## Exercises
#
# **1.** Cuts can be made before the loop starts, from any prices. Waits lie between 0 and 5
# minutes. Find a pair of prices that makes the very first bound the optimum. Why does it?

# %% tags=["varies"]
bounds = prove(relaxation, [np.array([0, 0])])  # try others

# %% [markdown]
# **2.** At most 400 vehicles an hour may come from the north, where the road passes a school. Add
# that to the package's own model through `customise`. The entry links are 3 and 4. Could the town
# meet a limit of 470?


# %%
def school(model):
    pass  # add a constraint on model.inflow[3]


print(cordon.solve(problem, "outer-approximation", customise=school).headline())
