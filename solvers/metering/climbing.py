"""Local search: a sequence of linear programs, each trusted only near its point."""

import numpy as np

from cordon.solvers.metering.program import maximise
from cordon.solvers.metering.trials import LEAST, Trial, Trials, rounded
from cordon.support.values import Floats

HALVINGS = 7
FIRST_REACH, LEAST_REACH = 0.25, 1e-4  # of each origin's demand
ROUGH_REACH = 0.02  # likewise; a climb that lags behind the best answer ends there
NUDGE = 1e-3  # likewise, for a slope
MARGIN = 2e-6  # of the strain at first, which leaves room for rounding and for a proof
NOISE = 1e-12  # of an origin's demand
CORRECTIONS = 4
KEPT, BROKEN = 0.7, 0.2  # shares of the promised gain, at which the reach grows and shrinks
LEAST_GAIN = 2e-6  # of the admitted trips


def snapped(point: Floats, low: Floats, high: Floats) -> Floats:
    """The nearest point between the limits whose numbers can be printed."""
    inner = np.clip(rounded(point), low, high)
    return np.select([point >= high - NOISE * high, point <= NOISE * high], [high, low], inner)


def last_that_holds(trials: Trials, low: Floats, high: Floats) -> Trial:
    """By bisection from `low`, which is the answer if nothing holds, towards `high`."""
    if (whole := trials(high)).holds:
        return whole
    holding, failing, halvings = 0.0, 1.0, 0
    while halvings < (HALVINGS if holding else 3 * HALVINGS):
        share, halvings = (holding + failing) / 2, halvings + 1
        holds = trials(snapped(low + share * (high - low), low, high)).holds
        holding, failing = (share, failing) if holds else (holding, share)
    return trials(snapped(low + holding * (high - low), low, high))


def climb(trials: Trials, here: Trial, low: Floats, high: Floats) -> None:
    """Improve on a trial, if it holds."""
    reach, margin, slopes, rival = FIRST_REACH, MARGIN, None, trials.most
    while here.holds and reach >= (ROUGH_REACH if here.admitted.sum() < rival else LEAST_REACH):
        if slopes is None:
            slopes = _slopes(trials, here, low, high, min(NUDGE, reach))
        least = np.maximum(low - here.admitted, -reach * high)
        most = np.minimum(high - here.admitted, reach * high)
        room, model = np.maximum(-_strain(trials, here) - margin, 0.0), slopes
        step = maximise(np.ones(len(low)), model, room, least, most)[0]
        if (promised := step.sum()) <= LEAST_GAIN * here.admitted.sum():
            return
        for _ in range(CORRECTIONS):
            if (there := trials(snapped(here.admitted + step, low, high))).holds:
                break
            if (_strain(trials, there) < 0).all():  # too near a limit to be proved
                margin *= 5
                room = np.maximum(-_strain(trials, here) - margin, 0.0)
            # Steepen, along this step, the slopes of the links that they misjudged.
            over = _strain(trials, there) + margin
            missed = np.where(over > 0, room - model @ step + 1.5 * over, 0.0)
            model = model + np.outer(missed, step) / (step @ step)
            step = maximise(np.ones(len(low)), model, room, least, most)[0]
        gain = there.admitted.sum() - here.admitted.sum() if there.holds else 0.0
        if gain > 0:
            here, slopes = there, None
        if gain > KEPT * promised:
            reach = min(2 * reach, FIRST_REACH)
        elif gain < BROKEN * promised:
            reach /= 3


def _slopes(trials: Trials, here: Trial, low: Floats, high: Floats, nudge: float) -> Floats:
    slopes = np.zeros((len(trials.queues), len(low)))
    for origin in np.flatnonzero(low < high):
        moved, step = here.admitted.copy(), nudge * high[origin]
        moved[origin] += step if moved[origin] + step <= high[origin] else -step
        moved = snapped(moved, low, high)
        change = _strain(trials, trials(moved)) - _strain(trials, here)
        slopes[:, origin] = change / (moved - here.admitted)[origin]
    return slopes


def _strain(trials: Trials, trial: Trial) -> Floats:
    """0 at an entry link's limit. As a queue fills, its inflow stops rising and its time starts."""
    inflow = (trial.flow[trials.queues] - trials.limit) / np.maximum(trials.limit, LEAST)
    time = (trial.time[trials.queues] - trials.limit_time) / np.maximum(trials.limit_time, LEAST)
    return np.asarray(inflow + time)
