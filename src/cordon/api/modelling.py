"""The functions that hand a user the Pyomo models, or set them side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from cordon.api.arguments import Scenario, as_problem
from cordon.experiments import formulations as studying
from cordon.models.curves import Curves
from cordon.models.cuts import Cut
from cordon.models.kkt.model import PIECES
from cordon.models.staffing import Formulation
from cordon.questions.formulating import formulate as formulating
from cordon.support.values import Id


def formulate(
    scenario: Scenario,
    model: str = "single-level",
    *,
    inflows: ArrayLike | Mapping[Id, float] | None = None,
    formulation: str | Formulation = "bounds",
    curves: Curves | None = None,
    cuts: Iterable[Cut] | None = None,
    time_limit: float | None = None,
    pieces: int = PIECES,
) -> Any:
    """A plain Pyomo model, indexed by link id, in veh/h and minutes.

    "staffing" serves the given `inflows`, by default those without a cordon, in the chosen
    `formulation`. "single-level" is a relaxation of the whole problem, made of `curves` and
    `cuts`; by default those of an exact search of at most `time_limit` seconds. "kkt" approximates
    the whole problem, with so many straight `pieces` for each curve.
    """
    optional = {"inflows": inflows, "curves": curves, "cuts": cuts, "time_limit": time_limit}
    given = {name: value is not None for name, value in optional.items()}
    formulating.check_model(
        model, formulation=formulation != "bounds", pieces=pieces != PIECES, **given
    )
    problem = as_problem(scenario)
    return formulating.formulate(
        problem, model, inflows, formulation, curves, cuts, time_limit, pieces
    )


def curves_of(scenario: Scenario) -> Curves:
    """Points that enclose every state of each entry link, for each count that it may have."""
    return formulating.curves_of(as_problem(scenario))


def compare_formulations(
    scenarios: Scenario | Sequence[Scenario],
    formulations: Mapping[str, studying.Builder] | None = None,
    *,
    time_limit: float | None = 60.0,
) -> studying.FormulationStudy:
    """Solve each model of each scenario once, and judge its design at the true equilibrium.

    `formulations` are functions from a problem to a model, by name; by default all of ours.
    `time_limit` is for one solve.
    """
    several: Any = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
    return studying.compare_formulations(list(map(as_problem, several)), formulations, time_limit)
