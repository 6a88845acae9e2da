from cordon.experiments.benchmark import location


def test_the_benchmark_gets_the_same_cost_both_ways(run, monkeypatch):
    monkeypatch.setattr(location, "SCENARIOS", {"nguyen-dupuis": {"location.optional": [11]}})
    (row,) = run("benchmark", "locate", "--json").json["locate"]
    assert (row["status"], row["candidates"]) == ("optimal", 2)
    assert row["cost"] == row["cost_in_turn"] <= 18
    assert row["times_faster"] > 0
