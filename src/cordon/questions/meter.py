"""The most trips that a given design can admit. A metering's status is decided here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, amount
from cordon.models.data.problem import Problem
from cordon.questions.evaluate import Evaluation
from cordon.results.result import Status
from cordon.results.words import approximations, rounded_down
from cordon.solvers.judging.record import Progress, Record, Stop
from cordon.solvers.judging.traffic import traffic_of
from cordon.solvers.metering.search import MOST_SIDES, Search
from cordon.solvers.metering.trials import Trials
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.interrupts import faithful_interrupts
from cordon.support.values import Bools, Design, Id, number

BINDS = 1e-4  # a link binds if its inflow is within this share of the most that it may have
PLAIN_KEYS = (
    "status", "admitted", "upper_bound", "gap", "demand", "period", "stopped", "evaluations",
    "seconds",
)  # fmt: skip


class MeterProgress(NamedTuple):
    seconds: float
    evaluations: int
    admitted: float | None
    upper_bound: float

    def in_words(self) -> str:
        best, bound = self.admitted, self.upper_bound
        found = f"admitted {best:g}   bound {bound:g}   gap {bound / best - 1:.1%}" if best else ""
        middle = found or f"no answer yet   bound {bound:g}"
        return f"{self.seconds:.0f} s   {middle}   {self.evaluations:,} equilibria"


@dataclass(frozen=True, eq=False, repr=False)
class Metering(Summary):
    """Trips are in veh/h over all origins, metered or not. What is not known is None.

    `evaluation` is the design under the admitted trips, and its `problem` has those as its demand.
    """

    kind = "meter"
    problem: Problem
    design: Design
    period: str | None
    status: Status
    demand: float
    admitted: float | None
    upper_bound: float | None
    origins: tuple[Row, ...]
    binding_links: tuple[Id, ...]
    evaluation: Evaluation | None
    notes: tuple[str, ...]
    stopped: str | None
    evaluations: int
    seconds: float

    @property
    def gap(self) -> float | None:
        """(upper_bound − admitted) / admitted."""
        if self.admitted is None or self.upper_bound is None:
            return None
        return (self.upper_bound - self.admitted) / self.admitted

    def headline(self) -> str:
        name = self.problem.name + (f", period {self.period}" if self.period else "")
        if self.upper_bound is None:
            return f"{name}: infeasible. It is proved that no metering can save this design."
        if self.admitted == self.demand:
            return f"{name}: the design needs no metering. It admits all {self.demand:,.6g} veh/h."
        most = rounded_down(-self.upper_bound).removeprefix("-")
        proved = f"It is proved that at most {most} veh/h can be admitted"
        if self.admitted is None:
            return f"{name}: no feasible metering was found, though one may exist. {proved}."
        share = f"{amount(self.admitted)} of {amount(self.demand)} veh/h"
        answer = "optimal at" if self.status == "optimal" else "a feasible metering admits"
        return f"{name}: {answer} {share}. {proved}, a gap of {self.gap:.2%}."

    def origin_table(self) -> Table:
        columns = {key: (f"{key} (veh/h)", ",.12g") for key in ("demand", "admitted")}
        rows = [{k: row[k] for k in ("origin", *columns)} for row in self.origins if row["metered"]]
        return Table("", rows, columns)

    def tables(self) -> list[Table]:
        return [self.origin_table(), self.evaluation.entry_table()] if self.evaluation else []

    def alerts(self) -> list[str]:
        return self.evaluation.alerts() if self.evaluation else []

    def findings(self) -> list[str]:
        links = self.problem.network.name_links(self.binding_links, 40)
        return [f"The standards bind on {links}."] * bool(self.binding_links) + list(self.notes)

    def remarks(self) -> list[str]:
        stopped = [f"Stopped early by the {self.stopped}."] if self.stopped else []
        work = f"{self.evaluations:,} equilibria in {self.seconds:.2f} s."
        return [*self.findings(), *approximations(self.problem), *stopped, work]

    def to_dict(self) -> dict[str, Any]:
        lists = {k: list(getattr(self, k)) for k in ("design", "origins", "binding_links", "notes")}
        entries = self.evaluation.entry_rows() if self.evaluation else []
        rest = {"entries": entries, "alerts": self.alerts()}
        return {key: getattr(self, key) for key in PLAIN_KEYS} | lists | rest

    def datasets(self) -> dict[str, Sequence[Row]]:
        traffic = self.evaluation.traffic_datasets() if self.evaluation else {}
        return {"origins": self.origins, **traffic}


def meter(
    problem: Problem,
    counts: Iterable[float],
    origins: Iterable[Id] | None,
    period: str | None,
    gap: float,
    time_limit: float | None,
    on_progress: Callable[[MeterProgress], None] | None,
) -> Metering:
    def report(now: Progress) -> None:
        if on_progress:
            on_progress(MeterProgress(*now[:2], trials.most or None, search.bound))

    if period is None and problem.periods:
        raise InputError(f"Choose the period to meter, with --period: {listing(problem.periods)}.")
    problem = problem if period is None else problem.in_period(period)
    design, record = problem.required_cordon.check(counts), Record(time_limit, on_progress=report)
    trials, stopped = Trials(problem, design, record), None
    metered = _chosen(trials, origins)
    search = Search(trials, metered, number(gap, "The gap target"))
    broken = problem.broken_rules(design)
    try:
        with faithful_interrupts(record.interrupt):
            if not broken:
                search.run()
    except Stop as stop:
        stopped = str(stop)
    except KeyboardInterrupt:
        stopped = "interrupt"
    status: Status = "infeasible" if broken or not search.bound else "unknown"
    admitted, evaluation, binding = [None] * len(metered), None, []
    if trials.best:
        status, (point, state) = "optimal" if search.is_closed else "feasible", trials.best
        traffic = traffic_of(replace(problem, demand=trials.metered(point)), design, [state.flow])
        quality = (state.gap, True, record.seconds, True, traffic.objective_value)
        cost = problem.required_cordon.cost(design)
        evaluation = Evaluation(traffic.problem, design, state.flow, True, cost, (), *quality)
        full = state.flow[trials.queues] >= trials.limit * (1 - BINDS)
        admitted, binding = point.tolist(), trials.queues[full].tolist()
    rows = zip(trials.origins, trials.demand.tolist(), admitted, metered.tolist(), strict=True)
    keys = ("origin", "demand", "admitted", "metered")
    notes = [f"The design is not allowed: {'; '.join(broken)}."] if broken else []
    return Metering(
        problem=problem,
        design=design,
        period=period,
        status=status,
        demand=float(trials.demand.sum()),
        admitted=trials.most or None,
        upper_bound=None if status == "infeasible" else search.bound,
        origins=tuple(dict(zip(keys, row, strict=True)) for row in rows if row[1]),
        binding_links=tuple(problem.network.link_ids[link] for link in binding),
        evaluation=evaluation,
        notes=tuple(notes or [*record.notes, *_remarks(search, status, stopped)]),
        stopped=stopped,
        evaluations=record.evaluations,
        seconds=record.seconds,
    )


def _chosen(trials: Trials, origins: Iterable[Id] | None) -> Bools:
    if origins is None:
        return trials.demand > 0
    known = [str(each) for each, trips in zip(trials.origins, trials.demand, strict=True) if trips]
    names = [str(origins)] if isinstance(origins, str | int) else [str(each) for each in origins]
    if not names:
        raise InputError(f"Name at least one origin to meter; there are {listing(known)}.")
    for name in sorted(set(names) - set(known)):
        hint = suggestion(name, known)
        raise InputError(f"No trips start at {name!r}; the origins are {listing(known)}.{hint}")
    return np.isin([str(each) for each in trials.origins], names)


def _remarks(search: Search, status: Status, stopped: str | None) -> Iterable[str]:
    if stranded := listing(np.array(search.trials.origins, object)[search.stranded]):
        yield f"Some trips from {stranded} have no route that this design can serve."
    if status == "infeasible" and search.low.any() and not search.low[search.stranded].any():
        yield "The origins that are not metered break a standard, whatever the others admit."
    if status in ("feasible", "unknown") and (search.low < search.high).sum() > MOST_SIDES:
        yield (
            f"With more than {MOST_SIDES} metered origins, the bound counts only the traffic that "
            "must cross the cordon, and may be far too high."
        )
    if stopped == "work limit":
        yield "To search for longer, give a time limit."
