"""The code in the README and the docs runs, and their links lead somewhere."""

import re
import shlex

import pytest
from cases import ROOT
from files import write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "lessons" / "README.md"]


def named(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text("utf-8"), re.M | re.S)


@named([page for page in PAGES if blocks(page, "python") or blocks(page, "console")])
def test_a_pages_code_runs_and_prints_what_it_shows(path, run, tmp_path):
    """A `console` block is run, and each line shown under a command must be in its output."""
    write(tmp_path, {}).unlink()
    for block in blocks(path, "console"):
        for command, shown in re.findall(r"^\$ cordon (.*)\n((?:[^$].*\n|\n)*)", block, re.M):
            ran = run(*shlex.split(command, comments=True))
            assert ran.status == 0, ran.err
            assert set(shown.splitlines()) <= {"", *ran.out.splitlines()}, command
    names = {}
    for block in blocks(path, "python"):
        exec(block, names)


@named(PAGES)
def test_a_pages_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http)([^)#]+)", path.read_text("utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


@named(PAGES)
def test_a_pages_links_name_headings_that_exist(path):
    for page, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", path.read_text("utf-8")):
        text = (path.parent / page if page else path).read_text("utf-8")
        titles = (re.sub(r"[^\w -]", "", title) for title in re.findall(r"^#+ (.*)", text, re.M))
        assert anchor in {title.lower().replace(" ", "-") for title in titles}, (page, anchor)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8").split("## Manual")[1]
    assert [p.name for p in PAGES[1:] if f"({p.relative_to(ROOT).as_posix()})" not in readme] == []
