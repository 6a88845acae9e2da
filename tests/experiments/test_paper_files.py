import re
import shutil
import subprocess
import warnings

import pytest
from matplotlib.figure import Figure

import cordon
from cordon.display.tables import Table
from cordon.report.studies import plot_sizes, plot_targets
from cordon.writers.latex import ESCAPES, latex_tables
from cordon.writers.paper import WIDTH, paper_files

NAMES = ["[μ+λ]-ÉS_50% & $x^2$ #1", '*蟻 "a--b" \\input{~}', "a very long name " * 4]


@pytest.fixture(scope="module")
def study():
    methods = dict.fromkeys(NAMES, lambda evaluator, rng: [9, 2, 4, 4])
    instances = ["nguyen-dupuis", "nguyen-dupuis-closures", "nguyen-dupuis-wait"]
    return cordon.compare(instances, methods, seeds=2, first_seed=40, evaluations=1500, workers=1)


def tex_of(result):
    return next(text for name, text in paper_files(result) if name == "tables.tex")


def test_each_table_has_its_own_label_and_states_the_seeds_and_the_budget(study):
    text = tex_of(study) + tex_of(study.instances[0]) + tex_of(study.instances[1])
    captions = re.findall(r"^\\caption(.*)\\label\{(tab:[a-z0-9-]+)\}$", text, re.M)
    labels = {label for _, label in captions}
    assert len(labels) == text.count(r"\begin{table}")
    assert {"tab:gaps-in-total-wait", "tab:nguyen-dupuis-quality"} <= labels
    assert all("seeds 40 to 41" in each and "1,500 equilibria" in each for each, _ in captions)


@pytest.mark.parametrize("plot", [plot_targets, plot_sizes])
def test_long_names_leave_a_figure_its_width(study, plot):
    figure = Figure((WIDTH, 5), layout="constrained")
    ax = plot(study, figure.subplots())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.draw_without_rendering()
    assert ax.get_position().width > 0.8


def test_a_number_is_set_as_one_and_a_name_that_looks_like_one_is_not():
    text = latex_tables([Table("t", [{"name": "-2e-07", "p": -2e-7}])])
    assert r"-2e-07 & $-$2${}\times10^{-7}$ \\" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_compile_and_fit_the_page_whatever_the_names(study, tmp_path):
    letters = [*ESCAPES, *map(chr, range(0x180))]
    rows = [{"name": "".join(letters[i : i + 5]), "p": 1e-7} for i in range(0, len(letters), 5)]
    text = tex_of(study) + latex_tables([Table("[Every] letter", rows)], subject=NAMES[0])
    assert text.isascii()
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{text}"
        r"\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", "paper"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "paper.log").read_text("latin-1")
    assert re.findall(r"^!.*|Overfull.*|Float too large.*|Missing character.*", log, re.M) == []
    assert ran.returncode == 0
