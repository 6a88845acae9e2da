"""No false claim is accepted, as enumeration judges it, however a certificate is changed."""

import copy
import functools
import random
from collections import Counter
from dataclasses import replace

import pytest
from by_hand import check, inequality
from cases import LONG
from certificates import certificate_of, covered_problem, enumerated

from cordon import Cordon, Evaluator, checker
from cordon.solvers.certificate.statement import statement

# Small problems whose proofs cite flows. They have choice, closures, periods and a constraint.
SEEDS = (9, 13, 14, 18, 35)
TRIALS = 40 if LONG else 4


@functools.cache
def original(seed):
    problem = covered_problem(seed)
    return problem, certificate_of(problem), enumerated(problem)[1]


def factor(rng):
    return rng.choice([0, 0.5, 0.9, 0.999999, 1.000001, 1.1, 2, 100])


def scale_one(rng, values):
    place = rng.randrange(len(values))
    values[place] *= factor(rng)


def parts(document):
    return [part for step in document["proof"]["steps"] for part in step.get("periods", ())]


def a_flow(rng, document, problem):
    proof = document["proof"]
    flow = rng.choice(rng.choice([proof["flows"], proof["equilibria"]]))
    flow["trips"] = [trips * factor(rng) for trips in flow["trips"]]


def a_route(rng, document, problem):
    route = rng.choice(document["proof"]["routes"])
    route[rng.randrange(len(route))] = rng.randrange(len(document["problem"]["links"]))


def a_toll(rng, document, problem):
    toll = rng.choice(document["proof"]["tolls"])
    scale_one(rng, rng.choice([toll["prices"], toll["link_flows"] or toll["prices"]]))


def a_weight(rng, document, problem):
    cited = [each for step in document["proof"]["steps"] for each in step.get("rows", ())]
    cited += [each for part in parts(document) for each in part["flows"] + part["tolls"]]
    rng.choice(cited)[1] *= factor(rng)


def a_floor(rng, document, problem):
    scale_one(rng, rng.choice(rng.choice(parts(document))["floors"]))


def a_leaf(rng, document, problem):
    steps = document["proof"]["steps"]
    place = rng.choice([n for n, step in enumerate(steps) if step.get("keep", 0) is None])
    steps[place : place + 1] = rng.choice([[], [rng.choice(steps)], [steps[place]] * 2])


def the_design(rng, document, problem):
    design = document["claim"]["design"]
    design[rng.randrange(len(design))] += rng.choice([-1, 1])


def the_bound(rng, document, problem):
    bound = document["claim"]["lower_bound"]
    document["claim"]["lower_bound"] = rng.choice([bound + 1e-9, bound + 1, bound / 2, "infinity"])


def with_demand(problem, scale):
    periods = {name: demand.scaled(scale) for name, demand in problem.periods.items()}
    return replace(problem, demand=problem.demand.scaled(scale), periods=periods)


def the_demand(rng, document, problem):
    return with_demand(problem, rng.choice([0.5, 0.8, 0.95, 0.9999, 1.0001, 1.05, 1.3]))


def the_service(rng, document, problem):
    entry = rng.choice(problem.cordon.entries)
    rate = entry.service_rate * rng.choice([0.7, 0.99, 1.01, 1.5, 3])
    return problem.with_cordon(problem.cordon.with_values(entry.link, service_rate=rate))


CHANGES = (
    a_flow, a_route, a_toll, a_weight, a_floor, a_leaf, the_design, the_bound, the_demand,
    the_service,
)  # fmt: skip


def is_true(claim, problem, optimum):
    design, bound = claim["design"], float(claim["lower_bound"])
    return bound <= optimum and (design is None or Evaluator(problem)(design).feasible)


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_certificate_is_refused_or_still_true(change):
    """Each change is tried as it is, and in support of a bound that is too high."""
    refused = Counter()
    for seed in SEEDS:
        problem, valid, optimum = original(seed)
        rng = random.Random(f"{seed} {change.__name__}")
        for trial in range(TRIALS):
            document, boastful = copy.deepcopy(valid), trial % 4 == 3
            if boastful:
                document["claim"]["lower_bound"] += 1e-6
            other = change(rng, document, problem)
            document["problem"] = statement(other) if other else document["problem"]
            try:
                check(document)
            except (checker.NotProved, checker.Unreadable):
                refused[boastful] += 1
            else:
                least = enumerated(other)[1] if other else optimum
                assert is_true(document["claim"], other or problem, least), (seed, trial)
    assert refused[False] > 0, "this change never mattered"


def slower(problem):
    return problem.with_cordon(
        Cordon(replace(e, service_rate=0.8 * e.service_rate) for e in problem.cordon)
    )


def faster(problem):
    return problem.with_cordon(
        Cordon(replace(e, service_rate=1.3 * e.service_rate) for e in problem.cordon)
    )


def busier(problem):
    return with_demand(problem, 1.25)


def quieter(problem):
    return with_demand(problem, 0.75)


@pytest.mark.parametrize("mistake", [slower, faster, busier, quieter])
def test_a_whole_proof_for_a_nearby_problem_proves_nothing_false(mistake):
    """Such a proof hangs together, as one from a faulty solver would."""
    false_claims = 0
    for seed in range(60) if LONG else SEEDS:
        problem = covered_problem(seed)
        other, optimum = mistake(problem), enumerated(problem)[1]
        document = certificate_of(other)
        document["problem"] = statement(problem)
        design, bound = document["claim"].values()
        if float(bound) > optimum:
            document["claim"]["design"], document["proof"]["equilibria"] = None, []
        elif design and not Evaluator(problem)(design).feasible:
            document["claim"]["lower_bound"] = 0
            document["proof"]["steps"] = [inequality([[0, 1]])]
        else:
            continue
        false_claims += 1
        with pytest.raises(checker.NotProved):
            check(document)
    assert false_claims > 0
