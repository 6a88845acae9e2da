"""A name cannot steer a terminal, or LaTeX."""

import sys

import pytest

from cordon.cli.console import progress_line
from cordon.display.tables import Table, html_table
from cordon.support.errors import InputError, InputWarning, RunError
from cordon.writers.latex import latex_tables

NAME, SHOWN = "am\x1b]0;\x07\x9b\r", r"am\x1b]0;\x07\x9b\r"


def is_plain(text):
    return text.replace("\n", "").isprintable()


def test_a_tables_title_headings_and_cells():
    table = Table(NAME, [{NAME: NAME, "key": [NAME]}], {"key": (NAME, "")})
    assert html_table(table).count(SHOWN) == 5
    assert is_plain(latex_tables([table]))


def test_a_period_in_what_a_command_prints_and_in_the_tables_of_a_paper(run, tmp_path):
    run("init", "nguyen-dupuis")
    with (scenario := tmp_path / "nguyen-dupuis" / "scenario.toml").open("a") as file:
        file.write('\n[[period]]\nname = "am\\u001b[31m"\n[[period]]\nname = "pm"\nscale = 0.5\n')
    assert r"am\x1b[31m" in run("solve", scenario).out
    for command in ("solve", "check", "assign", "evaluate --design=1,1,1,1"):
        ran = run(*command.split(), scenario)
        assert is_plain(ran.out + ran.err), command
    run("compare", scenario, "--methods=a\x1bb=local-search", "--workers=1", "--out=out")
    assert is_plain((tmp_path / "out" / "tables.tex").read_text(encoding="utf-8"))


def test_the_progress_line_of_a_terminal(capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("rich.status.Status.update", lambda _, text: shown.append(text.plain))
    with progress_line() as show:
        show(NAME)
    assert shown == [SHOWN]


@pytest.mark.parametrize("kind", [InputError, InputWarning, RunError])
def test_errors_and_warnings_in_python(kind):
    assert str(kind(NAME)) == SHOWN
