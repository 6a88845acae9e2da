"""Where to draw the cordon: the cheapest design of any candidate, with one incumbent for all.

Each candidate keeps a proved bound, and the least of those is the bound of the whole search.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cordon.methods.options import Options
from cordon.methods.run import Run
from cordon.models.data.cordon import Cordon
from cordon.models.data.location import Location, restricted
from cordon.models.data.problem import Problem
from cordon.questions.solve import conclude, new_run, search
from cordon.results.located import Candidate, Located
from cordon.solvers.judging.crossing import crossing_bound
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record, Stop
from cordon.solvers.judging.toll_bound import toll_bound
from cordon.support.errors import InputError
from cordon.support.interrupts import faithful_interrupts
from cordon.support.values import Design


def locate(
    problem: Problem, options: Options, on_progress: Callable[[Progress], None] | None = None
) -> Located:
    record = Record(options.time_limit, on_progress=on_progress)
    state, stopped = _Search(problem, options, record), None
    try:
        with faithful_interrupts(record.interrupt):
            state.count_trips()
            state.screen()
            for candidate in sorted(state.candidates, key=lambda each: each.lower_bound):
                if candidate.lower_bound < state.least_cost:
                    state.solve(candidate, "exact")
    except Stop as stop:
        stopped = str(stop)
    except KeyboardInterrupt:
        stopped = "interrupt"
    winner, run = state.best or (None, new_run(problem, options))
    if winner is None and record.lower_bound == math.inf:
        record.note("What follows is about the first cordon, which takes in nothing.")
    # With the record of the whole search, the winner's run gives the status over all candidates.
    run.evaluator.record, run.options, run.stopped = record, options, stopped
    if run.evaluator.best:  # Ctrl-C may have come before the record heard of it
        record.found(run.evaluator.best.cost)
    result = replace(conclude(run), problem=state.problem_of(winner) if winner else problem)
    inside = winner.inside if winner else None
    return Located(**vars(result), inside=inside, candidates=tuple(state.candidates), first=problem)


def _checked_location(problem: Problem) -> Location:
    if (location := problem.location) is None:
        raise InputError(
            f"{problem.name} does not say where else the cordon may be drawn. Add a [location] "
            "table with the nodes that may be taken in, as in optional = [9, [14, 23]]."
        )
    if not problem.criterion.from_counts:
        raise InputError(
            f"locate minimises the cost, and not {problem.criterion.name}. Leave out "
            "objective.minimise, and then solve the chosen cordon with it."
        )
    first = location.entry_links(problem.network, location.inside)
    if first != list(problem.required_cordon) and not location.refusal:
        raise InputError(
            "The cordon was changed after it was loaded, so the values of the other candidates' "
            "entry links are not known. Give the change to load, as an override."
        )
    stated = restricted(location.constraints, problem.required_cordon)
    if any(rule not in problem.constraints for rule in stated):
        raise InputError(
            "A side constraint was changed after it was loaded, so what it asks of the other "
            "candidates is not known. Give the change to load, as an override."
        )
    return location


class _Search:
    def __init__(self, problem: Problem, options: Options, record: Record) -> None:
        self.problem, self.options, self.record = problem, options, record
        self.location = location = _checked_location(problem)
        choices, network = location.candidates(problem.network), problem.network
        self.candidates = [Candidate(c) for c in choices if location.entry_links(network, c)]
        if lost := len(choices) - len(self.candidates):
            record.note(f"No link leads into {lost:,} of the candidates, so they are left out.")
        stated = restricted(location.constraints, problem.required_cordon)
        self.rules = [*location.constraints, *(c for c in problem.constraints if c not in stated)]
        self.best: tuple[Candidate, Run] | None = None

    @property
    def least_cost(self) -> float:
        return math.inf if self.record.cost is None else self.record.cost

    def problem_of(self, candidate: Candidate) -> Problem:
        problem = self.problem
        if candidate is self.candidates[0]:
            return problem
        cordon = Cordon(self.location.entry_links(problem.network, candidate.inside))
        moved = problem.scenario | {"nodes_inside": list(candidate.inside)}
        moved.pop("outline", None)
        rules = restricted(self.rules, cordon)
        return replace(problem, cordon=cordon, constraints=rules, scenario=moved, location=None)

    def count_trips(self) -> None:
        """Means over the periods. Destinations are chosen as they are without checkpoints."""
        evaluator = Evaluator(self.problem, record=self.record)
        index = {node: i for i, node in enumerate(self.problem.network.nodes)}
        tables = []
        for solver, _ in evaluator.periods:
            pairs, demand = solver.pairs, solver.demand
            chosen = pairs.theta and evaluator.equilibrium(solver.roads, solver=solver)
            ends = np.array([[index[n] for n in e] for e in (demand.origins, demand.destinations)])
            tables.append([*ends[:, pairs.position], chosen.trips if chosen else pairs.given_trips])
        origin, destination, trips = map(np.concatenate, zip(*tables, strict=True))
        first = np.isin(np.arange(len(index)), [index[node] for node in self.location.inside])
        checked_first = first[destination] & ~first[origin]
        for each in self.candidates:
            self.record.check()
            inside = np.isin(np.arange(len(index)), [index[node] for node in each.inside])
            each.checked_trips = float(trips @ (inside[destination] & ~inside[origin])) / len(
                tables
            )
            each.missed_trips = float(trips @ (checked_first & inside[origin])) / len(tables)

    def screen(self) -> None:
        """Bound every candidate cheaply, and look for a design in those that promise most."""
        self.solve(self.candidates[0], "local-search")  # a short time limit still gets a design
        for candidate in self.candidates:
            self.record.check()
            evaluator = Evaluator(problem := self.problem_of(candidate), record=self.record)
            self._raise_bound(candidate, crossing_bound(problem, evaluator.must_cross()))
        least_guess = math.inf
        for candidate in sorted(self.candidates, key=lambda each: each.lower_bound):
            if candidate.lower_bound >= self.least_cost:
                continue
            evaluator = Evaluator(problem := self.problem_of(candidate), record=self.record)
            tolled = (toll_bound(evaluator, period) for period in range(len(problem.demands)))
            bounds, inflows = zip(*tolled, strict=True)
            self._raise_bound(candidate, max(bounds))
            guess = evaluator.cordon.cost(problem.least_counts(inflows))
            is_new = candidate is not self.candidates[0]
            if is_new and guess < least_guess and candidate.lower_bound < self.least_cost:
                self.solve(candidate, "local-search")
            if self.best:
                least_guess = min(least_guess, guess)

    def _raise_bound(self, candidate: Candidate, bound: float) -> None:
        cordon = Cordon(self.location.entry_links(self.problem.network, candidate.inside))
        most = cordon.steps([entry.max_checkpoints for entry in cordon])
        if bound > float(min(most, self.problem.objective.budget_steps(cordon)) * cordon.cost_unit):
            bound = math.inf
        own = math.inf if candidate.cost is None else candidate.cost
        candidate.lower_bound = min(max(candidate.lower_bound, bound), own)
        self.record.raise_bound(min(each.lower_bound for each in self.candidates))

    def solve(self, candidate: Candidate, method: str) -> None:
        """A proof goes on from the incumbent if that is this candidate's, and else must beat it."""
        self.record.check()
        problem, record, beyond = self.problem_of(candidate), self.record, math.inf
        design: Design | None = None
        if self.best and (best := self.best[1].evaluator.best) and method == "exact":
            unit, other = problem.required_cordon.cost_unit, self.best[1].evaluator.cordon
            if candidate is self.best[0]:
                design = best.design
            else:
                steps = math.ceil(other.steps(best.design) * other.cost_unit / unit)
                problem = problem.with_objective("cost", float((steps - 1) * unit))
                beyond = float(steps * unit)  # the least that a design over this budget can cost
        left = None if record.time_limit == math.inf else max(record.seconds_left, 1e-9)
        options, before = replace(self.options, method=method, time_limit=left), record.evaluations

        def prime(evaluator: Evaluator) -> None:
            evaluator.record.raise_bound(candidate.lower_bound)
            if design:
                evaluator(design)

        def take_stock() -> None:
            record.evaluations = before + own.evaluations
            if found := run.evaluator.best:
                if found.cost < self.least_cost:
                    self.best = candidate, run
                    record.found(found.cost)
                if candidate.cost is None or found.cost < candidate.cost:
                    candidate.cost = found.cost
            self._raise_bound(candidate, min(own.lower_bound or 0.0, beyond))

        def report(_: Progress) -> None:
            take_stock()
            record.check()

        own = (run := new_run(problem, options, report)).evaluator.record
        run.descends = self.best is None  # most candidates have no design within the budget
        search(run, prime)
        record.nodes += own.nodes
        for note in own.notes:
            record.note(note)
        if method == "exact":
            record.doubt(max(own.cheapest_doubt, candidate.lower_bound), own.why_doubted)
        take_stock()
        if run.stopped:
            raise Stop(run.stopped)
