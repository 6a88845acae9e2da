"""What a certificate does not cover is refused by name."""

from dataclasses import dataclass, replace

import pytest
from cases import paper
from families import slowest_percent

from cordon import Cordon, EntryLink, InputError, Standard
from cordon.models.delays.base import Factor
from cordon.models.delays.bpr import Bpr
from cordon.models.queues.steady import Steady
from cordon.solvers.certificate.statement import statement


class Linear(Factor):
    def factor(self, load):
        return 1 + load


class NearlyBpr(Bpr):
    pass


class NearlySteady(Steady):
    pass


@dataclass(frozen=True, repr=False)
class Metered(EntryLink):
    meter: float = 0.0


def cost(traffic):
    return 0.0


def with_delay(problem, delay):
    return replace(problem, network=replace(problem.network, delay=delay))


def on_one_link(problem, **values):
    return problem.with_cordon(problem.cordon.with_values(link=16, **values))


UNCOVERED = {
    "the objective total_wait": lambda p: p.with_objective("total_wait", 20),
    "the objective cost": lambda p: p.with_objective(cost),
    "the delay Linear": lambda p: with_delay(p, Linear()),
    "the delay NearlyBpr": lambda p: with_delay(p, NearlyBpr()),
    "the queue model NearlySteady": lambda p: on_one_link(p, queue_model=NearlySteady()),
    "standard tail": lambda p: on_one_link(p, standards=[Standard("tail", slowest_percent, 20)]),
    "an entry link's meter": lambda p: p.with_cordon(Cordon([Metered(11, meter=3)])),
    "max_checkpoints must be": lambda p: on_one_link(p, max_checkpoints=1001),
}


@pytest.mark.parametrize("name", UNCOVERED)
def test_what_is_not_covered_is_named(name):
    with pytest.raises(InputError, match=f"does not cover.*{name}"):
        statement(UNCOVERED[name](paper()))


def test_the_papers_case_is_stated_as_it_is_printed():
    stated = statement(paper())
    assert (len(stated["nodes"]), len(stated["links"])) == (13, 19)
    assert [stated["links"][e["link"]]["id"] for e in stated["entries"]] == ["11", "15", "16", "19"]
    assert sum(trips for _, _, trips, _ in stated["demands"][0]["pairs"]) == 2000
