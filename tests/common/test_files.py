import os
import stat
from pathlib import Path

import pytest

from motorlib import load_motor
from motorlib.common.files import write_atomically, write_csv


def test_saving_follows_a_link_and_keeps_the_mode(asep, kinesin, tmp_path):
    target, link = tmp_path / "motor.toml", tmp_path / "link.toml"
    link.symlink_to(target)
    asep.save(link)
    target.chmod(0o600)
    kinesin.save(link)
    assert link.is_symlink() and load_motor(target) == kinesin
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


def test_a_tilde_is_home_unless_it_starts_a_name(asep, home):
    asep.save("~/motor.toml")
    write_csv(Path("~/out") / "table.csv", ["a"], [[1]])
    assert sorted(os.listdir(home)) == ["motor.toml", "out"] and not Path("~").exists()
    asep.save("~draft.toml")
    assert load_motor("~draft.toml") == load_motor("~/motor.toml") == asep


def test_a_failed_write_names_the_file_and_leaves_it_whole(tmp_path, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(13, "Access is denied", str(draft))

    path = tmp_path / "table.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(PermissionError, match=r"table\.csv"):
        write_atomically(path, "new")
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["table.csv"]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "text")
        assert reader.read() == "text" and pipe.is_fifo()
