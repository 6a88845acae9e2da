"""How a road's time rises with its flow. `base.py` has the contract."""

# The names that `network.delay` takes.
DELAYS = {
    "bpr": "cordon.models.delays.bpr:Bpr",
    "conical": "cordon.models.delays.conical:Conical",
    "akcelik": "cordon.models.delays.akcelik:Akcelik",
}
