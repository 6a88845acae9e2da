# %% [markdown]
# # 9. A real peak
#
# ## The problem
#
# Every wait so far was that of the **steady state**: the mean for traffic that has been arriving
# for ever. Lesson 1 showed that a busy queue takes hours to get there. A rush hour is over long
# before that. How many checkpoints does the town need for a peak of a given length?
#
# ## The mathematics
#
# Vehicles arrive at the rate $\lambda$ for $H$ minutes, and the first finds the $c$ checkpoints
# empty. A vehicle that finds $N$ others there must wait for $N - c + 1$ of them to leave, and one
# leaves every $1/(c\mu)$ minutes. So at time $t$ the mean wait is
#
# $$w(t) = \frac{E[(N(t) - c + 1)^+]}{c\mu}, \qquad\text{and drivers respond to}\qquad
#   W = \frac1H \int_0^H w(t)\,dt.$$
#
# The load $\rho = \lambda/(c\mu)$ may now exceed 1, because the queue has only $H$ minutes to grow.
#
# **By hand.** Leave out chance, and let 20 vehicles a minute meet nine checkpoints that clear 18.
# The queue grows by 2 a minute. After an hour it is 120 long, and the last driver waits
# $120/18 = 6.7$ minutes. The first waits none, so the mean is 3.3. Chance adds a little:

# %%
import math

import matplotlib.pyplot as plt
import numpy as np

import cordon

queue = cordon.EntryLink("any", service_rate=2, peak=60).queue(inflow=1200, checkpoints=9)
print(f"load {queue.load:.2f}, mean wait {queue.wait:.2f} min, last queue {queue.length:.0f}")

# %% [markdown]
# ## The model
#
# Nothing in the models changes its form. The wait still rises with the inflow, so a limit on it is
# still a greatest inflow for each count. Only the curve is another one.

# %%
PEAKS = (15, 60, 240, None)  # minutes; None is the steady state
LIMIT = 5  # minutes

inflows = np.linspace(800, 2000, 201)
_, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
for peak in PEAKS:
    link = cordon.EntryLink("any", max_wait=LIMIT, peak=peak)
    name = f"{peak} min" if peak else "steady"
    axes.plot(inflows, [link.queue(inflow, 9).wait for inflow in inflows], label=name)
    print(f"{name:>8}: nine checkpoints serve {link.greatest_inflow(9):,.0f} veh/h")
axes.axhline(LIMIT, color="black", linestyle="--")
axes.set(xlabel="inflow (veh/h)", ylabel="mean wait (min)", ylim=(0, 2 * LIMIT))
axes.legend()
plt.show()

# %% [markdown]
# ## Experiment: from a quarter of an hour to for ever

# %%
results = {}
for peak in PEAKS:
    keys = {"cordon.peak": peak or False, "cordon.max_wait": LIMIT}
    result = results[peak] = cordon.solve(cordon.load("nguyen-dupuis", keys))
    loads = " ".join(f"{queue.load:.2f}" for queue in result.queues)
    name = f"{peak} min" if peak else "steady"
    found = f" at cost {result.cost:g}, {result.design}, loads {loads}" if result.design else ""
    print(f"{name:>8}: {result.status}{found}")

# %% [markdown]
# A quarter of an hour needs 12 checkpoints, an hour 16, four hours 17, and the steady state 18. The
# design for the short peak is overloaded on every link, and holds only because the peak ends. If
# the traffic goes on for an hour after all, it fails badly:

# %%
hour = cordon.load("nguyen-dupuis", {"cordon.peak": 60})
caught_out = cordon.evaluate(hour, results[PEAKS[0]].design)
print(f"the longest mean wait is then {caught_out.max_wait:.0f} min")

# %% [markdown]
# ## A queue of your own
#
# The proof needs little of a wait: it must be continuous, and never fall as the inflow rises. So
# any such function will do. Suppose that each checkpoint has its own lane, and that drivers pick a
# lane at random and stay in it. Each lane is then a queue with one server.


# %%
def lanes(inflow, checkpoints, service_rate):
    """The inflow is in veh/h, the rate in veh/min, and the result in minutes."""
    load = inflow / 60 / (checkpoints * service_rate)
    return load / (service_rate * (1 - load)) if load < 1 else math.inf


town = cordon.load("nguyen-dupuis")
separate = cordon.solve(town.with_wait(lanes))
print(separate.headline())

# %% [markdown]
# Separate lanes cost one checkpoint more than a shared queue, since one lane can stand idle while
# drivers wait in the next.
#
# ## Exercises
#
# **1.** Write the wait that we worked out by hand as a function, for a peak of an hour, and solve
# the town with it. Does its design hold once chance is counted?


# %%
def without_chance(inflow, checkpoints, service_rate):
    return lanes(inflow, checkpoints, service_rate)  # change this


# %% [markdown]
# **2.** The design for an hour keeps the *mean* wait within five minutes. How long does its last
# driver wait? Find the cheapest design in which nine drivers in ten wait at most five minutes.

# %%
for row in results[60].entry_rows():  # a row has other keys too
    print(f"link {row['link']}: a mean wait of {row['wait']:.2f} min")
