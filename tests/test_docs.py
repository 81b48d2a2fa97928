"""The examples and links in the manual work."""

import re
import shutil

import pytest
from conftest import ROOT

from motorlib import Langmuir, max_power
from motorlib.command.bundle import DATA

PAGES = [ROOT / "README.md", ROOT / "figures" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_readme_example_prints_what_it_says(capsys):
    (code,) = blocks("README.md", "python")
    exec(code, {})
    assert [f"{float(n):.3f}" for n in capsys.readouterr().out.split()] == re.findall(
        r"# (0\.\d+)", code
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("page", "saved"),
    [("library", "stiffer.toml"), ("lattice", "my_runs.csv"), ("data", "fitted.toml")],
)
def test_the_examples_run(page, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "example_synthetic.csv", "trap.csv")
    shutil.copy(ROOT / "tests" / "reading" / "cases" / "tracker_export.csv", "tracks.csv")
    exec("\n".join(blocks(f"docs/{page}.md", "python")), {"__name__": "example"})
    assert (tmp_path / saved).exists()


def test_the_example_of_the_closures_runs():
    (code,) = blocks("docs/closures.md", "python")
    names = {}
    exec(code, names)
    assert names["filament"].binds


def test_the_example_motor_file_works(motor_from):
    (text,) = blocks("docs/motor-files.md", "toml")
    assert 0 < max_power(motor_from(text), Langmuir(), dmu=20).efficiency < 1
