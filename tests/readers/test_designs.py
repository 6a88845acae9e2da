import tracemalloc
from pathlib import Path

import openpyxl
import pytest

import cordon
from cordon.api.studies import verify_designs
from cordon.questions.verifying import verify_many
from cordon.readers.designs import read_designs

CORDON = cordon.load("nguyen-dupuis").cordon
BOTH = [(9, 3, 1, 5), (9, 1, 4, 4)]
FORMS = {
    "plain": "9,3,1,5\n9,1,4,4\n",
    "MATLAB's save": "   9.0000e+00   3.0000e+00   1.0000e+00   5.0000e+00\n   9.0000e+00   1.0000e+00   4.0000e+00   4.0000e+00\n",  # noqa: E501
    "MATLAB's writetable": "Var1,Var2,Var3,Var4\n9,3,1,5\n9,1,4,4\n",
    "R's write.csv": '"","V1","V2","V3","V4"\n"1",9,3,1,5\n"2",9,1,4,4\n',
    "R's write.table": '"V1" "V2" "V3" "V4"\n"1" 9 3 1 5\n"2" 9 1 4 4\n',
    "pandas": ",0,1,2,3\n0,9,3,1,5\n1,9,1,4,4\n",
    "ids in another order": "19;11;15;16\n5;9;3;1\n4;9,0;1;4\n",
    "a title, and names": "My designs\n\nname\tLink 11\tLink 15\tLink 16\tLink 19\na\t9\t3\t1\t5\nb\t9\t1\t4\t4\n",  # noqa: E501
    "a solver's integers": "8.9999999999,3,1,5\n9,1.0000000002,4,4\n",
}


def read(tmp_path, text, entries=CORDON, **options):
    (path := tmp_path / "designs.txt").write_text(text)
    return read_designs(path, entries, **options)


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_programs_form_gives_the_same_designs(tmp_path, text):
    assert [each.design for each in read(tmp_path, text)] == BOTH


def test_a_workbook_and_a_single_column(tmp_path):
    book = openpyxl.Workbook()
    for row in [CORDON.links, *BOTH]:
        book.active.append(row)
    book.save(tmp_path / "designs.xlsx")
    assert [each.design for each in read_designs(tmp_path / "designs.xlsx", CORDON)] == BOTH
    one = cordon.Cordon.on_links([11])
    assert [each.design for each in read(tmp_path, "3\n4\n", one)] == [(3,), (4,)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9,3,1\n9,1,4,4\n", "line 1: the row has 3 cells"),
        ("9,3,1,5,18\n", "cost, need a header"),
        ("c1,c2,c3,c4\n1,9,4,4,18\n", "line 2: the row has 5 cells"),
        ("first,1,2,3,4\nsecond,9,1,4,4\n", "line 1: the row has 5 cells"),
        ("c1,c2,c3,c4,c5\n9,3,1,5,2\n", "5 columns are named for 4 entry links"),
        ("c11,c15,c16,c18\n9,3,1,5\n", r"by their ids \(11, 15, 16, 19\)"),
        ("9,3,1.5,5\n", "line 1: .*whole number"),
        ("9,,1,5\n", "entry link 15 is missing"),
        ("c1,c2,c3,c4\n", "no designs below"),
        ("c1\tc2\tc3\tc4\tmax_wait\n9\t1\t4\t4\t2.772\n", "--decimal"),
    ],
)
def test_a_table_in_doubt_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(cordon.InputError, match=cause):
        read(tmp_path, text)


def test_ids_that_look_like_counts_or_places_are_not_guessed_at(tmp_path):
    low = cordon.Cordon.on_links([2, 1, 3])
    with pytest.raises(cordon.InputError, match="a header, or a design"):
        read(tmp_path, "2,1,3\n4,4,4\n", low)
    with pytest.raises(cordon.InputError, match="or their places"):
        read(tmp_path, "c1,c2,c3\n4,5,6\n", low)


def test_each_row_is_judged_with_one_proof_and_false_claims_are_shown(run, monkeypatch):
    proofs, usual = [], verify_many.solve
    monkeypatch.setattr(verify_many, "solve", lambda *a, **k: proofs.append(1) or usual(*a, **k))
    Path("designs.csv").write_text(
        "c11,c15,c16,c19,cost,wait11,wait15,wait16,wait19,colour\n"
        "9,3,1,5,18,2.07,0.307,4.474,2.4,red\n"
        "9,1,4,4,18,2.7725,1.1644,0.5289,1.9177,red\n"
        "9,3,4,5,20,NA,,,,red\n"
        "1,1,1,1,4,,,,,red\n"
        "9,10,4,4,27,,,,,red\n"
    )
    ran = run("verify", "nguyen-dupuis", "--designs=designs.csv", "--json", "--out=.")
    rows = ran.json["designs"]
    assert (ran.json["optimum"], proofs, "not read: 'colour'" in ran.err) == (18, [1], True)
    assert [
        (r["feasible"], r["optimal"], r["cost"], r["gap"], r["links_at_fault"]) for r in rows
    ] == [
        (False, False, 18, None, [16]),
        (True, True, 18, 0, []),
        (True, False, 21, 3 / 18, []),
        (False, False, 4, None, [11, 15, 16, 19]),
        (False, False, 27, None, [15]),
    ]
    assert [[tuple(each.values()) for each in row["differences"]] for row in rows[:3]] == [
        [("wait", 16, 4.474, pytest.approx(6.0725, abs=1e-4))],
        [],
        [("cost", None, 20, 21)],
    ]
    assert Path("designs.csv").read_text().startswith("c11")


def test_without_a_proof_a_gap_is_said_to_be_to_the_bound():
    result = verify_designs("nguyen-dupuis", [(9, 3, 4, 5)], time_limit=1e-9)
    assert (result.optimum, result.designs[0]["gap_to"]) == (None, "bound")
    assert "gap to the bound" in result.tables()[0].headings


@pytest.mark.parametrize("last", ["Total,18,4,5,9,36", ",18,4,5,9,36", "Mean,9,2,2.5,4.5,18"])
def test_a_row_of_totals_is_no_design(tmp_path, last):
    text = (Path(__file__).parent.parent / "faults" / "total-row" / "designs.csv").read_text()
    with pytest.warns(cordon.InputWarning, match=r"totals or means is left out \(line 4\)"):
        designs = read(tmp_path, text.replace("Total,18,4,5,9,36", last))
    assert [each.design for each in designs] == BOTH


def test_a_row_takes_little_memory(tmp_path):
    rows = 5000
    (path := tmp_path / "designs.csv").write_text("c1,c2,c3,c4,cost\n" + "9,1,4,4,18\n" * rows)
    verify_designs("nguyen-dupuis", BOTH)  # so that no import is counted
    tracemalloc.start()
    try:
        result = verify_designs("nguyen-dupuis", path)
        data, tables = result.datasets(), result.tables()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1200 * rows
    assert (len(tables[0].rows), data["entries"][-1]["line"]) == (1000, rows + 1)
    assert "first 1,000 rows" in " ".join(result.remarks())


def test_saving_holds_one_file_at_a_time(tmp_path, monkeypatch):
    result = verify_designs("nguyen-dupuis", BOTH * 1000)
    cordon.save(result, tmp_path)  # so that no import is counted
    size = (tmp_path / "entries.csv").stat().st_size
    # The last file then says how much is still held of those before it.
    monkeypatch.setattr(
        "cordon.writers.results.to_json", lambda data: str(tracemalloc.get_traced_memory()[0])
    )
    tracemalloc.start()
    try:
        cordon.save(result, tmp_path)
    finally:
        tracemalloc.stop()
    assert int((tmp_path / "result.json").read_text()) < size / 2


def test_a_file_that_cannot_be_made_leaves_the_earlier_ones_whole(tmp_path, monkeypatch):
    def too_large(data):
        raise MemoryError

    cordon.save(verify_designs("nguyen-dupuis", BOTH), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr("cordon.writers.results.to_json", too_large)
    with pytest.raises(MemoryError):
        cordon.save(verify_designs("nguyen-dupuis", BOTH[:1]), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
