import numpy as np
import pytest
from scipy import stats

from cordon.experiments.comparison.intervals import intervals
from cordon.experiments.comparison.pooling import rank_biserial


def runs(*gaps):
    """Each takes 100 equilibria, or reaches the optimum after 10."""
    effort = {"evaluations": 100, "evaluations_to_optimum": 10, "error": None}
    return [effort | {"gap": gap, "success": gap == 0} for gap in gaps]


def ends(found, key):
    return found[f"{key}_low"], found[f"{key}_high"]


def test_with_one_run_an_instance_the_intervals_are_the_textbooks():
    gaps = [0.0] * 20 + np.linspace(0.01, 0.1, 40).tolist()
    found = intervals([runs(gap) for gap in gaps])
    assert ends(found, "success") == pytest.approx(
        stats.binomtest(20, 60).proportion_ci(method="wilson")
    )
    normal = stats.norm.interval(0.95, np.mean(gaps), stats.sem(gaps, ddof=0))
    assert ends(found, "mean_gap") == pytest.approx(normal, rel=0.02)
    # A resample's optimal runs are binomial, and their number fixes its expected equilibria.
    hits = stats.binom.ppf([0.975, 0.025], 60, 1 / 3)
    expected = (10 * hits + 100 * (60 - hits)) / hits
    assert ends(found, "expected_evaluations") == pytest.approx(expected, rel=0.1)


def test_neither_seeds_that_repeat_each_other_nor_the_order_change_an_interval():
    gaps = [0, 0, 0, 0, 0, 0.1, 0.2, 0.4]
    once = intervals([runs(gap) for gap in gaps])
    assert None not in once.values()
    assert intervals([runs(*[gap] * 30) for gap in reversed(gaps)]) == pytest.approx(once)


def test_no_interval_claims_more_than_the_instances_show():
    perfect = intervals([runs(0, 0)] * 8)
    assert ends(perfect, "success") == pytest.approx((8 / (8 + 1.96**2), 1), rel=1e-4)
    assert ends(perfect, "mean_gap") == (None, None)
    few = intervals([runs(0.1 * n, None) for n in range(5)] + [runs(None, None)])
    assert ends(few, "mean_gap") == (None, None)
    assert few["expected_evaluations_high"] is None  # a resample may have no optimal run
    assert few["expected_evaluations_low"] > 100
    assert set(intervals([[{"error": "failed"}]]).values()) == {None}


def test_the_effect_size_agrees_with_wilcoxons_statistic():
    differences = [-0.3, -0.2, -0.2, 0.1, 0.2, -0.5]
    losses = stats.wilcoxon(differences, alternative="greater").statistic
    assert (losses, rank_biserial(differences)) == (1 + 3, pytest.approx((17 - 4) / 21))
