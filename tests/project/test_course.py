"""The lessons and examples run, and show what their text says that they show."""

import ast
import re
import runpy
import shutil
from types import SimpleNamespace

import jupytext
import matplotlib.pyplot as plt
import nbclient
import pytest
from cases import ROOT, random_problem

import cordon
import cordon.report

render = SimpleNamespace(**runpy.run_path(str(ROOT / "lessons" / "render.py")))
LESSONS = render.LESSONS
SOLUTIONS = [path.parent / "solutions" / path.name for path in LESSONS]
PAGES = [path.parent / "pages" / f"{path.stem}.md" for path in LESSONS + SOLUTIONS]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))


@pytest.fixture(autouse=True)
def no_windows(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))


def lesson(number):
    """The names of a lesson and its solutions once they have run.

    The same run checks their pages, which hold every line of the scripts and all that they print.
    """
    plt.close("all")  # a figure that another test left open would come into the page
    pages, names = render.run_lesson(LESSONS[number - 1])
    for page in pages:
        stale = f"{page.path.name} is stale. Run: python lessons/render.py {number}"
        assert settled(page.path.read_text("utf-8")) == settled(page.text), stale
    return SimpleNamespace(**names)


def settled(text):
    """A page without the lines of output that it says may vary."""
    return re.sub(rf"({re.escape(render.VARIES)}\n\n```text\n)[^`]*?(.*\n```)", r"\1\2", text)


def test_a_real_peak():
    ran = lesson(9)
    assert 10 / 3 < ran.queue.wait < 1.1 * 10 / 3
    assert [each.cost for each in ran.results.values()] == [12, 16, 17, 18]
    assert min(queue.load for queue in ran.results[15].queues) > 1
    assert ran.caught_out.max_wait > 2 * ran.LIMIT
    assert (ran.separate.cost, ran.fluid.cost, ran.with_chance.feasible) == (19, 15, False)
    assert (1.8 < ran.last / ran.results[60].max_wait < 2, ran.fairer.cost) == (True, 17)


def test_one_queue():
    ran = lesson(1)
    by_hand = 4.5 / 7
    assert (ran.best, ran.chosen, ran.link.queue(180, 2).wait) == (9, 10, pytest.approx(by_hand))
    assert sum(ran.means) / 10 == pytest.approx(by_hand, abs=1.5 * ran.error)
    assert ran.first_hour < 0.7 * ran.link.queue(1050, 9).wait
    assert all(10 < spare < 12 for spare in ran.idle)


def test_weak_and_strong():
    ran = lesson(2)
    assert ran.bounds == pytest.approx({"big_m": 6.95, "capacity": 17.51, "forbid": 21}, abs=0.01)
    assert [*ran.optima.values(), ran.tightened] == pytest.approx([9 + 3 + 2 + 1.4 * 5] * 4)
    assert ran.before < ran.after == pytest.approx(ran.optimum)


def test_equilibrium():
    ran = lesson(3)
    assert list(ran.selfish.values()) == pytest.approx(ran.precise.flow, abs=1)
    assert ran.planned["south"] > ran.selfish["south"]
    assert ran.total_hours(ran.planned) < ran.total_hours(ran.selfish)
    assert ran.times == pytest.approx([14, 14], abs=0.05)


def test_fixed_point():
    ran = lesson(4)
    assert (ran.rounds, ran.least_cost, ran.more.feasible) == ([(4, 3)], 6, False)
    assert (ran.lucky.design in ran.optimal, ran.unlucky.feasible) == (True, False)


def test_kkt():
    ran = lesson(5)
    right, wrong = "(6, 1), which is feasible", "(5, 1), which is INFEASIBLE"
    assert list(ran.outcomes.values()) == ["no solution", right, right, wrong]
    assert (ran.directed, cordon.design_of(ran.tolled)) == (wrong, (5, 1))
    assert ran.tolled.toll.value == pytest.approx(22.5 - 20.9, abs=0.1)


def test_cuts():
    ran = lesson(6)
    assert ran.potential(ran.equilibrium([0, 0])) == pytest.approx(9802)
    assert ran.with_cuts[-1] == ran.without_cuts[-1] == cordon.solve(ran.problem, "enumerate").cost
    assert 1 < len(ran.with_cuts) < len(ran.without_cuts)
    # Three designs cost 10, and which of them comes first is the solver's choice.
    assert ran.with_cuts[0] < ran.seeded[0] == ran.seeded[-1] == ran.with_cuts[-1]
    assert ran.prove(ran.relaxation, [ran.np.array([6, 1])])[0] == ran.seeded[0] == 10
    assert [result.status for result in ran.limited.values()] == ["infeasible", "optimal"]


def test_standards_and_objectives():
    ran = lesson(7)
    strict, lax = ran.results.values()
    assert (strict.design, lax.design) == ((9, 2, 4, 5), (1, 9, 5, 5))
    assert (strict.total_wait, lax.total_wait) == pytest.approx((37.27, 24.23), abs=0.01)
    assert lax.total_travel_time > strict.total_travel_time + 50
    assert ran.quickest.design[0] == 9
    assert cordon.solve(ran.problems[60], "local-search").design == ran.quickest.design
    assert ran.fair.longest.value == pytest.approx(ran.link.queue(1060, 9).wait)


def test_was_the_ga_optimal():
    ran = lesson(8)
    assert (ran.printed.feasible, ran.printed.optimum, ran.answer) == (False, 18, "infeasible")
    assert (ran.verdict.cost, ran.verdict.feasible, ran.optimal) == (18, True, 30)
    blind = ran.comparison.methods[2]
    assert blind["success_rate"] >= 0.5
    assert blind["success_low"] < ran.chance < blind["success_high"]
    assert cordon.evaluate(ran.problem, (8, 3, 1, 6)).feasible


@pytest.mark.parametrize(
    ("number", "old", "new", "says"),
    [
        (2, "{11: 1000,", "{11: 5000,", "forbid    No design meets the wait limit."),
        (3, "= 620,", "= 900,", "256 pieces: no solution, as the checkpoints cannot clear all"),
        (4, "= 620,", "= 2000,", "The program has no solution."),
        (5, "= 620,", "= 2000,", "M = 1,000      no solution"),
        (6, "= 620,", "= 2000,", "With cuts\nNo design is feasible."),
        (7, "= 20,", "= 10,", "The budget does not meet the standards at these inflows."),
    ],
)
def test_a_lesson_says_when_an_input_leaves_no_design(number, old, new, says, capsys):
    text = LESSONS[number - 1].read_text("utf-8")
    assert old in text
    exec(text.replace(old, new, 1), {})
    assert says in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new"), [("We use it to see", "We see"), ("LP 17.51", "LP 17.52"), ("M = ", "M =  ")]
)
def test_a_page_that_differs_in_its_text_output_or_code_is_stale(old, new, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "lessons", folder := tmp_path / "lessons")
    page = folder / "pages" / PAGES[1].name
    page.write_text(page.read_text("utf-8").replace(old, new), "utf-8")
    for name, value in runpy.run_path(str(folder / "render.py")).items():
        monkeypatch.setattr(render, name, value, raising=False)
    monkeypatch.setitem(globals(), "LESSONS", render.LESSONS)
    with pytest.raises(AssertionError, match=r"is stale\. Run: python lessons/render\.py 2"):
        lesson(2)


def test_output_that_may_vary_is_held_only_to_its_last_line():
    def page(output, after="then"):
        return settled(f"{render.VARIES}\n\n```text\n{output}\n```\n\n```text\n{after}\nend\n```")

    assert page("a\n\nb\nlast") == page("last") != page("a\nother")
    assert page("last") != page("last", after="later")


def test_the_command_writes_a_lessons_pages_and_plots(tmp_path):
    shutil.copytree(ROOT / "lessons", tmp_path / "lessons", ignore=shutil.ignore_patterns("pages"))
    main = runpy.run_path(str(tmp_path / "lessons" / "render.py"))["main"]
    main(["2"])
    for page in (PAGES[1], PAGES[len(LESSONS) + 1]):
        assert (tmp_path / page.relative_to(ROOT)).read_text("utf-8") == page.read_text("utf-8")
    (plot,) = tmp_path.rglob("*.png")
    assert plt.imread(plot).std() > 0.1
    with pytest.raises(SystemExit, match="There is no lesson '0'"):
        main(["0"])


def test_the_pages_are_small_and_linked_and_no_file_is_left_over():
    contents = ROOT / "lessons" / "README.md"
    linked = {
        (page.parent / target).resolve()
        for page in (contents, *PAGES)
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|png|py))\)", page.read_text("utf-8"))
    }
    files = {file.resolve() for page in PAGES for file in page.parent.iterdir()}
    assert ([path for path in linked if not path.exists()], files - linked) == ([], set())
    assert sum(file.stat().st_size for file in files) < 1e6


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_pages_mathematics_is_out_of_markdowns_reach(path):
    """GitHub typesets no block inside a list, and no formula that touches a word."""
    prose = re.sub(r"^```.*?^```$", "", path.read_text("utf-8"), flags=re.M | re.S)
    prose = re.sub(r"(?<![^\s(])\$`[^`<>\n]+`\$(?!\w)", "", prose)
    assert re.findall(r".*(?:\$|```|\\).*", prose) == []


def test_a_solution_runs_as_a_notebook_of_its_own(tmp_path):
    shutil.copytree(ROOT / "lessons", folder := tmp_path / "lessons")
    notebook, place = jupytext.read(SOLUTIONS[1]), {"metadata": {"path": folder / "solutions"}}
    nbclient.NotebookClient(notebook, timeout=600, kernel_name="python3", resources=place).execute()
    assert "LP bound 21.00" in str([cell.get("outputs") for cell in notebook.cells])


@pytest.mark.parametrize("path", LESSONS + SOLUTIONS + EXAMPLES, ids=lambda path: path.name)
def test_only_public_names_are_used_and_nothing_is_asserted(path):
    public = {"cordon": cordon.__all__, "cordon.report": cordon.report.__all__}
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        assert not isinstance(node, ast.Assert)
        if isinstance(node, ast.Import):
            assert not any(each.name.startswith(("cordon.", "inspect")) for each in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("cordon"):
            assert {each.name for each in node.names} <= set(public.get(node.module, ()))
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "cordon":
            assert node.attr in cordon.__all__


def example(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / name), run_name="__main__"))


def test_the_examples_loop_is_the_method_fixed_point():
    ran = example("fixed_point_loop.py")
    result = cordon.solve(ran.problem, "fixed-point", equilibrium="msa")
    assert list(ran.evaluator.verdicts) == [turn.design for turn in result.trace[:-1]]
    assert ran.evaluator.best.cost == result.cost > cordon.solve(ran.problem).cost == 14


def test_the_examples_cut_loop_reaches_the_optimum():
    best = example("cut_loop.py").best
    assert (best.feasible, best.cost) == (True, 18)


def test_the_examples_heuristic_reaches_the_optimum():
    comparison = example("pymoo_heuristic.py").comparison
    assert comparison.methods[1]["best_cost"] == comparison.optimum == 18


def test_the_examples_shared_staff_is_kept_to():
    ran = example("shared_staff.py")
    assert ran.result.status == "optimal"
    assert 3 * ran.result.design[0] + 2 * ran.result.design[3] <= ran.pool.at_most


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_the_examples_cut_loop_is_exact(seed):
    problem = random_problem(seed)
    best = runpy.run_path(str(ROOT / "examples" / "cut_loop.py"))["prove"](problem)
    assert (best and best.cost) == cordon.solve(problem, "enumerate").cost
