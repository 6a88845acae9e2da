import pytest
from cases import paper

import cordon
from cordon.experiments.library.best_known import read_table

NESTED = "[" * 200_000


@pytest.mark.parametrize("read", [cordon.read_result, read_table])
def test_a_deeply_nested_result_or_table_is_refused(read, tmp_path):
    (path := tmp_path / "saved.json").write_text(NESTED)
    with pytest.raises(cordon.InputError, match="cannot be read: it is nested too deeply"):
        read(path)


def test_such_a_proof_is_refused_and_such_a_run_or_earlier_result_is_replaced(tmp_path):
    workers = cordon.Workers(1, folder=tmp_path)

    def sweep():
        return cordon.sweep("nguyen-dupuis", {"demand.scale": [0.6]}, workers=workers)

    cordon.solve(paper(), workers=workers)
    sweep()
    for path in [tmp_path / "result.json", *tmp_path.glob("*/*.json")]:
        path.write_text(NESTED)
    with pytest.raises(cordon.InputError, match=r"too deeply\. Delete it"):
        cordon.solve(paper(), workers=workers)
    cordon.save(sweep(), tmp_path)
    assert cordon.read_result(tmp_path)["runs"][0]["cost"] == 11
