"""The destination choice that reproduces an observed trip table."""

from dataclasses import replace

import numpy as np

from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.support.errors import InputError

CALIBRATION_GAP = 1e-12


def observed_choice(network: Network, demand: Demand, time_coefficient: float) -> Demand:
    """Logit demand whose equilibrium without a cordon is the trip table of `demand`.

    Solving (14) for the preference gives β_rs = ln q_rs − β_t t_rs at the table's own equilibrium.
    """
    choice = demand.with_choice(time_coefficient)
    solver = PreciseSolver(Problem(network, replace(choice, time_coefficient=None)))
    state = solver.solve(solver.roads, CALIBRATION_GAP)
    if state.gap > 1e-8:
        raise InputError(
            f"The observed preferences cannot be calibrated: the assignment stalled at a gap of "
            f"{state.gap:.1e}. Check the units of the capacities and the trips."
        )
    preference = np.empty(len(choice.trips))
    preference[solver.pairs.position] = np.log(state.trips) - time_coefficient * state.least_time
    return replace(choice, preference=preference)
