"""What happens at the checkpoints of one entry link. `base.py` has the contract."""

# The names that `cordon.queue_model` takes.
QUEUE_MODELS = {
    "steady": "cordon.models.queues.steady:Steady",
}
