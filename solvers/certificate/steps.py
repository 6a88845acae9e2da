"""From weights to a step of the proof, with room enough that the checker is sure to accept it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from cordon.solvers.certificate.curves import Box, Curves
from cordon.solvers.certificate.relaxation import Proposal, Row
from cordon.solvers.certificate.witnesses import Flow, Toll
from cordon.support.values import Floats

WEIGHT_GRID = 10**7  # weights that must balance exactly are whole multiples of its inverse
SAFETY = 1e-7  # of an inequality's terms: far more than floats and short numbers can err by
CLEARANCE = 0.02  # of the slack; a count that misses it by less is slow to check, and is kept


class Split(NamedTuple):
    entry: int
    last_count: int  # of the half that comes first


class CutOff(NamedTuple):
    period: int


@dataclass
class Part:
    """One period's share of an inequality. `floors` has a value for each link and count."""

    flows: list[tuple[Flow, float]]
    tolls: list[tuple[Toll, float]]
    floors: list[list[float]] = field(default_factory=list)


class Inequality(NamedTuple):
    """`keep` is what it leaves of its box, if anything."""

    rows: list[tuple[int, float]]
    parts: list[Part]
    keep: Box | None


Step = Split | CutOff | Inequality
Cited = TypeVar("Cited", Flow, Toll)


def inequality(curves: Curves, rows: list[Row], box: Box, proposal: Proposal) -> Inequality | None:
    """None if the proposal rules out no count."""
    weights = [(j, float(f"{w:.7g}")) for j, w in enumerate(proposal.row_weights) if w > 1e-80]
    own = curves.rows(box)
    entry, terms, limit = curves.entry[own], np.zeros(len(own)), 0.0
    for j, weight in weights:
        terms += weight * rows[j].coefficients[entry] * curves.count[own]
        limit += weight * rows[j].limit
    parts, floors = _parts(proposal), []
    size = abs(limit) + float(np.abs(terms).sum())
    for part in parts:
        a = sum((weight * toll.prices for toll, weight in part.tolls), np.zeros(len(box)))
        b = sum((weight * flow.inflows for flow, weight in part.flows), np.zeros(len(box)))
        floors.append(curves.floors(own, sum(weight for _, weight in part.flows), a, b))
        limit += sum(weight * flow.objective for flow, weight in part.flows)
        limit -= sum(weight * toll.least for toll, weight in part.tolls)
        terms += floors[-1]
        size += float(np.abs(floors[-1]).sum())
    starts = np.searchsorted(entry, range(len(box)))
    least = np.minimum.reduceat(terms, starts)
    slack, above = limit + SAFETY * size - float(least.sum()), terms - least[entry]
    keep, spare = None, -slack
    if not slack < 0:
        possible = ~(above > slack * (1 + CLEARANCE))
        low = np.minimum.reduceat(np.where(possible, curves.count[own], np.inf), starts)
        high = np.maximum.reduceat(np.where(possible, curves.count[own], 0), starts)
        dropped = (curves.count[own] < low[entry]) | (curves.count[own] > high[entry])
        if not dropped.any():
            return None
        keep = tuple(range(int(lo), int(hi) + 1) for lo, hi in zip(low, high, strict=True))
        spare = float(above[dropped].min()) - slack
        above[dropped] -= slack + spare
    for part, values in zip(parts, floors, strict=True):
        # The lower a floor, the sooner it is checked, so each gives up all that it can.
        room = spare / (len(box) + 2) / len(parts)
        part.floors = lowered(values - above / len(parts), room, box)
    return Inequality(weights, parts, keep)


def lowered(floors: Floats, room: float, box: Box) -> list[list[float]]:
    """Short numbers, below the `floors` by more than half of `room` and by no more than all."""
    places = max(-math.floor(math.log10(room / 2)), 0)
    short = (round(floor - 0.75 * room, places or None) for floor in floors.tolist())
    return [[next(short) for _ in counts] for counts in box]


def _parts(proposal: Proposal) -> list[Part]:
    parts = []
    for flows, tolls in zip(proposal.flows, proposal.tolls, strict=True):
        crossings = [(t, round(w, 7)) for t, w in tolls if t.link_flows is None and w > 1e-7]
        tolls = [(toll, weight) for toll, weight in tolls if toll.link_flows is not None]
        total = round(WEIGHT_GRID * min(sum(w for _, w in side) for side in (flows, tolls)))
        part = Part(_balanced(flows, total), _balanced(tolls, total) + crossings)
        if part.tolls:
            parts.append(part)
    return parts


def _balanced(cited: list[tuple[Cited, float]], total: int) -> list[tuple[Cited, float]]:
    """Nearly the same weights, on the grid, whose sum is exactly `total` of its steps."""
    if not total:
        return []
    sums = np.cumsum([weight for _, weight in cited])
    steps = np.diff(np.rint(sums / sums[-1] * total), prepend=0.0).tolist()
    return [(each, n / WEIGHT_GRID) for (each, _), n in zip(cited, steps, strict=True) if n]
