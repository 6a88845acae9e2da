# %% [markdown]
# # Solutions to lesson 7
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../7-standards-and-objectives.py

# %% [markdown]
# **1.** To minimise a maximum, minimise a variable that is held above every term. A small weight on
# the total wait breaks the ties.

# %%
fair = m = least_waiting(link)
m.longest = pyo.Var()


@m.Constraint(m.ENTRIES)
def above_each_wait(m, i):
    enough = [k for k in COUNTS if INFLOWS[i] <= link.greatest_inflow(k)]
    return m.longest >= sum(link.queue(INFLOWS[i], k).wait * m.exactly[i, k] for k in enough)


m.total_wait.set_value(m.longest + 1e-3 * m.total_wait.expr)
cordon.solve_milp(m)
print(f"{cordon.design_of(m)}, with a longest wait of {m.longest.value:.2f} min")

# %% [markdown]
# Link 11 sets it, and it already has the most checkpoints allowed, so no budget helps. A min-max
# objective sees only the worst link. Without the tie-break, the others would be left to chance.
#
# **2.** Both measures are in vehicle-hours an hour.


# %%
def travel_time(traffic):
    return traffic.total_travel_time


quickest = cordon.solve(problems[LIMITS[-1]].with_objective(travel_time, BUDGET), "local-search")
designs = {f"least wait, limit {T} min": result for T, result in results.items()}
for name, each in (designs | {"least travel time": quickest}).items():
    hours = f"waiting {each.total_wait:.1f}, in all {each.total_travel_time:.1f}"
    print(f"{name:25} {each.design}: {hours}")

# %% [markdown]
# The design that chokes link 11 saves 13 hours of waiting, and adds far more hours of driving. Once
# the objective counts those, link 11 gets its checkpoints back, even under the lax limit.
#
# A local search alone would not show that. It proves nothing, and it stops at this same design when
# it minimises the total wait, where we know a better one. Put `"enumerate"` in its place, which
# takes some seconds, and the design is proved optimal.
