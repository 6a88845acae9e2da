"""A depth-first search that gives a reason for every design that it rules out."""

import numpy as np

from cordon.solvers.certificate.curves import Box, Curves
from cordon.solvers.certificate.relaxation import Proposal, Relaxation, Row
from cordon.solvers.certificate.steps import (
    CutOff,
    Inequality,
    Part,
    Split,
    Step,
    inequality,
    lowered,
)
from cordon.solvers.certificate.witnesses import Witness, Witnesses
from cordon.solvers.judging.record import Stop
from cordon.support.values import Design

SEED_WAITS = (1.0, 0.0, 0.5, 1.5, 3.0, 10.0)  # times the usual waits
# These three are shares of what one checkpoint can deter: its service rate times its wait.
ACCURACY = 0.01  # the excess of an equilibrium that is as good as exact
CLEAR_GAP = 0.1  # a gap that is likely to hold between the LP's points too
WORTH = 0.06  # the least slack, owed to poor cuts, for which new ones are made
ROUGHNESS = 0.1  # the excess allowed in them, as a share of that slack
CUT_ROUNDS = 2  # for one box
LEAST_OWED = 0.2  # of any slack, this share is taken to be owed to poor cuts
MOST_STEPS = 200_000  # more would not fit in a file that the checker reads


class Search:
    """Rules out the designs that cost at most a *level*, in cost units, of `highest` or less."""

    def __init__(self, witnesses: Witnesses, side_rows: list[Row], highest: int) -> None:
        evaluator = witnesses.evaluator
        self.witnesses, self.cordon, self.record = witnesses, evaluator.cordon, evaluator.record
        self.periods, self.level = range(len(evaluator.periods)), highest
        self.rows = [Row(np.array(self.cordon.cost_steps, float), highest), *side_rows]
        self.curves = Curves(evaluator.problem, self._affordable(), self.record.check)
        units = float(witnesses.rates.mean()), max(float(witnesses.waits.mean()), 0.1)
        self.relaxation = Relaxation(self.curves, len(self.periods), self.rows, *units)
        self.deterrence = float((witnesses.rates * witnesses.waits).min())
        self.withstood: Design | None = None  # the last design that could not be ruled out
        self._cut_off: dict[bytes, CutOff | None] = {}
        size = len(self.cordon)
        for period in self.periods:
            for factor in SEED_WAITS:
                witnesses.with_waits(factor * witnesses.waits, period, ACCURACY * self.deterrence)
            for links in (np.ones(size, bool), *np.eye(size, dtype=bool)):
                witnesses.crossing(links, period)

    def prove(self, level: int) -> list[Step]:
        """The steps hold for `self.level`, which falls below any design that withstands them."""
        self._set_level(level)
        boxes = [self._affordable()]
        steps: list[Step] = [Inequality([(0, 1)], [], boxes[0])]
        while boxes:
            self.record.check()
            if len(steps) > MOST_STEPS:
                raise Stop("size limit")
            self.record.nodes += 1
            box = boxes.pop()
            step = self._broken_row(box) or self._closures(box)
            proposal = None
            if step is None:
                step, proposal = self._bound(box)
            if step is not None:
                steps.append(step)
                if not isinstance(step, Inequality) or step.keep is None:
                    continue
                box = step.keep
                if all(len(counts) == 1 for counts in box):
                    boxes.append(box)  # another LP is cheaper than a witness of its own
                    continue
            if all(len(counts) == 1 for counts in box):
                steps.append(self._refute(tuple(counts[0] for counts in box)))
                continue
            i, count = split = _branch(box, proposal)
            steps.append(split)
            for part in (range(count + 1, box[i].stop), range(box[i].start, count + 1)):
                boxes.append((*box[:i], part, *box[i + 1 :]))
        return steps

    def _set_level(self, level: int) -> None:
        self.level, self.rows[0] = level, self.rows[0]._replace(limit=level)
        self.relaxation.set_level(level)

    def _affordable(self) -> Box:
        spare = self.level - self.cordon.steps([entry.min_checkpoints for entry in self.cordon])
        priced = zip(self.cordon, self.cordon.cost_steps, strict=True)
        return tuple(e.counts[: spare // cost + 1] if cost else e.counts for e, cost in priced)

    def _broken_row(self, box: Box) -> Inequality | None:
        """Costs are whole numbers that may differ by less than the LP can see."""
        low, high = [counts[0] for counts in box], [counts[-1] for counts in box]
        if self.cordon.steps(low) > self.level:
            return Inequality([(0, 1)], [], None)
        for j, (coefficients, limit) in enumerate(self.rows[1:], 1):
            terms = np.minimum(coefficients * low, coefficients * high)
            if terms.sum() - limit > 1e-14 * np.abs(terms).sum():
                return Inequality([(j, 1)], [], None)
        return None

    def _closures(self, box: Box) -> CutOff | None:
        closed = np.array([counts[-1] == 0 for counts in box])
        if closed.any() and closed.tobytes() not in self._cut_off:
            stranded = (CutOff(t) for t in self.periods if self.witnesses.cuts_off(closed, t))
            self._cut_off[closed.tobytes()] = next(stranded, None)
        return self._cut_off.get(closed.tobytes())

    def _bound(self, box: Box) -> tuple[Inequality | None, Proposal | None]:
        """The LP's inequality, after new cuts if they are worth their place in the file."""
        undecided = any(counts[0] == 0 < counts[-1] for counts in box)
        rounds_left = 0 if undecided else CUT_ROUNDS
        while True:
            while self.witnesses.fresh:
                self.relaxation.add(self.witnesses.fresh.pop())
            if (proposal := self.relaxation.solve(box, CLEAR_GAP * self.deterrence)) is None:
                return None, None
            understated = (proposal.inflows * proposal.prices - proposal.revenues).sum(axis=1)
            worth = max(-proposal.gap - understated.mean(), LEAST_OWED * -proposal.gap)
            if not rounds_left or worth < WORTH * self.deterrence:
                return inequality(self.curves, self.rows, box, proposal), proposal
            self._separate(box, proposal, ROUGHNESS * min(worth, 10 * self.deterrence))
            rounds_left -= 1

    def _separate(self, box: Box, proposal: Proposal, excess: float) -> None:
        closed = np.array([counts[-1] == 0 for counts in box])
        for t in self.periods:
            tolls = [(each, w) for each, w in proposal.tolls[t] if each.link_flows is not None]
            prices = proposal.prices[t]
            self.witnesses.at_prices(prices, closed, t, excess)
            if tolls:
                prices = sum(w * toll.prices for toll, w in tolls) / sum(w for _, w in tolls)
            self.witnesses.at_inflows(proposal.inflows[t], prices, closed, t, excess)

    def _refute(self, design: Design) -> Inequality:
        """By its own equilibrium. If that fails, the design is left outside a lower level."""
        for excess in (ACCURACY * self.deterrence, 0.0):
            for period in self.periods:
                witness = self.witnesses.of_design(design, period, excess)
                if witness and (step := self._overload(design, witness)):
                    return step
        self.withstood = design
        self._set_level(self.cordon.steps(design) - 1)
        return Inequality([(0, 1)], [], None)

    def _overload(self, design: Design, witness: Witness) -> Inequality | None:
        """Σ (λ − λ̄)(p − p̄) ≤ excess fails if some λ̄ is far enough past the end of its curve.

        No term is negative, since the witness lies on the curves or on their continuations.
        """
        (flow, toll), box = witness, tuple(range(count, count + 1) for count in design)
        rows = self.curves.rows(box)
        overload = np.maximum(flow.inflows - self.curves.inflow[rows, -1], 0.0)
        terms = overload * (toll.prices - self.curves.price[rows, -1])
        revenues = flow.inflows * toll.prices
        excess = flow.objective + revenues.sum() - toll.least
        if not terms.sum() > 2 * excess > 0:
            return None
        floors = lowered(terms - revenues, (terms.sum() - excess) / (len(design) + 1), box)
        return Inequality([], [Part([(flow, 1)], [(toll, 1)], floors)], None)


def _branch(box: Box, proposal: Proposal | None) -> Split:
    """Open or closed first, and then the link whose revenue the LP understates most."""
    for i, counts in enumerate(box):
        if counts[0] == 0 < counts[-1]:
            return Split(i, 0)
    if proposal is None:
        i = max(range(len(box)), key=lambda i: len(box[i]))
        return Split(i, box[i][len(box[i]) // 2 - 1])
    errors = (proposal.inflows * proposal.prices - proposal.revenues).sum(axis=0)
    i = max((i for i, counts in enumerate(box) if len(counts) > 1), key=errors.__getitem__)
    return Split(i, min(max(int(proposal.counts[i] + 1e-6), box[i][0]), box[i][-1] - 1))
