# %% [markdown]
# # 1. One queue
#
# ## The problem
#
# A town checks every vehicle that enters it. On one road into town, an **entry link**, 1,050
# vehicles arrive in an hour. That is the link's **inflow**. The town can set up several
# **checkpoints** side by side, which share one queue, and each clears two vehicles a minute. How
# many does it need, if the mean **wait** in the queue may be five minutes at most?
#
# One checkpoint clears 120 vehicles an hour, so eight are too few: their queue would grow for ever.
# Nine clear 1,080. Yet even then there is a queue, because vehicles arrive in bunches and some
# checks take long. We need a formula for it.
#
# ## The mathematics
#
# | Symbol | Meaning |
# |---|---|
# | $\lambda$ | the inflow, in vehicles a minute |
# | $\mu$ | the vehicles that one checkpoint clears in a minute |
# | $c$ | the number of checkpoints |
# | $T$ | the limit on the mean wait |
#
# Suppose that vehicles arrive independently, and that the time of a check is exponentially
# distributed. This is called an M/M/c queue. If $\lambda < c\mu$ it settles into a *steady state*,
# in which the mean wait is
#
# $$W(\lambda; c) = \frac{C}{c\mu - \lambda}, \qquad
#   C = \frac{B}{B + \sum_{n=0}^{c-1} a^n / n!}, \qquad
#   B = \frac{a^c}{c!\,(1 - a/c)}, \qquad a = \frac\lambda\mu.$$
#
# $C$ is Erlang's probability that an arrival finds every checkpoint busy. Our problem is
#
# $$\min\; c \quad\text{such that}\quad W(\lambda; c) \le T, \quad c \in \{1, 2, \dots\}.$$
#
# **By hand.** Take 180 vehicles an hour and two checkpoints. Then $\lambda = 3$ and $a = 1.5$, so
# $B = 2.25 / (2 \cdot 0.25) = 4.5$ and $C = 4.5 / (4.5 + 1 + 1.5) = 0.643$. The checkpoints have
# $4 - 3 = 1$ vehicle a minute to spare, so $W = 0.643$ minutes. The package agrees. It always takes
# inflows in vehicles an hour.

# %%
import ciw
import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import cordon

INFLOW, RATE, LIMIT = 1050, 2.0, 5.0  # veh/h, veh/min, min
link = cordon.EntryLink("main road", service_rate=RATE, max_wait=LIMIT)
print(f"W = {link.queue(180, 2).wait:.3f} min")

for count in (7, 8, 9, 10):
    inflows = np.linspace(0, 60 * RATE * count - 1, 1000)
    plt.plot(inflows, [link.queue(x, count).wait for x in inflows], label=f"c = {count}")
plt.axhline(LIMIT, color="black", linestyle="--", label="the limit")
plt.gca().set(xlabel="inflow (veh/h)", ylabel="mean wait (min)", ylim=(0, 1.6 * LIMIT))
plt.legend()
plt.show()

# %% [markdown]
# Each curve is flat until the checkpoints are nearly full, and then it is a wall.
#
# ## The model
#
# $W \le T$ is far from linear. But $W$ falls as $c$ rises, so the counts that meet the limit are
# those from some least count $n$ on. We find $n$ beforehand, by trying $1, 2, 3, \dots$ in the
# formula. The constraint is then $c \ge n$, and nothing has been approximated.


# %%
def staffing(inflow):
    m = pyo.ConcreteModel()
    m.checkpoints = pyo.Var(domain=pyo.PositiveIntegers)
    m.cost = pyo.Objective(expr=m.checkpoints)
    m.wait_limit = pyo.Constraint(expr=m.checkpoints >= link.least_checkpoints(inflow))
    return m


model = staffing(INFLOW)
cordon.solve_milp(model)
best = model.checkpoints.value
print(f"{best} checkpoints, and a wait of {link.queue(INFLOW, best).wait:.2f} min")

# %% [markdown]
# ## Experiment: is the formula right?
#
# Simulate the queue that we worked by hand, vehicle by vehicle. Ten runs give a mean and an error.


# %%
def simulate(inflow, count, minutes, seed):
    """The wait of each vehicle, from an empty start."""
    ciw.seed(seed)
    arrivals, service = ciw.dists.Exponential(inflow / 60), ciw.dists.Exponential(RATE)
    network = ciw.create_network(
        arrival_distributions=[arrivals], service_distributions=[service], number_of_servers=[count]
    )
    queue = ciw.Simulation(network)
    queue.simulate_until_max_time(minutes)
    return np.array([record.waiting_time for record in queue.get_all_records()])


means = [simulate(180, 2, 1000, seed)[200:].mean() for seed in range(10)]
error = 2 * np.std(means, ddof=1) / np.sqrt(len(means))
print(f"simulated {np.mean(means):.3f} ± {error:.3f}, formula {link.queue(180, 2).wait:.3f}")

# %% [markdown]
# Those checkpoints were busy 75% of the time. Ours are busy 97% of the time, and so full a queue
# takes hours to settle. Simulate the first hour of twenty mornings.

# %%
first_hour = np.mean([simulate(INFLOW, best, 60, seed).mean() for seed in range(20)])
print(f"first hour {first_hour:.2f} min, steady state {link.queue(INFLOW, best).wait:.2f} min")

# %% [markdown]
# So for a short peak that starts without a queue, the formula errs on the safe side.
#
# ## Exercises
#
# **1.** The town pays 30 an hour for a checkpoint, and now also values a driver's hour at 10. The
# mean number of vehicles waiting is `link.queue(INFLOW, k).length`. Minimise the sum of both costs.
# That is not linear in the count, so give each count $k$ a binary of its own.

# %%
counts = range(best, best + 8)
m = pyo.ConcreteModel()
m.exactly = pyo.Var(counts, domain=pyo.Binary)
# Add a constraint that chooses one count, and the objective. Then solve.

# %% [markdown]
# **2.** `link.greatest_inflow(c)` is the most that $c$ checkpoints serve within the limit. How much
# of their service must stand idle with 1, 10 and 100 checkpoints? Explain it from the formula.

# %%
print(f"one checkpoint serves {link.greatest_inflow(1):.1f} veh/h")
