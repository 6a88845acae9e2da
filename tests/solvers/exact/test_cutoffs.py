import pytest

import cordon
from cordon.solvers.exact.cutoffs import Cutoffs
from cordon.solvers.judging.record import Record


def ladder(gap, growth):
    """From a design of cost 31, if each unit of cost takes `growth` times the work."""
    evaluator = cordon.Evaluator(cordon.load("nguyen-dupuis"), record=Record(gap=gap))
    assert evaluator((9, 9, 6, 7)).feasible
    cutoffs, taken = Cutoffs(evaluator, ties=False), []
    while cutoffs.is_open:
        taken.append(cutoffs.next())
        assert cutoffs.bound <= taken[-1] <= 30
        cutoffs.passed(taken[-1], 1e3 * growth ** float(taken[-1]))
    return taken


@pytest.mark.parametrize("growth", [1.3, 2.0, 3.0, 10.0])
def test_the_earlier_cutoffs_take_less_than_half_the_work_of_the_last(growth):
    *earlier, last = (growth ** float(cutoff) for cutoff in ladder(0.0, growth))
    assert sum(earlier) < last / 2


@pytest.mark.parametrize(("gap", "enough"), [(0.07, 28), (0.1, 27), (3 / 31, 27), (0.5, 15)])
def test_a_cutoff_falls_on_the_least_that_meets_the_gap_target(gap, enough):
    assert enough in ladder(gap, 1.5)


def test_far_from_the_goal_no_cutoff_is_skipped():
    """A search that is cut short there has the best bound that its time allows."""
    assert set(range(20, 26)) <= set(ladder(0.0, 2.3))


def test_work_that_varies_by_chance_does_not_stall_the_cutoffs_of_a_total_wait():
    evaluator = cordon.Evaluator(cordon.load("nguyen-dupuis-wait"))
    assert evaluator((9, 1, 4, 4)).feasible
    cutoffs = Cutoffs(evaluator, ties=False)
    for work in [1e9] * 60:
        cutoffs.passed(cutoffs.next(), work)
        cutoffs.last_work = 1e3
    assert not cutoffs.is_open
