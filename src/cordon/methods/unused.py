"""A warning for each option that was given, but that the chosen method or model does not use."""

import warnings
from collections.abc import Mapping, Sequence

from cordon.methods.options import PROVING, Options, OwnCode
from cordon.solvers.additions import STAND_INS
from cordon.support.errors import InputWarning
from cordon.support.workers import Workers

OWN = "a function of your own"
USED_BY = {
    "gap": PROVING,
    "seed": ("exact", "annealing", "ga", OWN),
    "solver": tuple(STAND_INS),
    "customise": tuple(STAND_INS),
    "formulation": ("fixed-point",),
    "workers": ("exact",),
    "scheduler": ("exact",),
}


def warn_of_unused_options(options: Options, workers: Workers, own: OwnCode | None = None) -> None:
    """For one run. A study shares its options among methods, so it does not ask."""
    usual, own = Options(), own or OwnCode()
    given = {
        "gap": options.gap != usual.gap,
        "seed": options.seed != usual.seed,
        "solver": options.solver != usual.solver,
        "customise": own.customise is not None,
        "formulation": own.formulation is not None or options.formulation != usual.formulation,
        "workers": (workers.count or 1) > 1,
        "scheduler": bool(workers.scheduler),
    }
    chosen = OWN if callable(options.method) else options.name
    warn_of_unused(f"The method {options.name}", chosen, given, USED_BY)


def warn_of_unused(
    who: str, chosen: str, given: Mapping[str, bool], used_by: Mapping[str, Sequence[str]]
) -> None:
    for option, users in used_by.items():
        if given.get(option) and chosen not in users:
            message = (
                f"{who} does not use {option}, so it is ignored. It serves {', '.join(users)}."
            )
            warnings.warn(message, InputWarning, stacklevel=4)
