"""What can be minimised. `base.py` has the contract."""

# The names that `objective.minimise` takes.
CRITERIA = {
    "cost": "cordon.models.objectives.linear:Cost",
    "total_wait": "cordon.models.objectives.linear:TotalWait",
}
