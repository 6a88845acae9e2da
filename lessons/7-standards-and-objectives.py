# %% [markdown]
# # 7. Standards and objectives
#
# ## The problem
#
# So far the town has minimised cost, under a limit on the mean wait. Both are choices. A mean of
# five minutes hides drivers who wait fifteen, and a queue that blocks the junction behind it. And
# often the budget is fixed, and the question is how to spend it.
#
# Here the town has 20 checkpoints for the four entry links of lesson 3's network. It wants drivers
# to wait as little as possible in all. We will see that it must take care what it asks for.
#
# ## The mathematics
#
# A **standard** is a limit on some measure of a queue. In the symbols of lesson 1:
#
# | Standard | Limits | Formula |
# |---|---|---|
# | `max_wait` | the mean wait | $W = C / (c\mu - \lambda)$ |
# | `max_load` | the share of time for which a checkpoint is busy | $\lambda / (c\mu)$ |
# | `max_queue` | the mean number of vehicles waiting | $L = \lambda W$ |
# | `service_level` | the share that waits longer than $t$ | $C e^{-(c\mu - \lambda)t}$ |
#
# Each measure rises with the inflow. So any set of standards comes down to one greatest inflow
# $\Lambda_k$ for each count $k$, and no model has to change its form.
#
# The **total wait** is $\sum_i \lambda_i W_i$, in vehicle-hours an hour. That is also the number of
# vehicles waiting. For given inflows and a budget $B$, with the binaries of lesson 2:
#
# $$\min \sum_{ik} L(\lambda_i; k)\,x_{ik} \quad\text{such that}\quad \sum_k x_{ik} = 1, \qquad
#   \sum_{ik} k\,x_{ik} \le B, \qquad x_{ik} = 0 \text{ wherever } \Lambda_k < \lambda_i.$$
#
# **By hand.** In lesson 1, three vehicles a minute at two checkpoints gave $C = W = 0.643$. The
# load is $3/4$, the queue is $3 \cdot 0.643 = 1.93$ vehicles, and $0.643\,e^{-2} = 8.7\%$ of
# drivers wait longer than two minutes. Here is $\Lambda_k$ under each standard.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon

STANDARDS = {
    "a mean wait of 5 min": {"max_wait": 5},
    "95% within 5 min": {"service_level": (5, 0.95)},
    "a queue of 10": {"max_queue": 10},
    "a load of 85%": {"max_load": 0.85},
}
print(f"{'veh/h served within':22} k = 1      3      9")
for name, standard in STANDARDS.items():
    link = cordon.EntryLink("any", **{"max_wait": None, **standard})
    print(f"{name:21}", *(f"{link.greatest_inflow(k):6.0f}" for k in (1, 3, 9)))

# %% [markdown]
# ## The model
#
# We take the inflows of 9,1,4,4, one of the cheapest designs, and spend the budget on them.

# %%
BUDGET, COUNTS = 20, range(1, 10)
INFLOWS = {11: 1060, 15: 84, 16: 404, 19: 452}
link = cordon.EntryLink("any", max_wait=5)


def least_waiting(link):
    m = pyo.ConcreteModel()
    m.ENTRIES = pyo.Set(initialize=list(INFLOWS))
    allowed = [(i, k) for i in INFLOWS for k in COUNTS if INFLOWS[i] <= link.greatest_inflow(k)]
    m.exactly = pyo.Var(m.ENTRIES, COUNTS, domain=pyo.Binary)
    m.checkpoints = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeIntegers)
    m.total_wait = pyo.Objective(
        expr=sum(link.queue(INFLOWS[i], k).length * m.exactly[i, k] for i, k in allowed)
    )
    m.budget = pyo.Constraint(expr=sum(m.checkpoints.values()) <= BUDGET)

    @m.Constraint(m.ENTRIES)
    def one_count(m, i):
        return sum(m.exactly[i, k] for k in COUNTS) == 1

    @m.Constraint(m.ENTRIES)
    def count(m, i):
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in COUNTS)

    @m.Constraint(m.ENTRIES, COUNTS)
    def standards(m, i, k):
        return pyo.Constraint.Skip if (i, k) in allowed else m.exactly[i, k] == 0

    return m


model = least_waiting(link)
if (solution := cordon.solve_milp(model)).status == "optimal":
    print(f"{cordon.design_of(model)}, with {solution.objective:.1f} vehicles waiting")
else:
    print("The budget does not meet the standards at these inflows.")

# %% [markdown]
# ## Experiment: the design that chokes a road
#
# That model froze the inflows. Now let the drivers reply, and solve the whole problem twice: with
# the usual limit on the mean wait, and with a lax one. If we minimise waiting anyway, why have a
# limit at all?

# %%
LIMITS = (5, 60)  # minutes
keys = {"objective.minimise": "total_wait", "objective.budget": BUDGET}
problems = {T: cordon.load("nguyen-dupuis", keys | {"cordon.max_wait": T}) for T in LIMITS}
results = {T: cordon.solve(problem) for T, problem in problems.items()}

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for n, (T, result) in enumerate(results.items()):
    if result.design is None:
        print(f"limit {T} min: {result.headline()}")
    else:
        print(f"limit {T} min: {result.design} is {result.status}, {result.total_wait:.1f} waiting")
    places, label = np.arange(len(result.entries)) + 0.4 * n - 0.2, f"limit of {T} min"
    left.bar(places, [entry.inflow for entry in result.entries], 0.4, label=label)
    right.bar(places, [entry.wait for entry in result.entries], 0.4)
for axes, label in ((left, "inflow (veh/h)"), (right, "mean wait (min)")):
    axes.set(xlabel="entry link", ylabel=label, xticks=range(4), xticklabels=list(INFLOWS))
left.legend()
plt.show()

# %% [markdown]
# With the lax limit the total wait is a third lower. But look at how it is done. Link 11, the road
# that most drivers want, gets a single checkpoint. Its wait grows so long that nearly all of them
# drive round to other links. Few wait long, so the sum is small, and the objective does not count
# the longer drives.
#
# The optimum is correct. It is the question that was wrong. An optimiser will use whatever an
# objective leaves out, so read a design before you trust its value.
#
# ## Exercises
#
# **1.** Change `least_waiting` to minimise the *longest* mean wait, and among such designs the
# total wait. Which link sets the longest wait, and would a larger budget help it?

# %%
m = least_waiting(link)
m.longest = pyo.Var()
# Hold m.longest above each link's wait, and change the objective.

# %% [markdown]
# **2.** Compare the two designs of the experiment by `total_travel_time`, which counts driving too.
# Then minimise that under the lax limit. An objective may be any function of the traffic, but only
# a search such as `"local-search"`, or `"enumerate"`, can take one. Is the road still choked?


# %%
def travel_time(traffic):
    return traffic.total_wait  # change this


lax = problems[LIMITS[-1]].with_objective(travel_time, BUDGET)
# Solve this problem with one of those methods.
