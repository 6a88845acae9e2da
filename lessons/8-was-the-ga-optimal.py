# %% [markdown]
# # 8. Was the genetic algorithm optimal?
#
# ## The problem
#
# Lin (2021) designs the cordon of lesson 3's network with a **genetic algorithm**, or GA. It keeps
# a population of designs, mixes and changes them at random, and favours the cheap ones. The paper
# reports the design 9,3,1,5, which costs 18. Like any **heuristic**, a GA cannot know whether it
# has found the best design. How would we find out?
#
# ## The mathematics
#
# Three questions hide in that one.
#
# *Is the design feasible?* That needs its own equilibrium, solved precisely.
#
# *Is its cost the least?* Call it $U$. It is the least if a relaxation has no solution once we add
# $\sum_i c_i \le U - 1$. We use the relaxation of lesson 6:
#
# $$\min \sum_i c_i \quad\text{such that}\quad \psi + \sum_i g_i \le \varphi, \quad
#   \text{the cuts}, \quad (c_i, \lambda_i, p_i, g_i) \text{ within link } i\text{'s curves}.$$
#
# *Is the method reliable?* A run depends on the **seed** of its random numbers, and succeeds with
# some probability $p$. After $s$ successes in $n$ runs, Wilson's 95% interval holds every $p$
# with $|s/n - p| \le 1.96\sqrt{p(1-p)/n}$.
#
# **By hand.** Say that all of ten runs succeed. Then $1 - p \le 1.96\sqrt{p(1-p)/10}$, which gives
# $p \ge 10 / (10 + 1.96^2) = 0.72$. So a perfect score still allows one failure in four.

# %%
import matplotlib.pyplot as plt
import pyomo.environ as pyo

import cordon
from cordon.report import plot_runs

DESIGN = (9, 3, 1, 5)
problem = cordon.load("nguyen-dupuis")
printed = cordon.verify(problem, DESIGN)
print(printed.headline(), printed.best.headline(), sep="\n")

# %% [markdown]
# The paper's cost is right, but its design misses the limit on link 16. Near the wall of lesson 1,
# a few vehicles an hour decide that, so an equilibrium has to be solved very precisely.
#
# ## The model
#
# The bound need not be taken on trust. `formulate` gives the relaxation with the cuts of the proof,
# as a Pyomo model that any solver can check. Ask it for a cheaper design.

# %%
model = cordon.formulate(problem, "single-level")
model.cheaper = pyo.Constraint(expr=sum(model.checkpoints.values()) <= sum(DESIGN) - 1)
answer = cordon.solve_milp(model).status
print(f"With a cost of at most {sum(DESIGN) - 1}, the relaxation is {answer}.")

# %% [markdown]
# ## Experiment: ten seeds
#
# Run a small GA ten times. Any heuristic should also be set against a blind one, so we add a search
# that draws 150 designs at random, about as many as the GA breeds. The evaluator keeps the best
# that it is shown.


# %%
def random_search(evaluator, rng):
    for _ in range(150):
        evaluator([rng.choice(entry.counts) for entry in evaluator.cordon])


small = cordon.load("nguyen-dupuis", {"ga.population": 15, "ga.generations": 10})
comparison = cordon.compare(small, ["exact", "ga", random_search], seeds=10, workers=1)
plot_runs(comparison)
plt.show()
for row in comparison.methods[1:]:
    interval = f"{row['success_low']:.0%} to {row['success_high']:.0%}"
    print(f"{row['method']:13} optimal in {row['success_rate']:.0%} of runs, interval {interval}")

# %% [markdown]
# Even blind draws often hit an optimum. So small a case says little about a heuristic, and ten
# seeds leave a wide interval.
#
# ## Exercises
#
# **1.** The paper gives link 16 one checkpoint. Does any feasible design of cost 18 do so? Change
# the model to look for one. Remember that a relaxation's design still has to be judged.

# %%
m = cordon.formulate(problem, "single-level")
# Fix a count. Solve, judge the design, and use cordon.exclude on it if it fails.

# %% [markdown]
# **2.** What is the exact chance that 150 random draws find an optimal design? Does the interval
# above hold it?

# %%
optimal = len(cordon.solve(problem, all_optimal=True).optimal_designs)
print(optimal, "designs are optimal")
