"""The largest problem that is accepted. Each limit lies far above any public network."""

from cordon.support.errors import InputError

MAX_NODES = 5_000_000
MAX_LINKS = 10_000_000
MAX_ZONES = 100_000
MAX_PAIRS = 100_000_000
MAX_CHECKPOINTS = 100_000
MAX_RUNS = 1_000_000
MAX_FILE_BYTES = 2**31


def check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} exceed the limit of {limit:,}.")
