# %% [markdown]
# # Solutions to lesson 8
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../8-was-the-ga-optimal.py

# %% [markdown]
# **1.** This is the loop of lesson 6, without new cuts.

# %%
m, evaluator = cordon.formulate(problem, "single-level"), cordon.Evaluator(problem)
m.checkpoints[16].fix(1)
while cordon.solve_milp(m).status == "optimal":
    verdict = evaluator(cordon.design_of(m))
    if verdict.feasible:
        print(f"The first design that holds costs {verdict.cost:g}.")
        break
    cordon.exclude(m, verdict.design)

# %% [markdown]
# Yes, one of cost 18 does, such as 8,3,1,6. The cuts were made without our change, but a cut speaks
# only of roads and drivers, so it holds whatever we add. The first design that holds is the best
# with one checkpoint on link 16.
#
# **2.** Each draw is one of $9^4 = 6561$ designs, and misses unless it is one of the optimal ones.

# %%
chance = 1 - (1 - optimal / 9**4) ** 150
print(f"{optimal} optimal designs, so the chance is {chance:.0%}")

# %% [markdown]
# That lies within the interval of `random_search`. It is the mark that a GA must beat, with as many
# designs, to show that its breeding helps.
