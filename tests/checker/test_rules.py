"""True claims that are proved by hand, and forgeries that each break just one rule."""

from fractions import Fraction

import pytest
from by_hand import changed, check, entry, flow, inequality, link, one_road

from cordon import checker

TOO_DEAR = inequality([[0, 1]])
NO_BOUND = {"claim.lower_bound": 0, "proof.steps": [TOO_DEAR]}
ONE = NO_BOUND | {"claim.design": [1]}
NO_DESIGN = {"claim.design": None, "proof.equilibria": []}
PART = "proof.steps.1.periods.0"
CUT_OFF = {"rule": "cut_off", "period": 0}
DEMAND = one_road()["problem"]["demands"][0]
QUIET = {"time_coefficient": None, "pairs": [[0, 1, 10, 0]]}
# A second road, of an hour, that is no entry link.
BYPASS = {"problem.links.1": link(0, 1, 60), "proof.routes": [[0], [1]]}
CLOSED = entry(2, min_checkpoints=0, max_checkpoints=0)
PRICED = {"period": 0, "prices": [0], "link_flows": [0, 0, 0]}


def split(count):
    return {"rule": "split", "entry": 0, "count": count}


def constraint(coefficients, at_most):
    return {"problem.constraints": [{"coefficients": coefficients, "at_most": at_most}]}


def closable(*first_steps):
    steps = [split(0), *first_steps, *one_road()["proof"]["steps"]]
    return {"problem.entries.0.min_checkpoints": 0, "proof.steps": steps}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "the design 2 is optimal. It costs 2, and no feasible design costs less than 2"),
        ({f"{PART}.floors": [[-109.1]]}, "the design 2 is optimal"),
        ({"claim.design": [3]}, "the design 3 is feasible. It costs 3, and no feasible design"),
        ({"claim.lower_bound": 1.01}, "the design 2 is optimal"),
        ({"problem.cost_unit": [1, 4], "claim.lower_bound": 0.5}, "optimal. It costs 0.5,"),
        (NO_DESIGN, "Proved: no feasible design costs less than 2."),
        (NO_DESIGN | {"claim.lower_bound": "infinity", "problem.budget": 1}, "no design is feas"),
        (closable(CUT_OFF), "the design 2 is optimal"),
        (constraint([1], 1.9999999999), "the design 2 is optimal"),
    ],
)
def test_a_true_claim_is_put_into_words(changes, words):
    assert words in checker.in_words(check(changed(changes)))[0]


def test_the_words_name_the_budget_and_every_period():
    """Without the budget, "no design is feasible" would read as more than it is."""
    changes = {"claim.lower_bound": "infinity", "problem.budget": 1, "problem.cost_unit": [5, 2]}
    periods = {"problem.demands": [DEMAND, *[QUIET] * 9, DEMAND]}
    words = checker.in_words(check(changed(NO_DESIGN | changes | periods)))
    assert words[1].endswith("10, 10, 200. Greatest cost allowed: 2.5.")


def test_the_verdict_is_in_exact_numbers():
    proved = check(changed({"problem.cost_unit": [1, 3], "claim.lower_bound": 0.6}))
    assert proved[1:] == ([2], Fraction(2, 3), Fraction(2, 3))


@pytest.mark.parametrize(("trips", "feasible"), [(109.09091, True), (109.090912, False)])
def test_a_wait_may_exceed_its_limit_by_the_tolerance_and_no_more(trips, feasible):
    """The waits are 5.0000005 and 5.0000015 min. Just one of the two claims can be proved."""
    busy = {"problem.demands.0.pairs.0.2": trips}
    claims = [ONE, {f"{PART}.floors": [[-trips + 1e-7]]}]
    assert check(changed(busy | claims[not feasible])).cost == 2 - feasible
    with pytest.raises(checker.NotProved):
        check(changed(busy | claims[feasible]))


FORGERIES = {
    "no limit": ({"problem.entries.0.max_wait": None}, "do not bound its wait"),
    "through a zone": (ONE | {"proof.routes": [[1, 2]]}, "passes through a centroid"),
    "a jump": (ONE | {"proof.routes": [[2, 2]]}, "do not join"),
    "another pair": (ONE | {"proof.routes": [[1]]}, "joins no pair"),
    "no trips": (ONE | {"proof.equilibria": [flow([], [])]}, "without a route"),
    "fewer trips": (ONE | {"proof.equilibria": [flow([0], [100])]}, "does not meet the standards"),
    "negative trips": (
        BYPASS | ONE | {"proof.equilibria": [flow([0, 1], [400, 300])]},
        "more trips than there are",
    ),
    "no equilibrium": (BYPASS | ONE | {"proof.equilibria": [flow([0, 1], [99, 101])]}, "too rough"),
    "a busier period": (
        ONE | {"problem.demands": [QUIET, DEMAND], "proof.equilibria": [flow([0], [10])] * 2},
        "not one for each period",
    ),
    "a closed road in use": (closable(CUT_OFF) | NO_BOUND | {"claim.design": [0]}, "closed link"),
    "a destination cut off": (
        NO_BOUND
        | {"problem.entries.0.min_checkpoints": 0, "claim.design": [0], "proof.routes": [[1]]}
        | {"problem.demands.0": {"time_coefficient": -1, "pairs": [[0, 1, 1, 0], [0, 2, 199, 0]]}},
        "some trips have no route",
    ),
    "an island": (NO_DESIGN | {"problem.links.0.to": 2}, "some trips have no route"),
    "too many": ({"claim.design": [4]}, "outside its limits"),
    "over budget": ({"problem.budget": 1}, "over the budget"),
    "a side constraint": (constraint([1], 1.99999999), "breaks a side constraint"),
    "the tolerance of an unused coefficient": (
        NO_BOUND
        | {"problem.entries": [entry(0), entry(1, min_checkpoints=0)], "proof.tolls": []}
        | {"claim.design": [2, 0], **constraint([1, 1e8], 1.95)},
        "breaks a side constraint",
    ),
    "a rival within the tolerance": (
        NO_DESIGN
        | constraint([1], 1.9999999999)
        | {"claim.lower_bound": 3, "proof.steps.0": inequality([[1, 1]], [[1, 1]])},
        "dropped unproved",
    ),
    "a rival within the tolerance of a closed link's coefficient": (
        NO_DESIGN
        | {"problem.entries": [entry(0, min_checkpoints=3), entry(1, min_checkpoints=3), CLOSED]}
        | constraint([1, -1, 1000], -2e-9)
        | {"claim.lower_bound": "infinity", "proof.tolls": []}
        | {"proof.steps": [inequality([[1, 1]])]},
        "does not rule out",
    ),
    "a higher bound": ({"claim.lower_bound": 2.001}, "dropped unproved"),
    "a tie with the level": ({"proof.steps": [TOO_DEAR]}, "does not rule out"),
    "a floor too high": ({f"{PART}.floors": [[-109]]}, "falls below its floor"),
    "a floor too low": ({f"{PART}.floors": [[-200]]}, "does not rule out"),
    "a way round": ({"problem.centroids": []} | NO_DESIGN, "does not rule out"),
    "a toll without a flow": ({"proof.tolls": [PRICED]}, "do not weigh the same"),
    "a flow of a quieter period": (
        NO_DESIGN
        | {"problem.demands": [DEMAND, QUIET], "proof.flows": [flow([0], [10], period=1)]}
        | {"proof.tolls": [PRICED], f"{PART}.flows": [[0, 1]]},
        "mixes periods",
    ),
    "a flow on a closed road": (
        closable(inequality(flows=[[0, 1]], tolls=[[1, 1]], floors=[[0]]))
        | BYPASS
        | {"proof.flows": [flow([0], [200])], "proof.tolls": [PRICED, PRICED]},
        "a closed link's term",
    ),
    "a floor on a closed road": (
        closable(inequality(tolls=[[0, 1]], floors=[[1]])) | BYPASS,
        "a closed link's term",
    ),
    "a closure that does no harm": (closable(CUT_OFF) | BYPASS, "cut off no trips"),
    "a road that may be open": (closable() | {"proof.steps": [CUT_OFF]}, "cut off no trips"),
    "no steps": ({"proof.steps": []}, "do not cover"),
    "half a split": (closable() | {"proof.steps": [split(0), CUT_OFF]}, "do not cover"),
    "a step too many": (NO_BOUND | {"proof.steps": [TOO_DEAR] * 2}, "in step 1, no box is left"),
}


@pytest.mark.parametrize(("changes", "complaint"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_is_not_proved(changes, complaint):
    with pytest.raises(checker.NotProved, match=complaint):
        check(changed(changes))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"format_version": 2}, "must be the integer 1"),
        ({"format_version": True}, "must be the integer 1"),
        ({"problem.tolerance": 1}, "just the keys"),
        ({f"{PART}.tolls": [[0, -1]]}, "a weight must be 0 or more"),
        ({f"{PART}.tolls": [[-1, 1]]}, "a whole number from 0 to 0"),
        ({f"{PART}.floors": [[]]}, "a list of 1"),
        ({f"{PART}.floors": [[float("nan")]]}, "a floor must be a number"),
        ({"proof.tolls.0.prices": [-1]}, "a price must be 0 or more"),
        ({"proof.equilibria": []}, "a list of 1"),
        ({"proof.routes": [[]]}, "one link or more"),
        ({"proof.steps.0.keep": [[2, 1]]}, "rising order"),
        ({"proof.steps.0": split(3)}, "from 1 to 2"),
        ({"proof.steps.0.rule": ["split"]}, "the rule must be"),
        ({"problem.entries": [entry(0), entry(0)]}, "distinct links"),
        ({"problem.entries.0.max_checkpoints": 10**9}, "from 0 to 1000"),
        ({"problem.links.0.alpha": -1}, "0 or more"),
        ({"problem.links.0.beta": 1e9}, "at most 100"),
        ({"problem.links.0.capacity": 0}, "above 0"),
        ({"problem.demands": []}, "one or more"),
        ({"problem.demands.0.time_coefficient": 0.1}, "above 0"),
        ({"problem.demands.0.pairs": [[0, 1, 100, 0]] * 2}, "listed once"),
        ({"claim.lower_bound": 1e200}, "too large an exponent"),
    ],
)
def test_a_value_outside_the_format_is_refused(changes, complaint):
    with pytest.raises(checker.Unreadable, match=complaint):
        check(changed(changes))
