import pytest
from cases import fault, paper
from exports import solvers_of_files, value_of_file
from families import family_problem, with_options

import cordon
from cordon import Cordon, Demand, Network, Problem
from cordon.questions.formulating import export
from cordon.solvers.milp import solve_milp


def values(path):
    return {solver: value_of_file(solver, path) for solver in solvers_of_files()}


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("problem", "model", "value"),
    [
        (paper(), "single-level", 18),
        (paper(0.8, service_rate=5, min_checkpoints=0), "single-level", 6),
        (paper(0.8, service_rate=5), "staffing", 8),
        (fault("export-false-infeasible"), "single-level", 7),
        (fault("crash-big-and-small-entry"), "single-level", 19),
        (fault("remedy-breaks-constraint"), "single-level", None),
    ],
)
def test_every_solver_finds_the_right_value(tmp_path, suffix, problem, model, value):
    cordon.export(problem, path := tmp_path / f"model.{suffix}", model)
    assert values(path) == dict.fromkeys(solvers_of_files(), pytest.approx(value))


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (family_problem(1953), 9),  # revenues from 1e-3 to 5e3
        (family_problem(2958), None),  # cuts with weights down to 1e-7
        (family_problem(2363), 4),  # many cuts through one point
        (with_options(family_problem(802), 802), 0),  # no total wait at all
        (with_options(family_problem(1580), 1580), 9),  # several periods
        (with_options(family_problem(2290), 2290), 0.0093818969),
        (with_options(family_problem(2250), 2250), 0.0006317382),
    ],
)
def test_highs_finds_the_right_value_in_a_badly_scaled_file(tmp_path, problem, value):
    cordon.export(problem, path := tmp_path / "model.mps")
    assert value_of_file("highs", path) == pytest.approx(value)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_variables_are_named_by_link_id(tmp_path, suffix):
    ids = ["Kölner Str", "Kolner-Str", "東", "西", 15]
    roads = Network("aaaaa", "bbbbb", [10, 11, 12, 13, 14], 400, link_ids=ids)
    problem = Problem(
        roads, Demand.fixed({("a", "b"): 900}), Cordon.on_links(ids, max_checkpoints=3)
    )
    result = cordon.export(problem, path := tmp_path / f"model.{suffix}")
    assert all(f"checkpoints({name})" in path.read_text() for name in ("Kolner_Str", 15))
    assert values(path) == dict.fromkeys(solvers_of_files(), pytest.approx(result.cost))


def test_a_model_that_solvers_would_get_wrong_is_refused_with_the_cause(tmp_path):
    problem = fault("crash-big-and-small-entry")
    roads = Network([1, 3, 1, 1], [2, 2, 2, 3], 10, [6e4, 100, 6e4, 6e4])
    closable = Problem(roads, problem.demand, problem.cordon.with_values(min_checkpoints=0))
    with pytest.raises(cordon.InputError, match=r"coefficient of .* usual cause"):
        cordon.export(closable, tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
    assert cordon.solve(closable).cost == 17


def test_an_export_needs_no_cut_that_was_too_steep_for_it(tmp_path, monkeypatch):
    """Nor does it need the time to check itself, and to exclude what it then finds."""
    monkeypatch.setattr("cordon.models.cuts.LARGEST", 200.0)
    monkeypatch.setattr("cordon.questions.formulating.export.CHECK_SECONDS", 1e-9)
    problem = paper(0.8, service_rate=4, max_checkpoints=5)
    result = cordon.export(problem, path := tmp_path / "model.lp")
    assert value_of_file("highs", path) == pytest.approx(cordon.solve(problem, "enumerate").cost)
    assert "no time to check the model" in result.notes[-1]


@pytest.mark.parametrize(("seed", "status"), [(285, "feasible"), (344, "infeasible")])
def test_judged_designs_are_left_out_of_a_model_of_total_wait(tmp_path, monkeypatch, seed, status):
    """Also when rounding blurs the least total wait, or when no design is feasible."""
    monkeypatch.setattr("cordon.questions.formulating.export.CHECK_SECONDS", 1e-9)
    problem = with_options(family_problem(seed), seed)
    result = cordon.export(problem, path := tmp_path / "model.lp")
    least = cordon.solve(problem, "enumerate").objective
    assert result.status == status
    assert value_of_file("highs", path) == pytest.approx(least)


def test_zero_costs_are_written_without_a_remark(tmp_path, caplog):
    problem = paper(0.8, service_rate=5, cost=0)
    cordon.export(problem, path := tmp_path / "model.mps", "staffing")
    assert (value_of_file("highs", path), caplog.text) == (0, "")


def test_a_formulated_total_wait_is_not_negative():
    model = cordon.formulate(with_options(family_problem(802), 802), "single-level", cuts=[])
    assert solve_milp(model).objective == pytest.approx(0, abs=1e-9)


def test_a_model_in_which_highs_misses_the_optimum_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "exclude_near_misses", lambda model, is_wrong, clock: 8.0)
    (path := tmp_path / "model.lp").write_text("an earlier export")
    with pytest.raises(cordon.InputError, match=r"is refused: .* HiGHS misses the optimum"):
        cordon.export(fault("export-false-infeasible"), path)
    assert path.read_text() == "an earlier export"


def test_a_staffing_program_that_was_not_checked_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("cordon.questions.formulating.export.CHECK_SECONDS", 1e-9)
    problem = paper(0.8, service_rate=5).with_constraints(cordon.SideConstraint({15: 1}, at_most=9))
    with pytest.warns(cordon.InputWarning, match="no time to check the model"):
        cordon.export(problem, path := tmp_path / "model.lp", "staffing")
    assert value_of_file("highs", path) == pytest.approx(8)


@pytest.mark.parametrize("seed", [65, 199])
def test_every_solver_finds_the_same_value_in_a_kkt_file(tmp_path, seed):
    cordon.export(problem := family_problem(seed), path := tmp_path / "model.lp", "kkt")
    value = pytest.approx(solve_milp(cordon.formulate(problem, "kkt")).objective)
    assert values(path) == dict.fromkeys(solvers_of_files(), value)


def test_a_kkt_model_whose_main_roads_may_all_close_is_refused(tmp_path):
    with pytest.raises(cordon.InputError, match=r"is refused: .* has a coefficient of"):
        cordon.export(family_problem(97), path := tmp_path / "model.lp", "kkt")
    assert not path.exists()


@pytest.mark.parametrize(
    ("model", "words"), [("staffing", "inflows without a cordon"), ("kkt", "an approximation")]
)
def test_the_command_says_what_the_file_holds(run, tmp_path, model, words):
    cordon.save_scenario(family_problem(199), tmp_path / "small")
    assert words in run("export", tmp_path / "small", tmp_path / "m.lp", "--model", model).out


@pytest.mark.parametrize(
    ("problem", "why"),
    [
        (paper(), "link 11 carries 1,180 veh/h and needs 10 checkpoints, but may have 9"),
        (paper(0.6).with_objective("cost", 10), "no counts that serve the inflows meet the budget"),
    ],
)
def test_an_infeasible_staffing_program_says_so_and_why(tmp_path, problem, why):
    with pytest.warns(cordon.InputWarning, match=f"is infeasible: without a cordon, {why}"):
        cordon.export(problem, path := tmp_path / "model.lp", "staffing")
    assert value_of_file("highs", path) is None
