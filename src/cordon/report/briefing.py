"""The report's sentences and tables for a traffic engineer."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator

from cordon.display.tables import Row, Table, amount, without_blank
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.models.delays.bpr import Bpr
from cordon.results.explained import ExplainedTraffic
from cordon.results.queues import VEHICLE_SPACE
from cordon.results.words import approximations
from cordon.support.errors import listing

MODEL = "Queues take no road space in the model, and block no other traffic."
DESIGN_KEY = (
    "Inflows are in veh/h. Load is the share of the time for which a checkpoint is busy. The wait "
    "and the queue are means."
)
COLUMN_KEYS = {
    "last_wait": "The last wait and the queue are at the peak's end. A load may exceed 100%.",
    "wait_95": "95% of drivers wait no longer than the 95% wait.",
    "settling_time": "A queue that starts empty needs roughly its settling time to near its mean.",
    "queue_share": f"The share that is filled is of one lane, at {VEHICLE_SPACE:g} m a vehicle.",
}


def assumptions(problem: Problem, checkpoints: bool = True) -> Iterator[str]:
    periods = problem.periods.items() or [("", problem.demand)]
    trips = (f"{d.trips.sum():,.0f} veh/h" + f" in period {n}" * bool(n) for n, d in periods)
    choice = {demand.time_coefficient is not None for demand in problem.demands}
    destinations = "Destinations are fixed."
    if True in choice:
        where = " in some periods" * (False in choice)
        destinations = f"They also choose their destination{where}, by the time that it takes."
    yield (
        f"Demand: {listing(trips, 20)}. Drivers know the travel times"
        f"{' and waits' * checkpoints}, and take the quickest route. {destinations}"
    )
    if units := problem.scenario.get("units"):
        yield f"The network was read with {units}."
    if problem.network.delay != Bpr():
        yield f"The roads' times follow {problem.network.delay}."
    if problem.network.fixed_time.any():
        yield "Travel times include tolls or distance costs, counted as minutes."
    if not checkpoints:
        return
    yield f"Checkpoints: {_by_link(problem, _service)}."
    yield f"Standards: {_by_link(problem, _standards)}."
    yield f"Allowed: {_by_link(problem, _counts)}."
    if problem.constraints:
        yield f"Side constraints: {listing((rule.name for rule in problem.constraints), 20)}."
    if problem.objective.budget is not None:
        yield f"The budget is {amount(problem.objective.budget)}."
    names = [f"In period {name}: " for name in problem.periods] if problem.peaks else [""]
    cordons = [(name, problem.at(t).required_cordon) for t, name in enumerate(names)]
    models = dict.fromkeys(name + e.model.in_words() for name, cordon in cordons for e in cordon)
    yield " ".join([*models, MODEL, *approximations(problem)])


def _by_link(problem: Problem, describe: Callable[[EntryLink], str]) -> str:
    """What most entry links have, after the exceptions."""
    groups = defaultdict(list)
    for entry in problem.required_cordon:
        groups[describe(entry)].append(entry.link)
    *others, usual = sorted(groups, key=lambda text: len(groups[text]))
    exceptions = [f"on {problem.network.name_links(groups[t], 100)}, {t}" for t in others]
    return "; ".join([*exceptions, f"elsewhere, {usual}" if others else usual])


def _service(entry: EntryLink) -> str:
    spread = {1.0: "exponential service times", 0.0: "constant service times"}
    return (
        f"each clears {entry.service_rate:g} veh/min ({60 / entry.service_rate:.3g} s a vehicle), "
        f"with {spread.get(entry.service_cv, f'a service_cv of {entry.service_cv:g}')}, and costs "
        f"{amount(entry.cost)}"
    )


def _standards(entry: EntryLink) -> str:
    level = entry.service_level
    words = [
        entry.max_wait and f"a mean wait of at most {amount(entry.max_wait)} min",
        entry.max_load and f"a load of at most {amount(100 * entry.max_load)}%",
        entry.max_queue and f"a mean queue of at most {amount(entry.max_queue)} vehicles",
        level and f"{amount(100 * level.share)}% of waits within {amount(level.wait)} min",
        *(f"{own.name} at most {amount(own.limit)}" for own in entry.standards),
    ]
    return " and ".join(str(each) for each in words if each)


def _counts(entry: EntryLink) -> str:
    if not entry.max_checkpoints:
        return "closure only"
    closing = ", where 0 closes it" * (not entry.min_checkpoints)
    return f"{entry.min_checkpoints} to {entry.max_checkpoints} checkpoints on a link{closing}"


def override_table(problem: Problem, varied: Collection[str] = ()) -> Table:
    rows = []
    for row in problem.scenario.get("replaced", ()):
        try:
            ratio = f"× {float(row['new']) / float(row['old']):.4g}"
        except (TypeError, ValueError, ZeroDivisionError):
            ratio = None
        if row["key"] not in varied:
            rows.append(row | {"old": row["old"] or "not set", "change": ratio})
    columns = {"old": ("in the scenario", ""), "new": ("in this run", "")}
    return Table("Keys that were overridden", without_blank(rows, "change"), columns)


def design_table(result: ExplainedTraffic) -> Table:
    keys = (
        "link", "name", "checkpoints", "wait", "last_wait", "queue", "load", "wait_95",
        "settling_time", "queue_share", "inflow", "inflow_without", "binding", "nodes",
    )  # fmt: skip
    rows: list[Row] = []
    several = any(len(entry.all_standards) > 1 for entry in result.problem.required_cordon)
    for row in result.entry_rows():
        row |= {"nodes": f"{row['from']}→{row['to']}"} | ({} if several else {"binding": None})
        row |= {} if row["checkpoints"] else {"checkpoints": "closed", "wait": None}
        rows.append({key: row[key] for key in keys})
    columns = {
        "wait": ("wait (min)", ",.2f"),
        "last_wait": ("last wait (min)", ",.2f"),
        "wait_95": ("95% wait (min)", ",.1f"),
        "inflow": ("inflow", ",.0f"),
        "inflow_without": ("inflow without checkpoints", ",.0f"),
    }
    title = "Each entry link in its worst period" if result.periods else ""
    return Table(title, without_blank(rows, "name", *keys[3:]), columns)


def overload_table(result: ExplainedTraffic) -> Table:
    columns = {
        "capacity": ("capacity", ",.0f"),
        "flow_without": ("flow without checkpoints", ",.0f"),
        "flow": ("with them", ",.0f"),
        "saturation_without": ("share of capacity without", ",.1%"),
        "saturation": ("with them", ",.1%"),
    }
    title = "The roads that the design pushes over capacity, or further over it, in veh/h"
    return Table(title, without_blank(result.overload_rows(), "name", "period"), columns)


def gain_table(result: ExplainedTraffic) -> Table:
    period = f", in period {list(result.periods)[result.shown_period]}" if result.periods else ""
    columns = {
        "flow_without": ("without checkpoints", ",.0f"),
        "flow": ("with them", ",.0f"),
        "gain": ("gain", "+,.0f"),
    }
    title = f"The roads that gain most traffic{period}, in veh/h"
    return Table(title, without_blank(result.gain_rows(), "name"), columns)
