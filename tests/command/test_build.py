"""The command, on small notebooks made here."""

import json
import os
import shutil
import signal
import subprocess
import sys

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
    source = tmp_path / "{lab}" / "notebooks"  # papermill takes braces in a path for a field
    source.mkdir(parents=True)
    cells = [
        nbformat.v4.new_code_cell(code) for code in (PARAMETERS, DRAW, "assert not fail, 'told to'")
    ]
    cells[0].metadata.tags = ["parameters"]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), source / "01_toy.ipynb")
    monkeypatch.setattr(bundle, "NOTEBOOKS", source)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "build"


def add_cell(code, path=None):
    path = path or bundle.NOTEBOOKS / "01_toy.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, path)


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
        ".motorlib-record",
    }
    assert main(["build", "1"]) == 0
    assert snapshot(toy) == before
    assert main(["build", "-p", "scale", "2", "-p", "fail", "true"]) == 1
    assert (
        "01_toy.ipynb, cell 3 (assert not fail, 'told to'): AssertionError: told to"
        in capsys.readouterr().err
    )
    assert snapshot(toy) == before
    assert "<b>" not in (toy / "figures" / "README.md").read_text("utf-8")
    assert (toy / "figures" / "fig01_toy.csv").read_text("utf-8-sig").splitlines()[:2] == [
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


def test_a_users_files_outlive_a_build(toy, capsys):
    add_cell("if scale == 1: open(f'{figure_dir}/fitted_motor.toml', 'w').close()")
    assert main(["build"]) == 0
    figures = toy / "figures"
    shutil.copy(figures / "fig01_toy.png", figures / "fig01_mine.png")
    (figures / "fig01_mine.csv").write_text("my,numbers")
    (figures / "README.md").write_text("My notes")
    add_cell("my_idea = 1", toy / "notebooks" / "01_toy.ipynb")
    before = snapshot(toy)
    capsys.readouterr()

    assert main(["build", "-p", "scale", "2"]) == 0
    after = snapshot(toy)
    changed = {path.name for path in before | after if before.get(path) != after.get(path)}
    assert changed == {
        *("fig01_toy.png", "fig01_toy.pdf", "fig01_toy.csv", ".motorlib-record"),
        *("README.new.md", "01_toy.new.ipynb", "fitted_motor.toml"),
    }
    assert not (figures / "fitted_motor.toml").exists()
    assert "fig01_mine" not in (figures / "README.new.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out.replace(os.sep, "/").splitlines()[-2:] == [
        "kept your build/figures/README.md; the new one is README.new.md",
        "kept your build/notebooks/01_toy.ipynb; the new one is 01_toy.new.ipynb",
    ]


def test_figures_may_go_into_the_users_own_folder(toy, tmp_path):
    (tmp_path / "README.md").write_text("# Figures\n\nfor my thesis")
    assert main(["build", "-p", "figure_dir", "."]) == 0
    assert (tmp_path / "README.md").read_text() == "# Figures\n\nfor my thesis"
    assert "fig01_toy.png" in (tmp_path / "README.new.md").read_text(encoding="utf-8")


def test_a_build_in_the_clone_stores_outputs_and_spares_an_edit_made_meanwhile(toy, capsys):
    source, command = bundle.NOTEBOOKS / "01_toy.ipynb", ["build", "--out", "{lab}"]
    assert main(command) == 0
    add_cell("print('edited')")
    assert main(command) == 0
    assert nbformat.read(source, 4).cells[-1].outputs[0].text == "edited\n"
    assert os.listdir(bundle.NOTEBOOKS) == [source.name]
    assert "kept" not in capsys.readouterr().out

    add_cell(f"print(file=open({str(source)!r}, 'a'), flush=True)")
    before = source.read_bytes()
    assert main(command) == 0
    assert source.read_bytes() == before + os.linesep.encode()
    assert "changed during the build" in capsys.readouterr().out


def test_notices_reach_the_terminal_and_only_what_lasts_is_saved(toy, capsys):
    add_cell(
        """import os, ipywidgets
print("one", flush=True)
display({"text/plain": "an hour"}, raw=True, metadata={"motorlib": "notice"})
print(os.environ["MOTORLIB_BUILD"], flush=True)
display(ipywidgets.IntSlider())
print("three")"""
    )
    assert main(["build"]) == 0
    assert "\n01: an hour\n[1/1]" in capsys.readouterr().out
    outputs = nbformat.read(toy / "notebooks" / "01_toy.ipynb", 4).cells[-1].outputs
    shown = [output.get("text") or output.data for output in outputs]
    assert shown == ["one\n1\n", {"text/plain": "IntSlider(value=0)"}, "three\n"]


def test_a_kernel_that_dies_has_its_last_words_quoted(toy, tmp_path, monkeypatch, capsys):
    (tmp_path / "ipykernel_launcher.py").write_text("raise SystemExit('no kernel today')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert main(["build"]) == 1
    error = capsys.readouterr().err
    assert "01_toy.ipynb: the kernel did not start" in error and "no kernel today" in error


@pytest.mark.parametrize(
    ("code", "cause"), [("os._exit(1)", "Kernel died\n"), ("time.sleep(200)", "A cell timed out")]
)
def test_a_cell_that_never_answers_is_named(toy, capsys, code, cause):
    source = bundle.NOTEBOOKS / "01_toy.ipynb"
    notebook = nbformat.read(source, 4)
    notebook.cells[1].source = f"import os, time; {code}"
    nbformat.write(notebook, source)
    assert main(["build", "--timeout", "5"]) == 1
    assert f"01_toy.ipynb, cell 2 (import os, time; {code}): {cause}" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a program without telling it")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_kernels_and_leaves_nothing(toy, tmp_path, number):
    add_cell(
        """import os, time
display({"text/plain": str(os.getpid())}, raw=True, metadata={"motorlib": "notice"})
time.sleep(200)"""
    )
    program = f"""import pathlib, signal
from motorlib.command import bundle, cli
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
bundle.NOTEBOOKS = pathlib.Path({str(bundle.NOTEBOOKS)!r})
raise SystemExit(cli.main(["build"]))"""
    (tmp_path / "tmp").mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", program],
        env=os.environ | {"TMPDIR": str(tmp_path / "tmp")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as command:
        assert command.stdout.readline() == "running 01\n"
        kernel = int(command.stdout.readline().removeprefix("01: "))
        command.send_signal(number)
        assert command.communicate(timeout=100)[1] == "motorlib: interrupted\n"
    assert command.returncode == 128 + number
    assert sorted(path.name for path in toy.rglob("*")) == ["figures", "notebooks"]
    assert not os.listdir(tmp_path / "tmp")
    with pytest.raises(ProcessLookupError):
        os.kill(kernel, 0)


def test_pages_join_those_of_an_earlier_build_and_spare_the_users(toy, capsys):
    second = nbformat.read(bundle.NOTEBOOKS / "01_toy.ipynb", 4)
    second.cells[1:] = [nbformat.v4.new_markdown_cell("# 2. More\n[toy](01_toy.ipynb)")]
    nbformat.write(second, bundle.NOTEBOOKS / "02_more.ipynb")
    assert main(["build", "1", "--html"]) == 0
    lone = (toy / "html" / "01_toy.html").read_text(encoding="utf-8")
    assert "data:image/png;base64," in lone and "href" not in lone

    (toy / "html" / "index.html").write_text("mine")
    assert main(["build", "2", "--html"]) == 0
    found = {path.name: path.read_text(encoding="utf-8") for path in toy.glob("html/*.html")}
    assert found["index.html"] == "mine" and found["01_toy.html"] == lone
    assert '<a href="01_toy.html">toy</a>' in found["02_more.html"]
    assert '"01_toy.html"' in found["index.new.html"] and ">2. More<" in found["index.new.html"]

    assert main(["build", "2"]) == 0
    assert "show an earlier build" in capsys.readouterr().out
