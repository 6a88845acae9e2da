# %% [markdown]
# # Solutions to lesson 2
#
# The first cell runs the lesson, whose names the solutions use.

# %%
# %%capture
# %run ../2-weak-and-strong.py

# %% [markdown]
# **1.** With $x_{ik} = 0$ the row must hold, so $M$ is at least $\lambda_i - \Lambda_k$. If that is
# not positive, the row is not needed.


# %%
def least_m(m):
    @m.Constraint(m.ENTRIES, COUNTS)
    def wait_limit(m, i, k):
        if (own := INFLOWS[i] - serves[k]) <= 0:
            return pyo.Constraint.Skip
        return INFLOWS[i] <= serves[k] + own * (1 - m.exactly[i, k])


tightened = cordon.lp_bound(staffing(least_m))
print(f"LP bound {tightened:.2f}")

# %% [markdown]
# The bound is the optimum. With that $M$ the row reduces to $x_{ik} \le 0$: the weakest formulation
# has become the strongest. An $M$ should be derived, never guessed.
#
# **2.** The least counts are 3 and 5. Write $a = c_{15} - 3$ and $b = c_{19} - 5$, which are whole
# and not negative. The contract is $2a + 3b \ge 7$. Divide by 3 and round each coefficient up, to
# get $a + b \ge 7/3$. The left side is whole, so $a + b \ge 3$. Dividing by 2 gives $a + 2b \ge 4$.

# %%
before = cordon.lp_bound(tied)
a, b = tied.checkpoints[15] - 3, tied.checkpoints[19] - 5
tied.by_three = pyo.Constraint(expr=a + b >= 3)
tied.by_two = pyo.Constraint(expr=a + 2 * b >= 4)
after, optimum = cordon.lp_bound(tied), cordon.solve_milp(tied).objective
print(f"LP bound {before:.2f} before and {after:.2f} after; the optimum is {optimum:.2f}")

# %% [markdown]
# Inequalities that remove fractional points but no design are called **cuts**. These two are
# Chvátal-Gomory cuts, and they close the gap.
