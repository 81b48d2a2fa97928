"""The command, on small notebooks made here."""

import json

import nbformat
import pytest

from motorlib.command import bundle
from motorlib.command.cli import main

PARAMETERS = 'scale = 1.0\nnames = []\nsizes = [1]\nfail = False\nfigure_dir = "build/figures"'
DRAW = """from motorlib.show import figures as plot
figure, ax = plot.panels(1, 1, "force", "power")
ax.plot([0, 1], [0, scale], label="=1+1")
plot.Figures(figure_dir, "01_toy").save(figure, "fig01_toy", "A <b>line</b>.")
print(scale, names, sizes)"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "source").mkdir()
    cells = [
        nbformat.v4.new_code_cell(source)
        for source in (PARAMETERS, DRAW, "assert not fail, 'told to'")
    ]
    cells[0].metadata.tags = ["parameters"]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "source" / "01_toy.ipynb"
    )
    monkeypatch.setattr(bundle, "NOTEBOOKS", tmp_path / "source")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "build"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_rebuild_changes_no_byte_and_a_failure_changes_nothing(toy, capsys):
    assert main(["build"]) == 0
    before = snapshot(toy)
    assert {p.name for p in before} == {
        "fig01_toy.png",
        "fig01_toy.pdf",
        "fig01_toy.csv",
        "README.md",
        "01_toy.ipynb",
    }
    assert main(["build", "1"]) == 0
    assert snapshot(toy) == before
    assert main(["build", "-p", "scale", "2", "-p", "fail", "true"]) == 1
    assert (
        "01_toy.ipynb, cell 3 (assert not fail, 'told to'): AssertionError: told to"
        in capsys.readouterr().err
    )
    assert snapshot(toy) == before
    assert "<b>" not in (toy / "figures" / "README.md").read_text()
    assert (toy / "figures" / "fig01_toy.csv").read_text().splitlines()[:2] == [
        "panel,curve,force f (pN),power P (pN nm/s)",
        ",'=1+1,0.0,0.0",
    ]


def test_parameters_arrive_with_their_types_whatever_kernel_is_installed(
    toy, tmp_path, monkeypatch
):
    foreign = tmp_path / "jupyter" / "kernels" / "python3"
    foreign.mkdir(parents=True)
    (foreign / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "x", "language": "python"})
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    assert (
        main(["build", "-p", "scale", "-1e-7", "-p", "names", "[a, 'b']", "-p", "sizes", "1e2,3"])
        == 0
    )
    saved = nbformat.read(toy / "notebooks" / "01_toy.ipynb", 4)
    assert saved.cells[2].outputs[-1].text == "-1e-07 ['a', 'b'] [100, 3]\n"
    assert "scale = -1e-07" in saved.cells[1].source


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["-p", "scael", "2"],
            "unknown parameter 'scael' (did you mean 'scale'?); choose from fail,",
        ),
        (["-p", "scale", "big"], "scale must be a finite number"),
        (["-p", "sizes", "1.5"], "sizes must be a whole number"),
        (["7"], "unknown notebook '7'; choose from 01_toy"),
        (["-j", "0"], "must be 1 or more"),
    ],
)
def test_mistakes_get_one_line(toy, capsys, arguments, message):
    assert main(["build", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert not toy.exists()
