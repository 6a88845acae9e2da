import cProfile
import pstats

import pytest
from files import write

import cordon


def with_periods(folder, count):
    scenario = write(folder, {})
    periods = "".join(f'[[period]]\nname = "p{n}"\nscale = {n + 1}\n' for n in range(count))
    scenario.write_text(scenario.read_text() + periods)
    return scenario


def test_loading_is_linear_in_the_periods(tmp_path):
    def calls(count):
        scenario = with_periods(tmp_path, count)
        with cProfile.Profile() as profile:
            assert cordon.load(scenario).fingerprint
        return pstats.Stats(profile).total_calls

    calls(1)  # so that no import is counted
    assert calls(200) < 4.2 * calls(50)


def test_the_periods_have_a_limit(tmp_path):
    with pytest.raises(cordon.InputError, match="10,001 periods exceed the limit of 10,000"):
        cordon.load(with_periods(tmp_path, 10_001))
