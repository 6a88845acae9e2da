"""Phrases that several results share."""

from decimal import ROUND_FLOOR, Context

from cordon.display.tables import amount
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.support.values import Id

MOST_NAMED = 4  # links in one warning


def only_wait_limits(problem: Problem) -> bool:
    entries = problem.required_cordon
    return all(standard.name == "max_wait" for e in entries for standard in e.all_standards)


def worth_in_words(problem: Problem, cost: float | None, value: float | None) -> str:
    """A design's cost and, if that is not what is minimised, its objective."""
    if problem.criterion.from_counts or value is None:
        return f"cost {amount(cost)}"
    return f"cost {amount(cost)}, with {problem.criterion.in_words(value)}"


def rounded_down(bound: float) -> str:
    """Six digits of a lower bound, which is still one."""
    return f"{float(Context(6, ROUND_FLOOR).create_decimal(repr(bound))):,.6g}"


def link_in_words(network: Network, link: Id) -> str:
    return network.name_links([link])


def duration(minutes: float) -> str:
    """To two digits, for a time that is only an estimate."""
    value, unit = (minutes, "min") if minutes < 100 else (minutes / 60, "h")
    return f"{float(f'{value:.2g}'):,.12g} {unit}"


def change_in_words(before: float, after: float, unit: str) -> str:
    digits = 0 if max(before, after) >= 100 else 1
    old, new = f"{before:,.{digits}f}", f"{after:,.{digits}f}"
    if old == new:
        return f"stays at {new} {unit}"
    share = f" ({after / before - 1:+.1%})" if before >= 0.5 * 10**-digits else ""
    return f"{'rises' if after > before else 'falls'} from {old} to {new} {unit}{share}"


def approximations(problem: Problem) -> list[str]:
    periods = (problem.at(t).required_cordon for t in range(len(problem.demands)))
    peaks = {bool(entry.peak) for cordon in periods for entry in cordon if entry.service_cv != 1}
    how = ("by Allen and Cunneen's approximation", "approximated by stretching the peak's time")
    return [f"With a service_cv other than 1, waits are {how[each]}." for each in sorted(peaks)]
