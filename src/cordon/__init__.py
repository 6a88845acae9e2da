"""Checkpoint designs for a road cordon under traffic equilibrium, with a proof of optimality.

The names listed here are the public API. They load on first use, so that the command line starts
without Pyomo or Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cordon._public import *  # noqa: F403

__all__ = [  # noqa: F405
    "Assignment", "Comparison", "Cordon", "Demand", "EntryLink", "Evaluation", "Evaluator",
    "Frontier", "GaSettings", "InputError", "InputWarning", "Metering", "MsaSettings", "Network",
    "Problem", "Reproduction", "Result", "Separator", "SideConstraint", "Standard", "Study",
    "Sweep", "Verdict", "Verification", "Workers", "assign", "audit", "check", "compare",
    "compare_formulations", "curves_of", "design_of", "evaluate", "exclude", "export",
    "first_design", "formulate", "frontier", "grid_city", "library", "load", "locate", "lp_bound",
    "meter", "nearest_allowed", "observed_choice", "read_result", "reproduce", "ring_city", "save",
    "save_scenario", "solve", "solve_milp", "sweep", "verify", "verify_designs",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("cordon-sanitaire")
    if name in __all__:
        return getattr(import_module("cordon._public"), name)
    raise AttributeError(f"module 'cordon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
