"""What a build may replace. `released` holds files that version 0.1 wrote with `-p dmu 21`."""

import os
import shutil
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT

from motorlib.command import folder as module
from motorlib.command.folder import RECORD, Folder

RELEASED = Path(__file__).parent / "released"
FIGURE = [f"fig02_model_i_ring.{kind}" for kind in ("png", "pdf", "csv")]


def build(path, files, source="02_model_i", inputs=()):
    folder = Folder(path, inputs)
    for name, content in files.items():
        folder.write(name, content, source)
    folder.tidy([source])
    return folder.remarks


def contents(path):
    return {p.name: p.read_bytes() for p in path.iterdir() if p.is_file() and p.name != RECORD}


def test_a_changed_file_stays_until_the_user_removes_it(tmp_path):
    assert build(tmp_path, {"a.csv": b"1"}) == []
    (tmp_path / "a.csv").write_bytes(b"panel,curve,mine")
    for content in (b"2", b"3"):
        (remark,) = build(tmp_path, {"a.csv": content})
        assert str(tmp_path / "a.csv") in remark and "a.new.csv" in remark
        assert contents(tmp_path) == {"a.csv": b"panel,curve,mine", "a.new.csv": content}
    (tmp_path / "a.new.csv").write_bytes(b"mine too")
    build(tmp_path, {"a.csv": b"4"})
    (tmp_path / "a.csv").unlink()
    build(tmp_path, {"a.csv": b"5"})
    assert contents(tmp_path) == {"a.csv": b"5", "a.new.csv": b"mine too"}


def test_only_unchanged_files_of_the_rebuilt_notebook_are_removed(tmp_path):
    build(tmp_path, {"stale": b"1", "edited": b"2", "input": b"3"})
    build(tmp_path, {"other": b"4"}, source="03")
    (tmp_path / "edited").write_bytes(b"mine")
    (remark,) = build(tmp_path, {}, inputs=[tmp_path / "input"])
    assert "edited" in remark
    assert contents(tmp_path) == {"edited": b"mine", "input": b"3", "other": b"4"}


def test_a_folder_of_version_0_2_tells_its_own_files_from_edited_ones(tmp_path):
    shutil.copytree(ROOT / "tests" / "release" / "0.2" / "output", tmp_path, dirs_exist_ok=True)
    edited = (tmp_path / "conclusions.csv").read_bytes() + b"my note\n"
    (tmp_path / "conclusions.csv").write_bytes(edited)
    build(tmp_path, {"fitted_motor.toml": b"1", "conclusions.csv": b"2"})
    assert not (tmp_path / "earlier").exists()
    assert contents(tmp_path) == {
        "fitted_motor.toml": b"1",
        "conclusions.csv": edited,
        "conclusions.new.csv": b"2",
    }


@pytest.mark.parametrize("named", ["out/a.toml", "link.toml", "linked/a.toml"])
def test_an_input_is_neither_replaced_nor_removed_by_whatever_path_it_came(tmp_path, named):
    out, inputs = tmp_path / "out", [tmp_path / named]
    build(out, {"a.toml": b"1"})
    (tmp_path / "link.toml").symlink_to(out / "a.toml")
    (tmp_path / "linked").symlink_to(out)
    (remark,) = build(out, {"a.toml": b"2"}, inputs=inputs)
    assert "which this build read; the new one is a.new.toml" in remark
    assert contents(out) == {"a.toml": b"1", "a.new.toml": b"2"}
    build(out, {}, inputs=inputs)
    assert contents(out) == {"a.toml": b"1"}


def test_a_file_that_is_open_elsewhere_is_named_and_the_new_one_goes_beside_it(
    tmp_path, monkeypatch
):
    def refusing(act):
        def call(*paths):
            if Path(paths[-1]).name in ("a.csv", "old.csv"):
                raise PermissionError(13, "Access is denied")
            act(*paths)

        return call

    build(tmp_path, {"a.csv": b"1", "b.csv": b"1", "old.csv": b"1"})
    new = {"a.csv": b"2", "b.csv": b"2"}
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refusing(os.replace))
        patch.setattr(os, "unlink", refusing(os.unlink))
        replacing, removing = build(tmp_path, new)
    assert "a.csv; close it" in replacing and "old.csv; close it" in removing
    assert contents(tmp_path) == {"a.csv": b"1", "a.new.csv": b"2", "b.csv": b"2", "old.csv": b"1"}
    assert build(tmp_path, new) == [] and contents(tmp_path) == new


def test_a_folder_of_the_release_is_brought_up_to_date_and_nothing_is_lost(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    shutil.copy(RELEASED / FIGURE[0], tmp_path / "fig02_mine.png")
    new = dict.fromkeys([*FIGURE, "README.md", "fig03_model_i_phases.csv"], b"new")
    (remark,) = build(tmp_path, new)
    assert str(tmp_path / "earlier") in remark
    assert contents(tmp_path).items() >= new.items() and (tmp_path / "fig02_mine.png").exists()
    # Figure 3 had the default parameters, so it is known to be unedited.
    assert contents(tmp_path / "earlier") == {
        name: (RELEASED / name).read_bytes() for name in [*FIGURE, "README.md"]
    }
    assert build(tmp_path, new) == []


@pytest.mark.parametrize(("edit", "left"), [(b"", []), (b"# mine\n", ["earlier"])])
def test_the_releases_fitted_motor_does_not_stay_beside_other_figures(tmp_path, edit, left):
    name = "fitted_motor.toml"
    (tmp_path / name).write_bytes((RELEASED / name).read_bytes() + edit)
    build(tmp_path, {}, source="09_your_own_motor")
    assert not contents(tmp_path)
    assert [path.parent.name for path in tmp_path.rglob(name)] == left


def test_notes_under_the_releases_gallery_stay_where_they_are(tmp_path):
    noted = (RELEASED / "README.md").read_bytes() + b"\nFigure 2 is for the talk.\n"
    (tmp_path / "README.md").write_bytes(noted)
    build(tmp_path, {"README.md": b"new"})
    assert contents(tmp_path) == {"README.md": noted, "README.new.md": b"new"}


@pytest.mark.parametrize(("code", "place"), [("x = 1", "earlier/a.ipynb"), ("x = 2", "a.ipynb")])
def test_an_unrecorded_notebook_is_the_users_if_its_cells_differ(tmp_path, code, place):
    def notebook(code):
        return nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]))

    old = notebook(code)
    (tmp_path / "a.ipynb").write_text(old)
    build(tmp_path, {"a.ipynb": notebook("x = 1").encode()})
    assert (tmp_path / place).read_text() == old


@pytest.mark.parametrize("damage", [b"", b"\xff\0{", b"<<<<<<< HEAD\n0123\t02_model_i\n"])
def test_a_damaged_record_loses_nothing(tmp_path, damage):
    build(tmp_path, {"a.csv": b"panel,curve,1"})
    (tmp_path / RECORD).write_bytes(damage)
    build(tmp_path, {"a.csv": b"panel,curve,2"})
    assert contents(tmp_path) == {"a.csv": b"panel,curve,2"}
    assert contents(tmp_path / "earlier") == {"a.csv": b"panel,curve,1"}


def test_a_record_has_no_say_outside_its_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "thesis").write_bytes(b"1")
    names = ["../thesis", tmp_path / "thesis"]
    lines = [f"{module.fingerprint('', b'1')}\t02_model_i\t{name}\n" for name in names]
    (tmp_path / "out" / RECORD).write_text("".join(lines))
    build(tmp_path / "out", {})
    assert (tmp_path / "thesis").exists()


def test_links_and_folders_are_the_users(tmp_path):
    build(tmp_path, {"link": b"1"})
    (tmp_path / "link").rename(tmp_path / "target")
    (tmp_path / "link").symlink_to("target")
    (tmp_path / "dangling").symlink_to("nowhere")
    (tmp_path / "folder").mkdir()
    assert len(build(tmp_path, dict.fromkeys(["link", "dangling", "folder"], b"2"))) == 3
    assert (tmp_path / "link").is_symlink() and (tmp_path / "target").read_bytes() == b"1"
    assert (tmp_path / "dangling").is_symlink() and not (tmp_path / "nowhere").exists()


def test_line_ends_changed_by_git_are_no_edit(tmp_path):
    build(tmp_path, {"a.csv": b"1\n"})
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert build(tmp_path, {"a.csv": b"2\n"}) == []


@pytest.mark.parametrize("writes", [0, 1, 2])
def test_a_build_that_is_cut_off_leaves_files_that_the_next_one_knows(
    tmp_path, monkeypatch, writes
):
    build(tmp_path, {"a": b"1"})
    allowed = [module.write_atomically] * writes
    with monkeypatch.context() as patch, pytest.raises(IndexError):
        patch.setattr(module, "write_atomically", lambda *what: allowed.pop()(*what))
        build(tmp_path, {"a": b"2"})
    assert build(tmp_path, {"a": b"3"}) == []


def test_a_fresh_clone_may_replace_all_its_figures_with_other_bytes(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path, dirs_exist_ok=True)
    folder = Folder(tmp_path)
    for name in contents(tmp_path):
        folder.write(name, b"another machine's", "any")
    assert folder.remarks == []
