"""The command, on small notebooks made here."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from motorlib.command import bundle, execute
from motorlib.command.cli import main

PARAMETERS = (
    'scale = 1.0\nnames = []\nsizes: list[int] = [1]\nfail = False\nfigure_dir = "build/figures"'
)
DRAW = """from motorlib.show import figures as plot
figure, ax = plot.panels(1, 1, "force", "power")
ax.plot([0, 1], [0, scale], label="=1+1")
plot.Figures(figure_dir, "01_toy").save(figure, "fig01_toy", "A <b>line</b>.")
print(scale, names, sizes)"""
# The same files without matplotlib, which takes longer to load than the rest of a test.
PRETEND = """import os, pathlib
from IPython.display import Image
os.makedirs(figure_dir)
picture = pathlib.Path("drawn.png").read_bytes()
for kind in ("png", "pdf", "csv"):
    pathlib.Path(figure_dir, f"fig01_toy.{kind}").write_bytes(picture + repr(scale).encode())
display(Image(picture))
print(scale, names, sizes)"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    source = tmp_path / "{lab}" / "notebooks"  # papermill takes braces in a path for a field
    source.mkdir(parents=True)
    cells = [
        nbformat.v4.new_code_cell(code)
        for code in (PARAMETERS, PRETEND, "assert not fail, 'told to'")
    ]
    cells[0].metadata.tags = ["parameters"]
    cells[1].metadata.jupyter = {"source_hidden": True}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), source / "01_toy.ipynb")
    note = PngInfo()
    note.add_text("Description", "A line.")
    note.add_text("Source", "01_toy")
    Image.new("L", (1, 1)).save(tmp_path / "drawn.png", pnginfo=note)
    monkeypatch.setattr(bundle, "NOTEBOOKS", source)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "build"


@pytest.fixture
def no_kernel(monkeypatch):
    """Run the cells in this process, for tests of what becomes of the files that they write."""

    def run(source, given, places, watch):
        notebook, names = nbformat.read(source, 4), {"display": lambda picture: None}
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            exec(cell.source, names)
            names |= given | places
        notebook.metadata["given"] = given
        return notebook

    monkeypatch.setattr("motorlib.command.build.execute", run)


def add_cell(code, path=None):
    path = path or bundle.NOTEBOOKS / "01_toy.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, path)


def set_cell(index, code, path=None):
    path = path or bundle.NOTEBOOKS / "01_toy.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[index].source = code
    nbformat.write(notebook, path)


def copy_of_toy(name):
    Path(name).parent.mkdir(exist_ok=True)
    return Path(shutil.copy(bundle.NOTEBOOKS / "01_toy.ipynb", name))


def program(*arguments, before=""):
    """The command line of a process that builds the toy notebooks."""
    code = f"""import os, pathlib, signal, sys, threading
from motorlib.command import bundle, cli
bundle.NOTEBOOKS = pathlib.Path({str(bundle.NOTEBOOKS)!r})
{before}
def state():
    hidden = [name for name, module in sys.modules.items() if module is None]
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return hidden, handlers, sys.stdout.errors, dict(os.environ), threading.active_count()
start = state()
status = cli.main({["build", *arguments]!r})
assert state() == start, "something outlasts the call"
raise SystemExit(status)"""
    return [sys.executable, "-c", code]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_rebuild_changes_no_byte_and_a_failure_changes_nothing(toy, capsys):
    set_cell(1, DRAW)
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
    assert saved.cells[2].metadata == {"jupyter": {"source_hidden": True}}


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
        (["mine/01_toy.ipynb"], "there is no notebook mine"),
        (["-j", "0"], "must be 1 or more"),
    ],
)
def test_mistakes_get_one_line(toy, capsys, arguments, message):
    assert main(["build", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert not toy.exists()


@pytest.mark.usefixtures("no_kernel")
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


@pytest.mark.parametrize("way", ["parameter", "default", "code"])
@pytest.mark.usefixtures("no_kernel")
def test_a_file_that_a_build_reads_is_neither_replaced_nor_removed(toy, home, capsys, way):
    set_cell(0, f"{PARAMETERS}\nmotor = ''")
    add_cell("if scale: open(f'{figure_dir}/fitted.toml', 'w').write(str(scale))")
    assert main(["build", "--out", "~/R"]) == 0
    named, command = "~/R/figures/fitted.toml", ["build", "01_toy.ipynb", "--out", "~/R"]
    if way == "parameter":
        command += ["-p", "motor", named]
    elif way == "default":
        set_cell(0, f"{PARAMETERS}\nmotor = {named!r}", copy_of_toy("01_toy.ipynb"))
    else:
        add_cell(f"motor = {named!r}", copy_of_toy("01_toy.ipynb"))
    assert main([*command, "-p", "scale", "2"]) == 0
    assert "fitted.toml, which this build read" in capsys.readouterr().out
    found = {path.name: path.read_text() for path in home.glob("R/figures/*.toml")}
    assert found == {"fitted.toml": "1.0", "fitted.new.toml": "2.0"}
    if way == "parameter":
        assert main([*command, "-p", "scale", "0"]) == 0
        assert [path.name for path in home.glob("R/figures/*.toml")] == ["fitted.toml"]
    assert not Path("~").exists()


def test_a_path_means_that_file_and_a_name_the_packaged_one(toy, home):
    packaged, here = bundle.NOTEBOOKS / "01_toy.ipynb", Path("01_toy.ipynb")
    assert bundle.choose(["01_toy.ipynb"]) == [packaged]
    copy_of_toy(here)
    copy_of_toy(home / "01_toy.ipynb")
    Path("link.ipynb").symlink_to(packaged)
    assert bundle.choose(["1", "01", "toy", "01_toy", "link.ipynb", str(packaged)]) == [packaged]
    assert bundle.choose(["01_toy.ipynb", "./01_toy.ipynb", "./01_toy"]) == [here]
    assert bundle.choose(["~/01_toy.ipynb"]) == [home / "01_toy.ipynb"]
    with pytest.raises(ValueError, match="would be saved under one name"):
        bundle.choose(["01", "./01_toy.ipynb"])
    assert main(["build", "./01_toy.ipynb", "--out", "{lab}"]) == 2


def test_an_edited_copy_is_built_and_left_as_it_is(toy, capsys):
    mine = copy_of_toy("work/my copy.ipynb")
    add_cell("print('mine', scale, sizes)", mine)
    before = mine.read_bytes()
    assert main(["build", str(mine), "-p", "scale", "2"]) == 0
    saved = toy / "notebooks" / mine.name
    assert nbformat.read(saved, 4).cells[-1].outputs[0].text == "mine 2.0 [1]\n"
    assert mine.read_bytes() == before
    assert "(../notebooks/my%20copy.ipynb)" in (toy / "figures" / "README.md").read_text("utf-8")

    before = saved.read_bytes()  # what a build saved is built in its turn, beside the original
    assert main(["build", "01", str(saved), "-p", "sizes", "3", "--html"]) == 0
    again = nbformat.read(saved.with_suffix(".new.ipynb"), 4)
    assert again.cells[-1].outputs[0].text == "mine 2.0 [3]\n"
    assert len(again.cells) == 5 and saved.read_bytes() == before
    assert "01_toy and my copy both make fig01_toy" in capsys.readouterr().out
    assert 'href="my%20copy.html"' in (toy / "html" / "index.html").read_text("utf-8")


def test_an_old_notebook_without_parameters_is_built(toy, capsys):
    cell = {"cell_type": "code", "source": "6 * 7", "outputs": [], "execution_count": None}
    old = {"cells": [cell | {"metadata": {}}], "metadata": {}, "nbformat": 4, "nbformat_minor": 2}
    Path("old.ipynb").write_text(json.dumps(old))
    assert main(["build", "old.ipynb"]) == 0
    (ran,) = nbformat.read(toy / "notebooks" / "old.ipynb", 4).cells
    assert ran.outputs[0].data == {"text/plain": "42"}
    assert "has no parameter figure_dir" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("theta = 1 /", "`theta = 1 /` in its parameters cell is not Python"),
        (None, "not a notebook"),
    ],
)
def test_only_the_notebook_that_cannot_be_read_is_refused(toy, capsys, code, cause):
    broken = copy_of_toy(bundle.NOTEBOOKS / "02_broken.ipynb")
    if code:
        set_cell(0, code, broken)
    else:
        broken.write_text("<<<<<<< HEAD")
    for command in (["--version"], ["build", "--help"]):
        with pytest.raises(SystemExit, match="0"):
            main(command)
    assert main(["build", "01", "-p", "scale", "big"]) == 2  # as far as its own mistake
    assert "02_broken" not in capsys.readouterr().err
    assert main(["build", "02"]) == 2
    error = capsys.readouterr().err
    assert "02_broken.ipynb" in error and cause in error


def test_a_notebook_runs_as_under_papermill(toy, capsys):
    """The output of a run that failed, with two cells of parameters and one that is computed."""
    new = nbformat.v4.new_code_cell
    cells = [
        nbformat.v4.new_markdown_cell("Failed", metadata={"tags": ["papermill-error-cell-tag"]}),
        new("import math\ndmu = 2 * math.pi\nfail = False", metadata={"tags": ["parameters"]}),
        new("fail = True", metadata={"tags": ["injected-parameters"]}),
        new("twice = 2 * dmu"),
        new("other = 1", metadata={"tags": ["parameters"]}),
        new("assert not fail; print(twice)", metadata={"papermill": {"exception": True}}),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "index.ipynb")
    assert main(["build", "index.ipynb", "-p", "dmu", "22", "--html"]) == 0
    saved = nbformat.read(toy / "notebooks" / "index.ipynb", 4)
    assert len(saved.cells) == 5 and saved.cells[-1].outputs[0].text == "44\n"
    assert "44" in (toy / "html" / "index.ipynb.html").read_text("utf-8")
    assert main(["build", "index.ipynb", "-p", "other", "2"]) == 2  # papermill would ignore it


def test_a_notebook_that_exits_halfway_says_so_and_removes_nothing(toy, capsys):
    set_cell(2, "import sys\nif fail: sys.exit()")
    add_cell("open(f'{figure_dir}/later.csv', 'w').close()")
    assert main(["build", "--html"]) == 0
    before = snapshot(toy)
    assert main(["build", "-p", "fail", "true", "--html"]) == 0
    assert "01_toy.ipynb stopped early" in capsys.readouterr().out
    assert snapshot(toy).keys() == before.keys()
    assert "stopped here" in (toy / "html" / "01_toy.html").read_text("utf-8")


def test_the_points_that_no_notebook_used_are_named_once(toy, monkeypatch, capsys):
    def run(source, given, places, watch):
        unused = {"motorlib_unused": ["fig99.csv", f"of_{source.stem}.csv"]}
        output = nbformat.v4.new_output("display_data", {}, metadata=unused)
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])

    monkeypatch.setattr("motorlib.command.build.execute", run)
    copy_of_toy(bundle.NOTEBOOKS / "02_toy.ipynb")
    assert main(["build"]) == 0
    assert re.findall(r"\w+\.csv", capsys.readouterr().out) == ["fig99.csv"]


def test_by_default_few_notebooks_run_at_once_however_many_cores_show(toy, monkeypatch):
    jobs = []
    monkeypatch.setattr("motorlib.command.cli.cores", lambda: 64)
    monkeypatch.setattr("motorlib.command.build.build", lambda *given: jobs.append(given[3]))
    assert main(["build"]) == main(["build", "-j", "9"]) == 0
    assert jobs == [4, 9]


def test_a_folder_that_cannot_be_made_gets_advice(toy, capsys):
    toy.touch()
    assert main(["build"]) == 2
    assert "cannot be written to; name another folder with --out" in capsys.readouterr().err


@pytest.mark.usefixtures("no_kernel")
def test_results_that_cannot_be_saved_are_kept_elsewhere(toy, tmp_path, monkeypatch, capsys):
    def refuse(draft, target):
        if Path(target).suffix == ".csv":
            raise PermissionError(13, "Access is denied")
        Path(draft).rename(target)

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert main(["build"]) == 2
    (rescued,) = tmp_path.glob("motorlib-results-*")
    error = capsys.readouterr().err
    assert "fig01_toy.csv" in error and "close it" in error and str(rescued) in error
    assert {path.suffix for path in snapshot(rescued)} == {".png", ".pdf", ".csv", ".ipynb"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
def test_a_build_is_the_same_on_a_machine_with_other_habits(toy, tmp_path):
    """Few open files as on macOS, a log as on Windows, and settings for IPython and matplotlib."""
    for number in (2, 3, 4):
        copy_of_toy(bundle.NOTEBOOKS / f"0{number}_toy.ipynb")
    add_cell(
        """import matplotlib
assert matplotlib.rcParams["font.size"] == 10 and "inline" in os.environ["MPLBACKEND"]
display({"text/plain": "Δμ"}, raw=True, metadata={"motorlib": "notice"})
object()
"last\""""
    )
    profile = tmp_path / "ipython" / "profile_default" / "ipython_config.py"
    profile.parent.mkdir(parents=True)
    profile.write_text("c.InteractiveShell.ast_node_interactivity = 'all'")
    few = 3 * execute.OPEN_FILES
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({few}, {few}))"
    habits = {"IPYTHONDIR": str(tmp_path / "ipython"), "PYTHONIOENCODING": "cp1252"}
    settings = tmp_path / "settings"
    settings.write_text("text.latex.unicode: True\nfont.size: 20")
    habits |= {"MATPLOTLIBRC": str(settings), "MPLBACKEND": "pdf"}
    habits["MPLCONFIGDIR"] = str(settings / "cannot be made")
    done = subprocess.run(
        program("-j", "4", before=limit), env=os.environ | habits, capture_output=True, timeout=200
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"01: \u0394\u03bc" in done.stdout
    outputs = nbformat.read(toy / "notebooks" / "01_toy.ipynb", 4).cells[-1].outputs
    assert [output.data["text/plain"] for output in outputs] == ["'last'"]


@pytest.mark.usefixtures("no_kernel")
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
    assert nbformat.read(source, 4).cells[1].metadata.jupyter.source_hidden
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
    monkeypatch.setattr(execute, "STARTS", 2)  # each takes seconds to be noticed
    assert main(["build"]) == 1
    error = capsys.readouterr().err
    assert "01_toy.ipynb: the kernel did not start" in error and "no kernel today" in error


@pytest.mark.parametrize(
    ("code", "cause"), [("os._exit(1)", "Kernel died\n"), ("time.sleep(200)", "A cell timed out")]
)
def test_a_cell_that_never_answers_is_named(toy, capsys, code, cause):
    set_cell(1, f"import os, time; {code}")
    assert main(["build", "--timeout", "2" if "sleep" in code else "200"]) == 1
    assert f"01_toy.ipynb, cell 2 (import os, time; {code}): {cause}" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a program without telling it")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_kernels_and_leaves_nothing(toy, tmp_path, number):
    add_cell(
        """import os, time
display({"text/plain": str(os.getpid())}, raw=True, metadata={"motorlib": "notice"})
time.sleep(200)"""
    )
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    heed += "; sys.modules['rfc3987_syntax'] = None"  # for speed, as in `__main__`
    (tmp_path / "tmp").mkdir()
    with subprocess.Popen(
        program(before=heed),  # a background job ignores Ctrl-C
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
    assert "data:image/png;base64," in lone and not re.search('href="(?!data:)', lone)
    assert "to mail" not in capsys.readouterr().out

    (toy / "html" / "index.html").write_text("mine")
    assert main(["build", "2", "--html"]) == 0
    assert "for one file to mail" in capsys.readouterr().out
    found = {path.name: path.read_text(encoding="utf-8") for path in toy.glob("html/*.html")}
    assert found["index.html"] == "mine" and found["01_toy.html"] == lone
    assert '<a href="01_toy.html">toy</a>' in found["02_more.html"]
    assert '"01_toy.html"' in found["index.new.html"] and ">2. More<" in found["index.new.html"]

    assert main(["build", "2"]) == 0
    assert "show an earlier build" in capsys.readouterr().out
