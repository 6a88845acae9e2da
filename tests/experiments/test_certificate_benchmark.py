from cordon.experiments.benchmark import certificates, timing


def test_the_benchmark_measures_a_certificate_that_passes(run, monkeypatch):
    monkeypatch.setattr(certificates, "SCENARIOS", ("nguyen-dupuis",))
    monkeypatch.setattr(timing, "MOST_REPEATS", 1)
    (row,) = run("benchmark", "certificates", "--json").json["certificates"]
    assert row["optimal"]
    assert 0 < row["megabytes"] < 1
    assert min(row["audit_seconds"], row["writing_over_solve"]) > 0
