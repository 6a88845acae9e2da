# %% [markdown]
# # 2. A weak formulation and a strong one
#
# ## The problem
#
# Four entry links lead into the town. Together they are its **cordon**, and a count of checkpoints
# for each is a **design**. We know each link's inflow, and what a checkpoint costs there. Which
# design is the cheapest that keeps every wait within five minutes?
#
# The problem is easy. We use it to see that two correct models of one problem can differ in what
# they tell a solver. A solver for integer programs first drops the demand that variables be whole,
# and solves that LP. Its value, the **LP bound**, cannot exceed the optimum. The solver must close
# the rest of the gap by branching, so the nearer the bound, the **stronger** the formulation.
#
# ## The mathematics
#
# Link $i$ has the inflow $\lambda_i$, and gets $c_i$ checkpoints at $w_i$ each. Let $\Lambda_k$ be
# the greatest inflow that $k$ checkpoints serve within the limit, and let the binary $x_{ik}$ be 1
# if link $i$ has exactly $k$.
#
# $$\min \sum_i w_i c_i \quad\text{such that}\quad c_i = \sum_k k\,x_{ik}, \qquad
#   \sum_k x_{ik} = 1, \qquad\text{and the wait limit.}$$
#
# Here are three ways to write the wait limit. All allow the same designs.
#
# | Name | The wait limit | In words |
# |---|---|---|
# | big M | $\lambda_i \le \Lambda_k + M(1 - x_{ik})$ for all $k$ | if $k$ is chosen, it suffices |
# | capacity | $\lambda_i \le \sum_k \Lambda_k x_{ik}$ | the chosen count suffices |
# | forbid | $x_{ik} = 0$ wherever $\Lambda_k < \lambda_i$ | too few cannot be chosen |
#
# $M$ is a number so large that the row says nothing when $x_{ik} = 0$.
#
# **By hand.** Take $\lambda = 250$. We have $\Lambda_1 = 109$, $\Lambda_2 = 229$ and
# $\Lambda_3 = 349$, so three checkpoints are needed. What does each LP get away with?
#
# - With $M = 1000$, the first row allows $x_1$ up to $1 - 141/1000 = 0.86$. The rest goes to $x_2$,
#   which gives $c = 1.14$.
# - *Capacity* takes a mean of counts. Each further checkpoint serves about 120, so
#   $c = 2 + 21/120 = 2.18$.
# - *Forbid* has only counts from 3 up to take a mean of, so $c = 3$.
#
# ## The model

# %%
import matplotlib.pyplot as plt
import pyomo.environ as pyo

import cordon

INFLOWS = {11: 1000, 15: 250, 16: 130, 19: 480}  # veh/h, by entry link
COSTS = {11: 1.0, 15: 1.0, 16: 1.0, 19: 1.4}
COUNTS, M = range(1, 10), 1000
link = cordon.EntryLink("any", service_rate=2.0, max_wait=5.0)
serves = {k: link.greatest_inflow(k) for k in COUNTS}


def staffing(add_wait_limit):
    m = pyo.ConcreteModel()
    m.ENTRIES = pyo.Set(initialize=list(INFLOWS))
    m.checkpoints = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeIntegers)
    m.exactly = pyo.Var(m.ENTRIES, COUNTS, domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(COSTS[i] * m.checkpoints[i] for i in m.ENTRIES))

    @m.Constraint(m.ENTRIES)
    def one_count(m, i):
        return sum(m.exactly[i, k] for k in COUNTS) == 1

    @m.Constraint(m.ENTRIES)
    def count(m, i):
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in COUNTS)

    add_wait_limit(m)
    return m


def big_m(m):
    @m.Constraint(m.ENTRIES, COUNTS)
    def wait_limit(m, i, k):
        return INFLOWS[i] <= serves[k] + M * (1 - m.exactly[i, k])


def capacity(m):
    @m.Constraint(m.ENTRIES)
    def wait_limit(m, i):
        return INFLOWS[i] <= sum(serves[k] * m.exactly[i, k] for k in COUNTS)


def forbid(m):
    @m.Constraint(m.ENTRIES, COUNTS)
    def wait_limit(m, i, k):
        return m.exactly[i, k] == 0 if serves[k] < INFLOWS[i] else pyo.Constraint.Skip


# %% [markdown]
# ## Experiment: the three bounds

# %%
bounds, optima = {}, {}
for form in (big_m, capacity, forbid):
    name, model = form.__name__, staffing(form)
    bounds[name], optima[name] = cordon.lp_bound(model), cordon.solve_milp(model).objective
    if optima[name] is None:
        print(f"{name:9} No design meets the wait limit.")
        continue
    print(f"{name:9} {model.nconstraints()} rows, LP {bounds[name]:5.2f}, optimum {optima[name]:g}")

if optima["forbid"] is not None:
    plt.bar(list(bounds), list(bounds.values()), label="LP bound")
    plt.axhline(optima["forbid"], color="black", linestyle="--", label="optimum")
    plt.ylabel("cost")
    plt.legend(loc="center left")
    plt.show()

# %% [markdown]
# One optimum, and three bounds. The LP of *forbid* is already exact, so a solver need not branch at
# all. It is strongest because we did the rounding ourselves, before the solver saw the problem.
#
# Once that is done the binaries are not even needed: $c_i \ge n_i$, as in lesson 1, is as strong.
# That is the model that the package builds. It is a plain Pyomo model too, and its rows carry the
# numbers of their equations in Lin (2021).

# %%
cordon.formulate("nguyen-dupuis", "staffing", inflows=INFLOWS).wait_limit.pprint()

# %% [markdown]
# ## Exercises
#
# **1.** Each row of `big_m` can have an $M$ of its own. Find the least that is still correct. Which
# bound does it give?


# %%
def least_m(m):
    @m.Constraint(m.ENTRIES, COUNTS)
    def wait_limit(m, i, k):
        own = M  # change this
        return INFLOWS[i] <= serves[k] + own * (1 - m.exactly[i, k])


print(f"LP bound {cordon.lp_bound(staffing(least_m)):.2f}")

# %% [markdown]
# **2.** Links 15 and 19 hire from one agency, whose contract needs $2c_{15} + 3c_{19} \ge 28$. Now
# even *forbid* has a gap. Close it with inequalities that remove no design. Hint: count from the
# least counts, divide the contract by 2 or by 3, and round.

# %%
tied = staffing(forbid)
tied.contract = pyo.Constraint(expr=2 * tied.checkpoints[15] + 3 * tied.checkpoints[19] >= 28)
# Add your inequalities here.
if (solution := cordon.solve_milp(tied)).status == "optimal":
    print(f"LP bound {cordon.lp_bound(tied):.2f}, optimum {solution.objective:.2f}")
