# %% [markdown]
# # 4. Why taking turns is not enough
#
# ## The problem
#
# Lesson 2 found the best design for given inflows. Lesson 3 found the inflows for a given design.
# The town needs both at once: the cheapest design that is feasible *at the inflows that it brings
# about*. We stay with the two roads of lesson 3.
#
# The obvious plan is to take turns. Staff today's inflows, see where the drivers go, staff those
# inflows, and go on until nothing changes. A design at which nothing changes is a **fixed point**.
# Is it the best design?
#
# ## The mathematics
#
# Write $\lambda(c)$ for the equilibrium inflows under the design $c$. The town's problem is
#
# $$\min_c \sum_i c_i \quad\text{such that}\quad W(\lambda_i(c); c_i) \le T \text{ for all } i.$$
#
# It is called **bilevel**, because $\lambda(c)$ is itself the solution of a second problem, the
# drivers' *lower level*. Round $k$ of the loop solves something else:
#
# $$c^{k+1} = \arg\min_c \sum_i c_i \quad\text{such that}\quad W(\lambda_i(c^k); c_i) \le T.$$
#
# Here the inflows are frozen at those of the last design.
#
# **By hand.** Without checkpoints, 360 vehicles an hour go north and 260 south. Two checkpoints
# serve up to 229 within the limit, and three up to 349. So the first round asks for four in the
# north and three in the south.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon

TRIPS, MOST = 620, 6
empty = np.array([10, 11])
roads = cordon.Network(
    ["home"] * 2, ["town"] * 2, empty, 100 * empty, alpha=1, beta=1, link_ids=["north", "south"]
)
entries = cordon.Cordon.around(roads, ["town"], max_checkpoints=MOST)
problem = cordon.Problem(roads, cordon.Demand.fixed({("home", "town"): TRIPS}), entries)
evaluator = cordon.Evaluator(problem)  # call it with a design to get the verdict on it

# %% [markdown]
# ## The model
#
# The program inside the loop is exact, for the inflows that it is given.


# %%
def staffing(inflows):
    least = dict(zip(entries.links, entries.least_counts(inflows), strict=True))
    m = pyo.ConcreteModel()
    m.ENTRIES = pyo.Set(initialize=entries.links)
    m.checkpoints = pyo.Var(m.ENTRIES, domain=pyo.PositiveIntegers, bounds=(1, MOST))
    m.cost = pyo.Objective(expr=sum(m.checkpoints.values()))

    @m.Constraint(m.ENTRIES)
    def wait_limit(m, i):
        return m.checkpoints[i] >= least[i]

    return m


def take_turns(inflows, program=staffing):
    """The designs of the rounds, until one repeats or the program has no solution."""
    designs = []
    while cordon.solve_milp(m := program(inflows)).status == "optimal":
        design = cordon.design_of(m)
        print(f"inflows of {inflows[0]:.0f} and {inflows[1]:.0f} get {design}")
        if design in designs:
            break
        designs.append(design)
        inflows = evaluator(design).inflows
    else:
        print("The program has no solution.")
    return designs


rounds = take_turns(cordon.assign(problem).flow)  # from the flows without checkpoints

# %% [markdown]
# ## Experiment: look at every design
#
# There are only 36, so we can judge them all.

# %%
grid = [evaluator((north, south)) for north in range(1, MOST + 1) for south in range(1, MOST + 1)]
least_cost = min((verdict.cost for verdict in grid if verdict.feasible), default=None)
optimal = [verdict.design for verdict in grid if verdict.feasible and verdict.cost == least_cost]
groups = [
    ([v.design for v in grid if not v.feasible], "infeasible", {"marker": "x", "color": "grey"}),
    ([v.design for v in grid if v.feasible], "feasible", {"color": "tab:blue"}),
    (optimal, "optimal", {"color": "tab:green", "s": 200, "marker": "*"}),
    (rounds[-1:], "end of the loop", {"color": "tab:red", "marker": "s", "s": 120}),
]
for designs, name, style in groups:
    plt.scatter(*np.reshape(designs, (-1, 2)).T, label=name, **style)
plt.gca().set(xlabel="checkpoints, north", ylabel="checkpoints, south")
plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# The loop ends at seven checkpoints, and six are enough. It rounds each road up, and then finds
# nothing to change. It cannot see that taking a checkpoint away would lengthen one wait a little,
# and so move just enough drivers to the other road.
#
# In the language of games, the loop finds a *Nash* equilibrium, in which each side makes its best
# reply to the other. But the town moves first, and does better by counting on the drivers' reply.
# That is a *Stackelberg* equilibrium. Lessons 5 and 6 put the reply into the model.
#
# ## Exercises
#
# **1.** Make the program hopeful: let it staff only 90% of each inflow, but enough in all to clear
# every trip. Where does the loop end? Is it as good with 590 trips?


# %%
def hopeful(inflows):
    return staffing(inflows)  # change the inflows, and add a constraint


hopeful_rounds = take_turns(cordon.assign(problem).flow, hopeful)

# %% [markdown]
# **2.** On the network of Lin (2021), the design 5,6,2,6 is feasible. Add a checkpoint to its third
# link. What happens, and what does that mean for a search?


# %%
def judge(design):
    result = cordon.evaluate("nguyen-dupuis", design)
    print(result.headline())
    for entry in result.entries:
        print(f"link {entry.link}: {entry.inflow:.0f} veh/h, and a wait of {entry.wait:.3f} min")
    return result


before = judge((5, 6, 2, 6))
