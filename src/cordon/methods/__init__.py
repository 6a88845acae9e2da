"""The methods by name. Their code is named and not imported, so that the help starts at once."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

Code: TypeAlias = str  # "module:name"


class Method(NamedTuple):
    """`function` is called with an `Evaluator`, and then with each thing that it `takes`.

    Those are attributes of `cordon.methods.run.Run`. The function shows designs to the evaluator,
    and may return a last one. If it takes `rng` it has a seed, and a comparison repeats it.
    """

    name: str
    function: Code | Callable[..., Any]
    takes: tuple[str, ...] = ("rng",)
    settings: Code | None = None  # a frozen dataclass, which the function is given too
    proves: bool = False  # its calls of `record.raise_bound` are believed, and it lists ties
    check: Code | None = None  # a function that refuses a problem before any work
    is_linear: bool = False  # it needs an objective that a linear model can state
    stand_in: Code | None = None  # its model for `customise`; see `cordon.solvers.additions`

    @property
    def arguments(self) -> tuple[str, ...]:
        """What it `takes`. Any settings come last, unless that gives them another place."""
        if self.settings is None or "settings" in self.takes:
            return self.takes
        return (*self.takes, "settings")

    @property
    def is_random(self) -> bool:
        """Whether its answer depends on the seed."""
        return "rng" in self.takes and not self.proves


_BUILT_IN = [
    Method(
        "exact",
        "cordon.methods.proving:exact",
        takes=("rng", "all_optimal", "equilibrium", "workers", "cuts", "descends"),
        proves=True,
        is_linear=True,
    ),
    Method(
        "outer-approximation",
        "cordon.methods.proving:outer",
        takes=("all_optimal", "solver"),
        proves=True,
        is_linear=True,
        stand_in="cordon.solvers.additions:single_level_stand_in",
    ),
    Method(
        "enumerate",
        "cordon.solvers.exact.enumeration:enumerate_designs",
        takes=(),
        proves=True,
        check="cordon.solvers.exact.enumeration:check_enumerable",
    ),
    Method(
        "fixed-point",
        "cordon.solvers.fixed_point:fixed_point",
        takes=("trace", "solver", "formulation"),
        is_linear=True,
        stand_in="cordon.solvers.additions:staffing_stand_in",
    ),
    Method(
        "kkt",
        "cordon.solvers.kkt:kkt",
        takes=("solver",),
        check="cordon.models.kkt.routes:route_sets",
        is_linear=True,
        stand_in="cordon.solvers.additions:kkt_stand_in",
    ),
    Method(
        "ga",
        "cordon.heuristics.genetic:genetic_algorithm",
        takes=("rng", "settings", "generations"),
        settings="cordon.heuristics.genetic:GaSettings",
    ),
    Method("local-search", "cordon.heuristics.local_search:local_search", takes=()),
    Method("annealing", "cordon.heuristics.annealing:annealing"),
]
METHODS = {method.name: method for method in _BUILT_IN}
