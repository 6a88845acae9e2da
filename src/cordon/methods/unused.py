"""A warning for each option that was given, but that the chosen method or model does not use."""

import warnings
from collections.abc import Callable, Mapping, Sequence

from cordon.methods import METHODS, Method
from cordon.methods.options import Options, OwnCode
from cordon.support.errors import InputWarning
from cordon.support.workers import Workers

USES: dict[str, Callable[[Method], object]] = {
    "gap": lambda method: method.proves,
    "seed": lambda method: "rng" in method.takes,
    "solver": lambda method: "solver" in method.takes,
    "customise": lambda method: method.stand_in,
    "formulation": lambda method: "formulation" in method.takes,
    "workers": lambda method: "workers" in method.takes,
    "scheduler": lambda method: "workers" in method.takes,
}


def warn_of_unused_options(options: Options, workers: Workers, own: OwnCode | None = None) -> None:
    """For one run. A study shares its options among methods, so it does not ask."""
    usual, own = Options(), own or OwnCode()
    given = {name: value != getattr(usual, name) for name, value in vars(options).items()}
    given |= {"customise": bool(own.customise), "scheduler": bool(workers.scheduler)}
    given["formulation"] |= own.formulation is not None
    given["workers"] = (workers.count or 1) > 1
    users = {
        option: [name for name, method in METHODS.items() if uses(method)]
        for option, uses in USES.items()
        if given[option] and not uses(options.chosen)
    }
    warn_of_unused(f"The method {options.name}", users)


def warn_of_unused(who: str, users: Mapping[str, Sequence[str]]) -> None:
    for option, names in users.items():
        message = f"{who} does not use {option}, so it is ignored. It serves {', '.join(names)}."
        warnings.warn(message, InputWarning, stacklevel=4)
