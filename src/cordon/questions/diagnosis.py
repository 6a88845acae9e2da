"""Why a problem has no feasible design, and what would help.

A remedy's numbers are rounded first. It is named only if the problem, changed to exactly those
numbers, then has the design as feasible.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.problem import Problem
from cordon.models.queues.base import Queue
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.solvers.judging.unlimited import unlimited_design
from cordon.solvers.rounding import nearest_design
from cordon.support.errors import InputError, listing
from cordon.support.values import Design


def explain_infeasibility(problem: Problem, record: Record) -> Iterator[str]:
    most = tuple(entry.max_checkpoints for entry in problem.required_cordon)
    names = listing(dict.fromkeys(rule.name for rule in problem.rules))
    if (fullest := nearest_design(problem, most, record=record)) is None:
        yield f"No counts within their limits meet the side constraints ({names})."
        return
    evaluator = Evaluator(problem, record=record)
    evaluation = evaluate_design(evaluator, fullest)
    allowed = "allowed" if fullest == most else f"that fit {names}"
    yield f"With the most checkpoints {allowed}, {_text(fullest)}: {'; '.join(evaluation.reasons)}."
    must_cross, served = evaluator.shortfall(most)
    if must_cross > served:
        totals = [float(evaluator.capacities(most, t).sum()) for t in range(len(problem.demands))]
        cordon = problem.at(totals.index(served)).required_cordon  # its peak decides what binds
        binding = (e.binding(max(n, 1)).name for e, n in zip(cordon, most, strict=True))
        yield (
            f"{must_cross:,.0f} veh/h must cross the cordon, and at their greatest counts the "
            f"entry links serve {served:,.0f} within their {' or '.join(dict.fromkeys(binding))}."
        )
    remedy = None
    with suppress(InputError):  # one period may need a limit that another cannot have
        remedy = _looser_standards(evaluation) if evaluation.queues else None
    if remedy and Evaluator(remedy[0], record=record)(fullest).feasible:
        yield f"A {remedy[1]} would make that design feasible."
    if design := unlimited_design(problem, record):
        changed, changes = _looser_rules(problem, design)
        if changes and Evaluator(changed, record=record)(design).feasible:
            yield f"With {' and '.join(changes)}, {_text(design)} is feasible."


def _text(design: Design) -> str:
    return ",".join(map(str, design))


def _rounded(value: float, digits: int, rounding: str = ROUND_CEILING) -> float:
    # Twelve digits first, so that a sum such as 0.1 + 0.2 is not rounded up for its last bit.
    return float(Context(digits, rounding).create_decimal(f"{value:.12g}"))


def _looser_standards(evaluation: Evaluation) -> tuple[Problem, str] | None:
    """Each standard that fails, loosened on all links to what the worst of them needs."""
    cordon = evaluation.problem.required_cordon
    periods = evaluation.periods.values() or [evaluation]
    links = (zip(each.entry_links, each.queues, strict=True) for each in periods)
    states = [(entry, queue) for own in links for entry, queue in own if queue.checkpoints]
    failed = {s.name: (e, s) for e, q in states for s in e.failed(q.inflow, q.checkpoints)}
    queues: list[Queue] = [queue for _, queue in states]
    changes = []
    for name, (entry, standard) in failed.items():
        worst = max(standard.measure(queue) for queue in queues)
        limit = _rounded(worst, 3 if name != "max_load" or not 0.999 <= worst < 1 else 9)
        value: Any = limit
        words = f"{name} of {limit:.12g}" + (" min" if name == "max_wait" else "")
        if not standard.built_in:
            own = (
                [replace(s, limit=limit) if s.name == name else s for s in e.standards]
                for e in cordon
            )
            cordon = Cordon(replace(e, standards=s) for e, s in zip(cordon, own, strict=True))
            changes.append(words)
            continue
        if entry.service_level and name == "service_level":
            share = entry.service_level.share
            value = (_rounded(max(queue.quantile(share) for queue in queues), 3), share)
            words = f"service_level of {{ wait = {value[0]:.12g}, share = {share:.12g} }}"
        differ = len({getattr(each, name) for each in cordon}) > 1
        changes.append(words + (" on every entry link" if differ else ""))
        cordon = cordon.with_values(**{name: value})
    return (evaluation.problem.with_cordon(cordon), " and a ".join(changes)) if changes else None


def _looser_rules(problem: Problem, design: Design) -> tuple[Problem, list[str]]:
    """The greatest counts, side constraints and budget, each moved just far enough for `design`."""
    cordon, raised = problem.required_cordon, []
    for entry, count in zip(problem.required_cordon, design, strict=True):
        if count > entry.max_checkpoints:
            cordon = cordon.with_values(entry.link, max_checkpoints=count)
            raised.append(f"{count} on entry {problem.network.name_links([entry.link])}")
    changes = [f"max_checkpoints of {', '.join(raised)}"] if raised else []
    rules: list[SideConstraint] = []
    for rule in problem.constraints:
        if not rule.holds(cordon, design):
            used = sum(v * design[cordon.position(k)] for k, v in rule.coefficients.items())
            over = rule.at_most is not None and used > rule.at_most
            amount = _rounded(used, 12, ROUND_CEILING if over else ROUND_FLOOR)
            rule = replace(rule, at_most=amount) if over else replace(rule, at_least=amount)
            side = "" if None in (rule.at_most, rule.at_least) else " most" if over else " least"
            changes.append(f"{rule.name} at{side} {amount:.12g}")
        rules.append(rule)
    objective = problem.objective
    if cordon.steps(design) > objective.budget_steps(cordon):
        objective = replace(objective, budget=_rounded(cordon.cost(design) * (1 + 4e-13), 12))
        changes.append(f"a budget of {objective.budget:.12g}")
    return replace(problem, cordon=cordon, constraints=tuple(rules), objective=objective), changes
