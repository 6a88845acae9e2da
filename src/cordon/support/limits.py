"""The largest problem that is accepted. Each limit lies far above any public network."""

from collections.abc import Iterable

from cordon.support.errors import InputError

MAX_NODES = 5_000_000
MAX_LINKS = 10_000_000
MAX_ZONES = 100_000
MAX_PAIRS = 100_000_000
MAX_CHECKPOINTS = 100_000
MAX_PERIODS = 10_000
MAX_CANDIDATES = 4_096
MAX_RUNS = 1_000_000
MAX_FILE_BYTES = 2**31
WIDEST_SPREAD = 10**8


def check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} exceed the limit of {limit:,}.")


def check_spread(values: Iterable[float], what: str) -> None:
    """Solvers would lose the smallest of them in the rounding of the largest."""
    sizes = [abs(value) for value in values if value]
    if sizes and max(sizes) > WIDEST_SPREAD * min(sizes):
        raise InputError(
            f"{what} range from {min(sizes):g} to {max(sizes):g}, more than {WIDEST_SPREAD:,} "
            "times over. Write 0 for one that does not matter."
        )
