"""The file under both stores."""

import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import ROOT

from motorlib import Langmuir, Open, simulate
from motorlib.lattice.simulation import Job
from motorlib.model.rules import Lattice
from motorlib.stored import run_store, store
from motorlib.stored.maxima_store import MaximaStore, Request
from motorlib.stored.run_store import OUTPUTS, RunStore

RELEASED = ROOT / "tests" / "release" / "0.2"


def job(motor, track=None, seed=1):
    lattice = Lattice(motor=motor, track=track or Open(), dmu=20.0, force=-2.0, sites=4)
    return Job(lattice, 20.0, seed)


@pytest.fixture
def instant(monkeypatch):
    """A run that takes no time, and whose numbers are its seed."""
    result = lambda job, stop: dict.fromkeys(OUTPUTS, job.seed) | {"converged": True}  # noqa: E731
    monkeypatch.setattr(run_store, "run_job", result)


@pytest.fixture(params=["runs_format_1", "runs_format_2", "maxima_format_1"])
def case(request, tmp_path, asep, instant):
    """A released file, its kind of store, and a way to add a row to one."""
    path = Path(shutil.copy(RELEASED / f"{request.param}.csv", tmp_path))
    if "runs" in request.param:
        return path, RunStore, lambda opened: opened.get([job(asep)])
    return path, MaximaStore, lambda opened: opened.fill([Request(asep, Open(), 20, "mean-field")])


def test_a_new_row_neither_reads_nor_rewrites_the_others(case, monkeypatch):
    path, kind, add = case
    before, opened = path.read_bytes(), kind(path)
    with monkeypatch.context() as patch:
        patch.delattr(store.Store, "_read")
        patch.delattr(store, "write_csv")
        add(opened)
    assert path.read_bytes().startswith(before)
    assert path.read_bytes().count(b"\n") == before.count(b"\n") + 1
    assert kind(path).known == opened.known


def test_a_row_cut_off_anywhere_is_dropped_and_never_misread(case):
    path, kind, add = case
    whole, every = path.read_bytes(), list(kind(path).known.items())
    for end in range(whole.rindex(b"\n", 0, -1) + 1, len(whole) - 1):
        path.write_bytes(whole[:end])
        assert list(kind(path).known.items()) == every[:-1]
    opened = kind(path)
    add(opened)
    assert kind(path).known == opened.known and len(opened.known) == len(every)


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text + b"\n",
        lambda text: text + b" \n,,,\n ",
        lambda text: text.rstrip(),
        lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"),
    ],
    ids=["empty line", "blank lines", "last line not ended", "Windows"],
)
def test_a_file_that_an_editor_saved_is_read_and_added_to(case, edit):
    path, kind, add = case
    every = kind(path).known
    path.write_bytes(edit(path.read_bytes()))
    assert kind(path).known == every
    add(kind(path))
    assert kind(path).known.items() > every.items()


def test_writers_lose_nothing_while_the_format_changes_whatever_the_clock(
    seven, instant, tmp_path, monkeypatch
):
    path, now, write_csv = tmp_path / "runs.csv", time.time, store.write_csv
    monkeypatch.setattr(time, "time", lambda: now() + 30)  # so the disk's clock is behind
    monkeypatch.setattr(store, "write_csv", lambda *given: (time.sleep(0.05), write_csv(*given)))

    def write(number):
        opened = RunStore(path)
        for step in range(10):
            opened.get([job(seven, Langmuir() if step > 4 else Open(), 10 * number + step)])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert sorted(row["events"] for row in RunStore(path).known.values()) == list(range(40))
    assert set(os.listdir(tmp_path)) <= {"runs.csv", ".runs.csv.flock"}


def test_no_lock_that_an_earlier_process_left_is_in_the_way(case):
    path, kind, add = case
    count = len(kind(path).known)
    path.with_name(f".{path.name}.flock").touch()
    (folder := path.with_name(f".{path.name}.lock")).mkdir()  # the lock of version 0.3
    (folder / ".DS_Store").touch()
    add(kind(path))
    assert len(kind(path).known) == count + 1


def test_a_tilde_is_home_and_a_link_is_followed(seven, instant, home):
    (home / "link.csv").symlink_to("runs.csv")
    RunStore("~/link.csv").get([job(seven), job(seven, Langmuir())])
    assert (home / "link.csv").is_symlink() and not Path("~").exists()
    assert len(RunStore("new.csv", "~/runs.csv").known) == 2


def test_each_point_of_a_sweep_has_its_own_run(seven, tmp_path):
    jobs = [job(seven)._replace(point=point) for point in range(3)]
    RunStore(tmp_path / "runs.csv").get(jobs)
    found = RunStore(tmp_path / "new.csv", tmp_path / "runs.csv").get(jobs)
    sweep = simulate(seven, Open(), dmu=20, force=[-2] * 3, sites=4, duration=20, seed=1)
    assert [run["velocity"] for run in found] == pytest.approx(sweep.velocity, rel=1e-6)
    assert len(set(sweep.velocity)) == 3 and not (tmp_path / "new.csv").exists()


def test_seeds_that_a_spreadsheet_rounded_are_named_as_the_cause(tmp_path):
    path = Path(shutil.copy(RELEASED / "runs_format_2.csv", tmp_path))
    saved = re.sub(r",(\d{13,}),", lambda seed: f",{int(seed[1]):.5E},", path.read_text())
    path.write_text(saved)
    with pytest.raises(ValueError, match=r"line 2: the column 'seed' .* a spreadsheet") as refusal:
        RunStore(path)
    assert "4 of 4 rows" in str(refusal.value) and "delete" not in str(refusal.value)
    assert path.read_text() == saved
